"""Whatever its format, a scan is read upright and in its own tones."""

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image

from faam_review.formats.scans import pages_of, read_scan
from faam_review.vision.page.scan import Scan
from tests.support.scan_files import TONES, only_page


def grey_at(path, page=0):
    """As the pipeline sees it."""
    return Scan(read_scan(pages_of(path)[page])).grey().astype(int)


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("a.JPG", "RGB"),
        ("a.jpeg", "CMYK"),
        ("é.png", "P"),
        ("ноты.png", "LA"),
        ("a.TIF", "CMYK"),
        ("a.jp2", "L"),
        ("a.gif", "P"),
        ("a.webp", "RGBA"),
        ("a.pdf", "RGB"),
    ],
)
def test_every_format_gives_the_same_tones(tmp_path, name, mode):
    Image.fromarray(TONES).convert(mode).save(tmp_path / name, resolution=437)
    assert grey_at(tmp_path / name).shape == TONES.shape
    assert np.abs(grey_at(tmp_path / name) - TONES).mean() < 3


@pytest.mark.parametrize(("order", "white"), [(">u2", 65535), ("<u2", 65535), ("<u2", 4095)])
def test_deep_tones_are_scaled_and_never_clipped(tmp_path, order, white):
    Image.fromarray((TONES / 255 * white).astype(order)).save(tmp_path / "a.tif")
    assert np.abs(grey_at(tmp_path / "a.tif") - TONES).max() <= 1


def test_what_is_transparent_is_paper(tmp_path):
    Image.new("RGBA", (8, 8), (0, 0, 0, 0)).save(tmp_path / "a.png")
    assert (grey_at(tmp_path / "a.png") == 255).all()


def test_a_g4_tiff_has_its_pages_in_order(tmp_path):
    pages = [Image.fromarray(level < TONES) for level in (20, 100, 220)]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:], compression="group4")
    assert [page.name for page in pages_of(tmp_path / "a.tif")] == ["a-p0001.tif", "a-p0002.tif", "a-p0003.tif"]
    assert ((grey_at(tmp_path / "a.tif", 2) > 0) == (TONES > 220)).all()


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png", "webp"])
@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, 1), (8, 3)])
def test_exif_orientation_is_applied(tmp_path, suffix, orientation, turns):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(np.rot90(TONES, turns)).save(tmp_path / f"a.{suffix}", exif=exif)
    assert np.abs(grey_at(tmp_path / f"a.{suffix}") - TONES).mean() < 3


def test_twelve_bits_in_a_colour_png_are_not_dark(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), np.dstack([TONES.astype(np.uint16) * 16] * 3))
    assert np.abs(only_page(tmp_path / "a.png") - TONES).max() <= 1
