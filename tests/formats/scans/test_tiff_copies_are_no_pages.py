"""A TIFF has the pages that a viewer shows, each once."""

import pytest
import tifffile

from faam_review.formats.scans import pages_of
from tests.support.scan_files import grey_of, music, shrunk, write_tiff

REDUCED = {"subfiletype": 1}
FIRST = music(1)
SECOND = music(2)
THIRD = music(3)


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


def test_a_tiff_whose_last_image_points_back_to_the_first_has_each_page_once(tmp_path):
    path = write_tiff(tmp_path / "a.tif", FIRST, SECOND)
    with tifffile.TiffFile(path) as tiff:
        link = tiff.pages.next_page_offset
    data = path.read_bytes()
    first_offset = data[4:8]
    path.write_bytes(data[:link] + first_offset + data[link + 4 :])
    assert [page.name for page in pages_of(path)] == ["a-p0001.tif", "a-p0002.tif"]
