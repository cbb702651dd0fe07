"""Every file in a folder is read, or the user hears of it."""

import base64

import numpy as np
import pytest
from PIL import Image

from faam_review.formats.scans import find_scans, read_scan, survey_scans
from tests.support.data import DATA
from tests.support.scan_files import TONES, encoded, folder_of, grey_of

HEIC = base64.b64decode(
    "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAaFtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAADRpbG9jAAAA"
    "AERAAAIAAQAAAAABxQABAAAAAAAAADAAAgAAAAAB9QABAAAAAAAAACQAAAA4aWluZgAAAAAAAgAAABVpbmZlAgAAAAABAABodmMxAAAAABVpbmZl"
    "AgAAAQACAABFeGlmAAAAAA5waXRtAAAAAAABAAAA4GlwcnAAAADAaXBjbwAAAHhodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH/"
    "/wNwAAADAJAAAAMAAAMAHroCQGEAAQArQgEBA3AAAAMAkAAAAwAAAwAeoCCBhZbqSSmubgIaDAgAAAMAyAAAAwAIQGIAAQAHRAHBcrAiQAAAABNj"
    "b2xybmNseAABAA0ABoAAAAAUaXNwZQAAAAAAAABAAAAAYAAAABBwaXhpAAAAAAMICAgAAAAJaXJvdAMAAAAYaXBtYQAAAAAAAAABAAEFgQIDBIUA"
    "AAAaaXJlZgAAAAAAAAAOY2RzYwACAAEAAQAAAFxtZGF0AAAALCgBrw7gNPMa0Iq/5X6vG7D/7KL8gbT/5A+Izay/+pWnhnn/9tqUaFv9r8ngAAAA"
    "BkV4aWYAAE1NACoAAAAIAAEBEgADAAAAAQAGAAAAAAAA"
)
"""`TONES`, stored on its side as a phone does. The reader has no encoder to make it with."""
PNG = encoded(TONES)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("a.HEIC", "HEIC"),
        ("a.avif", "AVIF"),
        ("a.jfif", "JPEG"),
        ("a.jpf", "JPEG2000"),
        ("a.pgm", "PPM"),
        ("a.jpg", "HEIC"),
        ("a.jpg", "PDF"),
        ("a.heic", "JPEG"),
        ("a.pdf", "TIFF"),
        ("a.001", "TIFF"),
        ("default", "JPEG"),
    ],
)
def test_a_scan_is_read_whatever_its_suffix_says(tmp_path, name, kind):
    content = HEIC if kind == "HEIC" else encoded(TONES, kind)
    survey = survey_scans([folder_of(tmp_path, {name: content})])
    assert (survey.problems, survey.notes()) == ([], [])
    assert np.abs(grey_of(survey.pages[0]) - TONES).mean() < 3


def test_images_that_cannot_be_read_are_problems_and_other_files_are_notes(tmp_path):
    unreadable = {"b.NEF": encoded(TONES, "TIFF"), "c.djvu": b"AT&TFORM", "d.jpg": b"8BPS", "e.jxl": b"\xff\x0a"}
    harmless = {
        "README.txt": b"See %PDF-1.4",
        "md5": b"BM",
        "a.png.bak": PNG,
        "a.cr2": b"II*\0",
        "a.heic": HEIC,
        "thumbs/a.gif": PNG,
    }
    survey = survey_scans([folder_of(tmp_path, {"a.png": PNG, "truth.json": b"{}", **unreadable, **harmless})])
    assert [page.name for page in survey.pages] == ["a.png"]
    for name, problem in zip(unreadable, survey.problems, strict=True):
        assert name in problem
        assert "Save it as" in problem
    notes = " ".join(survey.notes(read=[tmp_path / "truth.json"]))
    assert "3 files not read, as no scan: a.png.bak, md5, README.txt." in notes
    assert "in another file: a.cr2, a.heic." in notes
    assert "a.gif" in notes
    assert "truth.json" not in notes


def test_our_own_masks_among_the_scans_are_no_pages(tmp_path):
    folder_of(tmp_path, {"a.png": PNG, "out/masks.json": b'"faam-review"', "out/a.png": PNG})
    survey = survey_scans([tmp_path])
    assert [page.path for page in survey.pages] == [tmp_path / "a.png"]
    assert "as exports of this program: a.png" in " ".join(survey.notes())
    assert len(survey_scans([tmp_path / "out"]).pages) == 1


def test_pages_come_in_natural_order_without_hidden_files_or_thumbnails(tmp_path):
    (tmp_path / "thumbs").mkdir()
    for name in ("p10.png", "P2.png", "._p1.png", "thumbs/p1.gif", "p1.png"):
        Image.fromarray(TONES).save(tmp_path / name)
    pages, _ = find_scans([tmp_path])
    assert [page.name for page in pages] == ["p1.png", "P2.png", "p10.png"]


def test_the_real_samples_open(scores):
    pages, problems = find_scans([DATA / "image-formats"])
    assert not problems
    assert len(pages) > 12
    for page in pages:
        assert read_scan(page).shape[:2] == (page.height, page.width), page.name
