"""Scans as archives hold them."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import find_scans, pages_of, read_scan
from faam_review.vision.page.scan import Scan
from tests.support.data import DATA

GREY = np.kron(np.array([[0, 90, 255], [200, 255, 40]], np.uint8), np.ones((32, 32), np.uint8))


def tones(path, page=0):
    return Scan(read_scan(pages_of(path)[page])).grey().astype(int)


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("a.JPG", "RGB"), ("a.jpeg", "CMYK"), ("é.png", "P"), ("ноты.png", "LA"), ("a.TIF", "CMYK"), ("a.jp2", "L"),
        ("a.gif", "P"), ("a.webp", "RGBA"), ("a.pdf", "RGB"),
    ],
)  # fmt: skip
def test_every_format_gives_the_same_tones(tmp_path, name, mode):
    Image.fromarray(GREY).convert(mode).save(tmp_path / name, resolution=437)
    assert tones(tmp_path / name).shape == GREY.shape and np.abs(tones(tmp_path / name) - GREY).mean() < 3


@pytest.mark.parametrize(("order", "white"), [(">u2", 65535), ("<u2", 65535), ("<u2", 4095)])
def test_deep_tones_are_scaled_and_never_clipped(tmp_path, order, white):
    Image.fromarray((GREY / 255 * white).astype(order)).save(tmp_path / "a.tif")
    assert np.abs(tones(tmp_path / "a.tif") - GREY).max() <= 1


def test_what_is_transparent_is_paper(tmp_path):
    Image.new("RGBA", (8, 8), (0, 0, 0, 0)).save(tmp_path / "a.png")
    assert (tones(tmp_path / "a.png") == 255).all()


def test_a_g4_tiff_has_its_pages_in_order(tmp_path):
    pages = [Image.fromarray(level < GREY) for level in (20, 100, 220)]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:], compression="group4")
    assert [page.name for page in pages_of(tmp_path / "a.tif")] == ["a-p0001.tif", "a-p0002.tif", "a-p0003.tif"]
    assert ((tones(tmp_path / "a.tif", 2) > 0) == (GREY > 220)).all()


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png", "webp"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
def test_exif_orientation_is_applied(tmp_path, suffix, orientation, turns):
    (exif := Image.Exif())[0x0112] = orientation
    Image.fromarray(np.rot90(GREY, turns)).save(tmp_path / f"a.{suffix}", exif=exif)
    assert np.abs(tones(tmp_path / f"a.{suffix}") - GREY).mean() < 3


def test_pages_come_in_natural_order_without_hidden_files_or_thumbnails(tmp_path):
    (tmp_path / "thumbs").mkdir()
    for name in ("p10.png", "P2.png", "._p1.png", "thumbs/p1.gif", "p1.png"):
        Image.fromarray(GREY).save(tmp_path / name)
    assert [page.name for page in find_scans([tmp_path])[0]] == ["p1.png", "P2.png", "p10.png"]


def test_a_scan_above_the_limit_is_refused_from_its_header(tmp_path):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 30_000, 30_000, 8, 0, 0, 0, 0))
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", b""))
    with pytest.raises(ReviewError, match=r"a\.png is 30,000 × 30,000 pixels, above the limit"):
        pages_of(tmp_path / "a.png")


def test_a_scan_above_the_limits_of_qt_and_pillow_opens(tmp_path):
    Image.new("1", (10_875, 17_367), 1).save(tmp_path / "a.tif", compression="group4")
    assert read_scan(pages_of(tmp_path / "a.tif")[0]).shape == (17_367, 10_875)


def test_the_real_samples_open(scores):
    pages, problems = find_scans([DATA / "image-formats"])
    assert not problems and len(pages) > 12
    for page in pages:
        assert read_scan(page).shape[:2] == (page.height, page.width), page.name
