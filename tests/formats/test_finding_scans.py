"""Every file in a folder or a zip is read, or the user hears of it."""

import base64
import zipfile

import cv2
import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import pages_of, read_scan, survey_scans, zips
from tests.support.scan_files import TONES, encoded, grey_of, music, only_page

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
NOISE = np.random.default_rng(0).integers(0, 255, (120, 200, 3), np.uint8)
JPEGS = [{}, {"progressive": True}, {"optimize": True}, {"restart_marker_rows": 1}]


def folder_of(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def zip_of(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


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
    survey = survey_scans([folder_of(tmp_path, {name: HEIC if kind == "HEIC" else encoded(TONES, kind)})])
    assert (survey.problems, survey.notes()) == ([], [])
    assert np.abs(grey_of(survey.pages[0]) - TONES).mean() < 3


def test_twelve_bits_in_a_colour_png_are_not_dark(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), np.dstack([TONES.astype(np.uint16) * 16] * 3))
    assert np.abs(only_page(tmp_path / "a.png") - TONES).max() <= 1


@pytest.mark.parametrize("options", JPEGS)
@pytest.mark.parametrize("lacking", [1, 2])
@pytest.mark.parametrize("image", [NOISE, music()], ids=["noise", "music"])
def test_a_jpeg_without_its_end_marker_is_whole(tmp_path, image, options, lacking):
    data = encoded(image, "JPEG", **options)
    folder_of(tmp_path, {"whole.jpg": data, "a.jpg": data[:-lacking]})
    assert (only_page(tmp_path / "a.jpg") == only_page(tmp_path / "whole.jpg")).all()


@pytest.mark.parametrize("options", JPEGS)
def test_a_jpeg_that_is_cut_off_anywhere_is_refused(tmp_path, options):
    data = encoded(NOISE, "JPEG", **options)
    markers = [at for at in range(1000, len(data) - 2) if data[at] == 0xFF and data[at + 1]]
    for cut in [*range(1000, len(data) - 50, 701), *markers]:
        for rest in (b"", bytes(len(data) - cut)):
            (tmp_path / "a.jpg").write_bytes(data[:cut] + rest)
            with pytest.raises(ReviewError, match=r"a\.jpg could not be read"):
                only_page(tmp_path / "a.jpg")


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


@pytest.mark.parametrize("named", [True, False])
def test_a_zips_scans_are_read_in_place_and_kept_apart(tmp_path, named):
    files = {
        "v10/1.png": encoded(255 - TONES),
        "v2/1.png": PNG,
        "v2\\2.tif": encoded(TONES, "TIFF"),
        "../../v3/3.pdf": encoded(TONES, "PDF"),
        "__MACOSX/v2/._1.png": b"",
        "notes.txt": b"",
    }
    path = zip_of(tmp_path / "box.zip", files)
    survey = survey_scans([path if named else tmp_path])
    assert [page.place for page in survey.pages] == [
        path / n for n in ("v2/1.png", "v2/2.tif", "v3/3.pdf", "v10/1.png")
    ]
    for page, due in zip(survey.pages, [TONES, TONES, TONES, 255 - TONES], strict=True):
        assert page.path == path
        assert np.abs(grey_of(page) - due).mean() < 3
    assert (survey.problems, survey.notes()) == ([], ["1 file not read, as no scan: notes.txt."])
    assert list(tmp_path.iterdir()) == [path]


def test_a_zip_beside_its_unpacked_folder_adds_only_what_the_folder_lacks(tmp_path):
    bmp = encoded(TONES, "BMP")
    zip_of(tmp_path / "box.zip", {"v1/1.bmp": bmp, "v2/1.bmp": encoded(255 - TONES, "BMP")})
    survey = survey_scans([folder_of(tmp_path, {"box/v1/1.bmp": bmp})])
    assert [page.member for page in survey.pages] == ["", "v2/1.bmp"]


def test_a_zip_of_ground_truth_gives_pages_only_where_there_are_no_others(tmp_path):
    path = zip_of(tmp_path / "cvat.zip", {"annotations/instances_default.json": b"{}", "images/a.png": PNG})
    assert len(survey_scans([tmp_path]).pages) == 1
    zip_of(tmp_path / "scans.zip", {"a.jpg": encoded(TONES, "JPEG")})
    survey = survey_scans([tmp_path])
    assert [page.name for page in survey.pages] == ["a.jpg"]
    assert "cvat.zip" in survey.notes()[0]
    assert len(survey_scans([path]).pages) == 1


def test_bad_zips_and_members_are_named_and_the_rest_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(zips, "LARGEST_MEMBER", 5000)
    good = zip_of(tmp_path / "a.zip", {"1.png": PNG, "2.png": b"junk", "3.tif": bytes(6000)})
    (tmp_path / "b.zip").write_bytes(good.read_bytes()[:100])
    locked = bytearray(zip_of(tmp_path / "c.zip", {"1.png": PNG}).read_bytes())
    locked[locked.index(b"PK\1\2") + 8] |= zips.ENCRYPTED
    (tmp_path / "c.zip").write_bytes(locked)
    survey = survey_scans([tmp_path])
    assert [page.name for page in survey.pages] == ["1.png"]
    due = [("2.png", "known format"), ("3.tif", "limit"), ("b.zip", "not a zip"), ("c.zip", "password")]
    for (name, why), problem in zip(due, survey.problems, strict=True):
        assert name in problem
        assert why in problem


def test_a_member_that_has_gone_is_named(tmp_path):
    (page,) = pages_of(zip_of(tmp_path / "a.zip", {"1.png": PNG}))
    zip_of(tmp_path / "a.zip", {"2.png": PNG})
    with pytest.raises(ReviewError, match=r"1\.png could not be read: the zip no longer holds it"):
        read_scan(page)
