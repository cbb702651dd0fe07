"""A scan that lacks some of its picture is never shown as whole."""

import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import pages_of, pictures, read_scan
from tests.support.scan_files import deep, encoded, folder_of, music, only_page, write_tiff

NOISE = np.random.default_rng(0).integers(0, 255, (120, 200, 3), np.uint8)
JPEGS = [{}, {"progressive": True}, {"optimize": True}, {"restart_marker_rows": 1}]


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


def test_a_huge_jpeg_is_read_and_refused_like_any_other(tmp_path, monkeypatch):
    data = encoded(NOISE, "JPEG")
    half = data[: len(data) // 2]
    folder_of(tmp_path, {"whole.jpg": data, "no end.jpg": data[:-2], "a.jpg": half, "b.jpg": half + bytes(len(half))})
    usual = only_page(tmp_path / "whole.jpg").astype(int)
    monkeypatch.setattr(pictures, "HUGE", 1000)
    for name in ("whole.jpg", "no end.jpg"):
        assert np.abs(only_page(tmp_path / name) - usual).mean() < 1
    for name in ("a.jpg", "b.jpg"):
        with pytest.raises(ReviewError, match="could not be read"):
            only_page(tmp_path / name)


@pytest.mark.parametrize("bits", [8, 16])
def test_a_cut_off_tiff_is_refused(tmp_path, bits):
    pages = [image if bits == 8 else deep(image, 16) for image in (music(1), music(2))]
    for count in (1, 2):
        path = write_tiff(tmp_path / "a.tif", *pages[:count])
        path.write_bytes(path.read_bytes()[:100_000])
        with pytest.raises(ReviewError, match=r"a\.tif could not be read: it is cut off"):
            read_scan(pages_of(path)[0])
