"""The command `symbols` with the light descriptor, on each form of set and on bad ones."""

import json
import tarfile

import cv2
import numpy as np
import pytest

from faam_review.formats.models.symbol_sets import draw_strokes
from faam_review.learning.symbols import transformer


@pytest.fixture
def archive(strokes, tmp_path):
    with tarfile.open(tmp_path / "archive", "w:xz") as tar:
        tar.add(strokes, "HOMUS")
    return tmp_path / "archive"


@pytest.fixture
def images(strokes, tmp_path):
    for number, file in enumerate(strokes.glob("*/*.txt")):
        kind, glyph = draw_strokes(file.read_text(), file)
        folder = tmp_path / "images" / kind
        folder.mkdir(parents=True, exist_ok=True)
        cv2.imwrite(str(folder / f"{number}.png"), 255 - glyph)
    return tmp_path / "images"


@pytest.mark.parametrize(("form", "options"), [("strokes", []), ("archive", ["--by-writer"]), ("images", [])])
def test_each_form_of_set_is_split_and_learnt(run, request, tmp_path, form, options):
    symbols = request.getfixturevalue(form)

    status, _ = run("symbols", symbols, "--backbone", "hog", "--json", tmp_path / "figures.json", *options)

    assert status == 0
    figures = json.loads((tmp_path / "figures.json").read_text())
    assert figures["f1"] == 1
    assert (figures["train"], figures["validation"], figures["test"]) == (48, 6, 6)


def test_bad_sets_and_a_missing_extra_are_explained(run, strokes, monkeypatch):
    monkeypatch.setattr(transformer, "find_spec", lambda name: None)
    _, said = run("symbols", strokes, "--backbone", "google/vit-base-patch16-224")
    assert "extra 'symbols'" in said

    (strokes / "3" / "1.txt").write_text("dash\n1,2;3;")
    _, said = run("symbols", strokes)
    assert "1.txt is not a stroke file: line 2" in said

    cv2.imwrite(str(strokes / "0" / "a.png"), np.zeros((9, 9), np.uint8))
    status, said = run("symbols", strokes)
    assert status == 1
    assert "has no images" in said
