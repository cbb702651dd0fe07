"""A page is stretched by its resolution only where that can be believed."""

import numpy as np
import pytest
from PIL import Image

from faam_review.formats.scans import earlier_readings, pages_of, read_scan
from tests.support.scan_files import TONES, only_page, tag, write_tiff


@pytest.mark.parametrize("suffix", ["tif", "png", "jpg", "bmp"])
@pytest.mark.parametrize(("step", "dpi"), [(np.s_[::2], (200, 100)), (np.s_[:, ::2], (100, 200))])
def test_oblong_pixels_are_made_square(tmp_path, suffix, step, dpi):
    Image.fromarray(TONES[step]).save(tmp_path / f"a.{suffix}", dpi=dpi)
    assert np.abs(only_page(tmp_path / f"a.{suffix}") - TONES).mean() < 4
    (earlier,) = earlier_readings(pages_of(tmp_path / f"a.{suffix}")[0])
    assert earlier.size == TONES[step].shape[::-1]


@pytest.mark.parametrize("dpi", [(72, 96), (96, 32)], ids=["a slight difference", "the size in pixels"])
def test_a_jpegs_doubtful_resolution_stretches_nothing(tmp_path, dpi):
    Image.fromarray(TONES[:32]).save(tmp_path / "a.jpg", dpi=dpi)
    assert only_page(tmp_path / "a.jpg").shape == (32, 96)


def test_a_turned_fax_is_stretched_along_the_right_side(tmp_path):
    options = {"resolution": (2, 1), "extratags": [tag("Orientation", 6)]}
    path = write_tiff(tmp_path / "a.tif", (np.rot90(TONES)[::2], options))
    assert np.abs(only_page(path) - TONES).mean() < 4
    assert read_scan(pages_of(path)[0], 48).shape == (32, 48)


@pytest.mark.parametrize("dpi", [(300, 299), (300, 1), (300, 0)])
def test_a_rounded_or_absurd_resolution_stretches_nothing(tmp_path, dpi):
    assert only_page(write_tiff(tmp_path / "a.tif", (TONES, {"resolution": dpi}))).shape == TONES.shape
