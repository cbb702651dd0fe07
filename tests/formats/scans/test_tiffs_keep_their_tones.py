"""A TIFF of any depth and layout has the tones that a viewer shows."""

import numpy as np
import pytest
import tifffile

from faam_review.formats.scans import pages_of, read_scan
from tests.support.scan_files import TONES, deep, only_page, tag, write_tiff

COLOURS = np.dstack([TONES, TONES[::-1], TONES[:, ::-1]])


@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (lambda tones: tones, {"bigtiff": True, "byteorder": ">"}),
        (lambda tones: deep(tones, 16), {"compression": "lzw", "predictor": True}),
        (lambda tones: deep(tones, 16), {"byteorder": ">", "tile": (16, 16)}),
        (lambda tones: deep(tones, 12), {}),
        (lambda tones: deep(tones, 12), {"extratags": [tag("MaxSampleValue", 65535)]}),
        (lambda tones: deep(tones, 32, np.uint32), {}),
        (lambda tones: (deep(tones, 16, int) - 32768).astype(np.int16), {}),
        (lambda tones: (tones / 255).astype(np.float16), {}),
        (lambda tones: np.where(tones == 255, 1.03, tones / 255), {}),
    ],
)
def test_grey_of_any_depth_has_its_tones(tmp_path, photometric, samples, options):
    stored = samples(255 - TONES if photometric == "miniswhite" else TONES)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric=photometric, **options)
    assert np.abs(only_page(tmp_path / "a.tif") - TONES).max() <= 1


@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
@pytest.mark.parametrize("bits", [10, 12, 14])
def test_packed_bits_have_their_tones(tmp_path, photometric, bits):
    samples = deep(255 - TONES if photometric == "miniswhite" else TONES, bits)
    digits = (samples[..., None] >> np.arange(bits)[::-1]) & 1
    packed = np.packbits(digits.reshape(len(TONES), -1), axis=1)
    with tifffile.TiffFile(write_tiff(tmp_path / "a.tif", (packed, {"photometric": photometric})), mode="r+") as tiff:
        tiff.pages[0].tags["ImageWidth"].overwrite(TONES.shape[1])
        tiff.pages[0].tags["BitsPerSample"].overwrite(bits)
    assert np.abs(only_page(tmp_path / "a.tif") - TONES).max() <= 1


@pytest.mark.parametrize("compression", [None, "lzw"])
@pytest.mark.parametrize("planes", ["contig", "separate"])
@pytest.mark.parametrize("bits", [8, 12, 16])
def test_colours_of_any_depth_and_layout_are_kept(tmp_path, bits, planes, compression):
    samples = COLOURS if bits == 8 else deep(COLOURS, bits)
    samples = np.moveaxis(samples, 2, 0) if planes == "separate" else samples
    tifffile.imwrite(tmp_path / "a.tif", samples, photometric="rgb", planarconfig=planes, compression=compression)
    assert (read_scan(pages_of(tmp_path / "a.tif")[0]) == COLOURS[..., ::-1]).all()


def test_a_dark_page_is_as_dark_as_its_stated_maximum_makes_it(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", deep(TONES // 5, 12), extratags=[tag("MaxSampleValue", 4095)])
    assert (only_page(tmp_path / "a.tif") == TONES // 5).all()


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize(("photometric", "channels"), [("minisblack", 1), ("rgb", 3)])
@pytest.mark.parametrize(("extra", "due"), [("unassalpha", 255 - TONES), ("assocalpha", 255 - TONES), (0, 0)])
def test_alpha_shows_the_paper_and_other_extra_channels_do_not(tmp_path, bits, photometric, channels, extra, due):
    samples = np.dstack([0 * TONES] * channels + [TONES])
    samples = samples if bits == 8 else deep(samples, 16)
    tifffile.imwrite(tmp_path / "a.tif", samples, photometric=photometric, extrasamples=[extra])
    assert np.abs(only_page(tmp_path / "a.tif") - due).max() <= 1


def test_deep_cmyk_and_orientation(tmp_path):
    inks = np.dstack([0 * TONES] * 3 + [255 - TONES])
    turned = [tag("Orientation", 6)]
    tifffile.imwrite(tmp_path / "a.tif", np.rot90(deep(inks, 16)), photometric="separated", extratags=turned)
    assert np.abs(only_page(tmp_path / "a.tif") - TONES).max() <= 1
