"""The scans in a zip are pages, and nothing is unpacked."""

import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import pages_of, read_scan, survey_scans, zips
from tests.support.scan_files import TONES, encoded, folder_of, grey_of
from tests.support.truth_files import zipped

PNG = encoded(TONES)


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
    path = zipped(tmp_path / "box.zip", files)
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
    zipped(tmp_path / "box.zip", {"v1/1.bmp": bmp, "v2/1.bmp": encoded(255 - TONES, "BMP")})
    survey = survey_scans([folder_of(tmp_path, {"box/v1/1.bmp": bmp})])
    assert [page.member for page in survey.pages] == ["", "v2/1.bmp"]


def test_a_zip_of_ground_truth_gives_pages_only_where_there_are_no_others(tmp_path):
    path = zipped(tmp_path / "cvat.zip", {"annotations/instances_default.json": b"{}", "images/a.png": PNG})
    assert len(survey_scans([tmp_path]).pages) == 1
    zipped(tmp_path / "scans.zip", {"a.jpg": encoded(TONES, "JPEG")})
    survey = survey_scans([tmp_path])
    assert [page.name for page in survey.pages] == ["a.jpg"]
    assert "cvat.zip" in survey.notes()[0]
    assert len(survey_scans([path]).pages) == 1


def test_bad_zips_and_members_are_named_and_the_rest_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(zips, "LARGEST_MEMBER", 5000)
    good = zipped(tmp_path / "a.zip", {"1.png": PNG, "2.png": b"junk", "3.tif": bytes(6000)})
    (tmp_path / "b.zip").write_bytes(good.read_bytes()[:100])
    locked = bytearray(zipped(tmp_path / "c.zip", {"1.png": PNG}).read_bytes())
    flags_at = locked.index(b"PK\1\2") + 8
    locked[flags_at] |= zips.ENCRYPTED
    (tmp_path / "c.zip").write_bytes(locked)
    survey = survey_scans([tmp_path])
    assert [page.name for page in survey.pages] == ["1.png"]
    due = [("2.png", "known format"), ("3.tif", "limit"), ("b.zip", "not a zip"), ("c.zip", "password")]
    for (name, why), problem in zip(due, survey.problems, strict=True):
        assert name in problem
        assert why in problem


def test_a_member_that_has_gone_is_named(tmp_path):
    (page,) = pages_of(zipped(tmp_path / "a.zip", {"1.png": PNG}))
    zipped(tmp_path / "a.zip", {"2.png": PNG})
    with pytest.raises(ReviewError, match=r"1\.png could not be read: the zip no longer holds it"):
        read_scan(page)
