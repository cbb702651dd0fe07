"""A file that is damaged at random is read, or refused with its name. It never causes a crash."""

import hashlib
import json
import shutil

import numpy as np
import pytest
from PIL import Image

from faam_review.core.errors import ReviewError
from faam_review.formats.models.presets import read_preset, write_preset
from faam_review.formats.models.svm import read_model, starter, write_model
from faam_review.formats.models.symbol_sets import draw_strokes
from faam_review.formats.scans import pages_of, read_scan
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from faam_review.vision.pipeline import Pipeline
from tests.support.data import RELEASED

ODD_VALUES = [
    None,
    -1,
    1e300,
    10**30,
    "",
    "\ud800",
    "x",
    [],
    {},
    [[]],
    [1],
    True,
    [1, 2, 3, 4, 5, 6],
    {"size": [9, 9], "counts": "~"},
]


def with_an_odd_value(rng, data):
    """JSON in which one value, most often a deep one, is swapped."""
    document = json.loads(data)
    node = document
    while True:
        keys = list(node) if isinstance(node, dict) else range(len(node))
        key = keys[rng.integers(len(node))]
        has_children = isinstance(node[key], dict | list) and node[key]
        if not (has_children and rng.random() < 0.85):
            node[key] = ODD_VALUES[rng.integers(len(ODD_VALUES))]
            return json.dumps(document).encode()
        node = node[key]


def with_odd_bytes(rng, data):
    """A few bytes are cut, repeated or changed."""
    start = rng.integers(len(data))
    length = int(rng.integers(1, 9))
    end = start + length
    replacements = [b"", data[start:end] * 3, rng.bytes(length), b"9" * length]
    return data[:start] + replacements[rng.integers(len(replacements))] + data[end:]


def spoil(rng, data):
    if data.startswith(b"{") and rng.random() < 0.85:
        return with_an_odd_value(rng, data)
    return with_odd_bytes(rng, data)


def sound_truth(name, tmp_path):
    """Of the released project's one page."""
    if name == "labelme":
        kinds = ("rectangle", "circle", "line")
        shapes = [{"label": "a", "shape_type": kind, "points": [[1, 2], [30, 40]]} for kind in kinds]
        return json.dumps({"imagePath": "page.png", "imageWidth": 200, "imageHeight": 100, "shapes": shapes}).encode()
    with Project(shutil.copytree(RELEASED / "1", tmp_path / "source")) as source:
        export(source, name, tmp_path / "sound")
    return (tmp_path / "sound").read_bytes()


@pytest.mark.parametrize("name", ["coco", "cvat", "labelme"])
def test_spoilt_ground_truth_is_refused_or_goes_in_and_out(tmp_path, name):
    rng = np.random.default_rng(0)
    sound = sound_truth(name, tmp_path)
    file = tmp_path / "truth"
    for turn in range(120):
        file.write_bytes(spoil(rng, sound))
        with Project.open_or_create(tmp_path / str(turn)) as project:
            summary = bring_in(project, [RELEASED / "1" / "scans"], [file])
            assert all("truth" in problem or "page.png" in problem for problem in summary.problems)
            for out in ("coco", "cvat"):
                export(project, out, tmp_path / "out")


def write_sound(file):
    if file.name == "model":
        write_model(file, starter("colour"))
    elif file.name == "preset":
        write_preset(file, Pipeline())
    elif file.name == "strokes":
        file.write_text("Flat\n1,2;30,40;\n5,6;")
    else:
        Image.new("L", (40, 30)).save(file)


def read(file):
    if file.name == "model":
        read_model(file)
    elif file.name == "preset":
        read_preset(file, Pipeline())
    elif file.name == "strokes":
        draw_strokes(file.read_text("latin-1"), file)
    else:
        for page in pages_of(file):
            read_scan(page)


@pytest.mark.parametrize("kind", ["model", "preset", "strokes", "a.png", "a.tif", "a.pdf"])
def test_other_spoilt_files_only_give_clear_errors(tmp_path, kind):
    seed = int(hashlib.sha256(kind.encode()).hexdigest()[:4], 16)
    rng = np.random.default_rng(seed)
    file = tmp_path / kind
    write_sound(file)
    sound = file.read_bytes()
    refused = 0
    for _ in range(150):
        file.write_bytes(spoil(rng, sound))
        try:
            read(file)
        except ReviewError as error:
            refused += 1
            assert kind in str(error)
    assert refused
