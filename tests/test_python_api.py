"""The functions that `faam_review` itself offers."""

import json

import pytest

import faam_review


def test_a_script_trains_finds_marks_and_exports(folder, volume, tmp_path):
    assert faam_review.train(folder) == []

    marks = faam_review.find_marks(volume / "simulated-4.jpg", project=folder)
    assert marks
    for mark in marks:
        _, _, width, height = mark.box
        assert mark.mask.shape == (height, width)

    faam_review.export(folder, "coco", tmp_path / "out.json")
    assert len(json.loads((tmp_path / "out.json").read_text())["images"]) == 3
    with pytest.raises(faam_review.ReviewError, match="no format 'doc'"):
        faam_review.export(folder, "doc", tmp_path / "out.doc")


def test_a_script_is_warned_when_training_cannot_be_tested(volume, folder, tmp_path, caplog):
    faam_review.init(tmp_path / "p", [volume / "simulated-1.jpg"], [volume / "truth.json"])
    assert faam_review.train(tmp_path / "p") == []
    assert "Too few finished pages" in caplog.records[-1].getMessage()


@pytest.mark.parametrize(("truth", "words"), [([], "been worked on"), (["truth.json"], "at least two pages")])
def test_one_page_gets_an_explanation_and_no_number(volume, tmp_path, truth, words):
    faam_review.init(tmp_path / "p", [volume / "simulated-1.jpg"], [volume / name for name in truth])
    figures = faam_review.evaluate(tmp_path / "p")
    assert figures["marks"]["f1"] is None
    assert figures["components"]["accuracy"] is None
    assert words in " ".join(figures["notes"])
