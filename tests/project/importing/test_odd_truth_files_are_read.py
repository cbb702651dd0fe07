"""Ground-truth files in the dialects of other tools are read, and broken ones are named with their cause."""

import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from pycocotools import mask as coco_mask

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.truth_files import read_truth
from faam_review.formats.files.reading import decode
from tests.project.importing.inputs import faam_coco
from tests.support.data import DATA


@given(arrays(bool, (7, 11)))
def test_rle_agrees_with_pycocotools(mask):
    pixels = Pixels.of_mask(mask)
    rle = geometry.to_rle(pixels, 11, 7)
    assert rle["counts"] == coco_mask.encode(np.asfortranarray(mask, np.uint8))["counts"].decode()
    assert geometry.from_rle(rle) == geometry.from_rle(geometry.to_rle(pixels, 11, 7, False)) == pixels


def test_a_stray_byte_spoils_only_itself():
    assert decode("Ysaÿe ".encode() + b"\xff") == "Ysaÿe \ufffd"


def test_every_real_dialect_is_read(scores):
    for path in sorted((DATA / "annotation-formats").glob("*/*")):
        (truth,) = read_truth(path)
        assert any(mark.region for page in truth.pages for mark in page.marks), path.name
        assert not [problem for problem in truth.problems if "no area" not in problem], path.name


def test_a_rotated_box_and_a_cvat_zip(tmp_path):
    document = json.loads(faam_coco(tmp_path / "a.json", ("a.png", (1, [40, 45, 20, 10]))).read_text())
    document["annotations"][0] |= {"attributes": {"rotation": 90}, "segmentation": [], "image_id": "0"}
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../annotations/instances_default.json", json.dumps(document))
    assert read_truth(tmp_path / "a.zip")[0].pages[0].marks[0].box == Box(45, 40, 55, 60)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.zip"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><annotations>&b;</annotations>', "entities"),
        ("", "is empty"),
        ('{"images": ' + "[" * 100_000, "nested"),
        ('{"images": 3}', "not a COCO file"),
        ("[]", "JSON object"),
    ],
    ids=range(5),
)
def test_a_broken_file_is_named_with_its_cause(tmp_path, text, words):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(ReviewError, match=rf"a\.json.*{words}"):
        read_truth(tmp_path / "a.json")
