"""A TIFF has the tones, the proportions and the pages that a viewer shows."""

import numpy as np
import pytest
import tifffile
from PIL import Image

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import earlier_readings, pages_of, read_scan
from tests.support.scan_files import TONES, grey_of, music, only_page, shrunk, write_tiff

COLOURS = np.dstack([TONES, TONES[::-1], TONES[:, ::-1]])
REDUCED = {"subfiletype": 1}
FIRST, SECOND, THIRD = music(1), music(2), music(3)


def deep(image, bits, kind=np.uint16):
    return np.rint(image / 255 * (2**bits - 1)).astype(kind)


@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (lambda tones: tones, {"bigtiff": True, "byteorder": ">"}),
        (lambda tones: deep(tones, 16), {"compression": "lzw", "predictor": True}),
        (lambda tones: deep(tones, 16), {"byteorder": ">", "tile": (16, 16)}),
        (lambda tones: deep(tones, 12), {}),
        (lambda tones: deep(tones, 12), {"extratags": [(281, "H", 1, 65535)]}),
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
    tifffile.imwrite(tmp_path / "a.tif", deep(TONES // 5, 12), extratags=[(281, "H", 1, 4095)])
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
    turned = [(274, "H", 1, 6)]
    tifffile.imwrite(tmp_path / "a.tif", np.rot90(deep(inks, 16)), photometric="separated", extratags=turned)
    assert np.abs(only_page(tmp_path / "a.tif") - TONES).max() <= 1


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
    path = write_tiff(tmp_path / "a.tif", (np.rot90(TONES)[::2], {"resolution": (2, 1), "extratags": [(274, 3, 1, 6)]}))
    assert np.abs(only_page(path) - TONES).mean() < 4
    assert read_scan(pages_of(path)[0], 48).shape == (32, 48)


@pytest.mark.parametrize("dpi", [(300, 299), (300, 1), (300, 0)])
def test_a_rounded_or_absurd_resolution_stretches_nothing(tmp_path, dpi):
    assert only_page(write_tiff(tmp_path / "a.tif", (TONES, {"resolution": dpi}))).shape == TONES.shape


@pytest.mark.parametrize(
    ("images", "pages"),
    [
        ([(shrunk(FIRST, 8), REDUCED), FIRST], [FIRST]),
        ([shrunk(FIRST, 5), FIRST], [FIRST]),
        ([FIRST, (shrunk(FIRST, 8)[:, :40], REDUCED)], [FIRST]),
        ([FIRST, shrunk(FIRST, 2), shrunk(FIRST, 4), shrunk(FIRST, 8)], [FIRST]),
        ([shrunk(FIRST, 4), shrunk(FIRST, 2), FIRST], [FIRST]),
        ([FIRST, FIRST[::2, ::2], FIRST[::4, ::4]], [FIRST]),
        ([FIRST, shrunk(FIRST, 10), shrunk(FIRST, 2), shrunk(FIRST, 4)], [FIRST]),
        ([FIRST, (FIRST > 0, {"subfiletype": 4, "photometric": "mask"})], [FIRST]),
        ([(shrunk(FIRST, 8), {"subifds": 1, **REDUCED}), FIRST], [FIRST]),
        ([FIRST, shrunk(FIRST, 4), SECOND, shrunk(SECOND, 4)], [FIRST, SECOND]),
        ([shrunk(FIRST, 4), FIRST, shrunk(SECOND, 4), SECOND], [FIRST, SECOND]),
        ([FIRST, SECOND, shrunk(FIRST, 4), shrunk(SECOND, 4)], [FIRST, SECOND]),
        ([(FIRST, REDUCED), (SECOND, REDUCED)], [FIRST, SECOND]),
        ([FIRST, FIRST], [FIRST, FIRST]),
        ([0 * FIRST, 0 * FIRST[::2, ::2]], [0 * FIRST, 0 * FIRST[::2, ::2]]),
        ([FIRST, shrunk(SECOND, 2), shrunk(THIRD, 4)], [FIRST, shrunk(SECOND, 2), shrunk(THIRD, 4)]),
        ([FIRST, SECOND[:100, :300]], [FIRST, SECOND[:100, :300]]),
    ],
)
def test_copies_and_masks_are_no_pages_but_small_pages_are(tmp_path, images, pages):
    found = pages_of(write_tiff(tmp_path / "a.tif", *images))
    assert [grey_of(page).tolist() for page in found] == [page.tolist() for page in pages]
    assert (found[0].name == "a.tif") == (len(pages) == 1)


@pytest.mark.parametrize("bits", [8, 16])
def test_a_cut_off_tiff_is_refused(tmp_path, bits):
    pages = [image if bits == 8 else deep(image, 16) for image in (FIRST, SECOND)]
    for count in (1, 2):
        path = write_tiff(tmp_path / "a.tif", *pages[:count])
        path.write_bytes(path.read_bytes()[:100_000])
        with pytest.raises(ReviewError, match=r"a\.tif could not be read: it is cut off"):
            read_scan(pages_of(path)[0])


def test_a_tiff_whose_last_image_points_back_to_the_first_has_each_page_once(tmp_path):
    path = write_tiff(tmp_path / "a.tif", FIRST, SECOND)
    with tifffile.TiffFile(path) as tiff:
        link = tiff.pages.next_page_offset
    data = path.read_bytes()
    path.write_bytes(data[:link] + data[4:8] + data[link + 4 :])
    assert [page.name for page in pages_of(path)] == ["a-p0001.tif", "a-p0002.tif"]
