"""A PDF's page is read at the size at which it loses nothing."""

import numpy as np
import pypdf
import pytest

from faam_review.formats.scans import pages_of
from tests.support.scan_files import Pdf, layered_pdf, music, only_page, shrunk

PAGE = music()
A4 = (595, 842)
A4_AT_300_DPI = (2479, 3508)
STAVES = " ".join(f"50 {y} m 545 {y} l S" for y in range(100, 750, 6))
WORDS = " ".join(f"BT /F 12 Tf 40 {y} Td ({'allegro ma non troppo ' * 4}) Tj ET" for y in range(40, 800, 14))


def flat(width, height):
    return np.full((height, width), 230, np.uint8)


def scanned(pixels, points=A4, before=""):
    """A page that one image fills, over what the operators in `before` draw."""
    pdf = Pdf(*points).draw(before)
    return pdf.put(pdf.image(flat(*pixels)), 0, 0, *points)


def size_of(pdf, folder):
    return pages_of(pdf.save(folder / "a.pdf"))[0].size


def assert_shows(path, page):
    read = only_page(path)
    assert read.shape == page.shape
    assert np.abs(read - page).mean() < 2


@pytest.mark.parametrize("in_form", [False, True])
@pytest.mark.parametrize("mask", ["Mask", "SMask", "stencil"])
def test_layers_are_read_at_the_resolution_of_the_mask(tmp_path, mask, in_form):
    assert_shows(layered_pdf(tmp_path / "a.pdf", PAGE, mask, in_form), PAGE)


def test_a_turned_and_cropped_page_shows_what_a_viewer_shows(tmp_path):
    path = layered_pdf(tmp_path / "a.pdf", PAGE, extra="/Rotate 90 /CropBox [40 0 160 80]")
    assert_shows(path, np.rot90(PAGE[:, 200:], -1))


def test_the_mask_is_found_in_a_file_that_only_pdfium_can_read(tmp_path, monkeypatch):
    path = layered_pdf(tmp_path / "a.pdf", PAGE)
    path.write_bytes(path.read_bytes().split(b"startxref")[0])
    with pytest.raises(pypdf.errors.PyPdfError):
        pypdf.PdfReader(path)
    assert_shows(path, PAGE)


@pytest.mark.parametrize(("rows", "columns"), [(20, 1), (1, 16), (5, 8)])
def test_strips_and_tiles_keep_their_resolution(tmp_path, rows, columns):
    pdf = Pdf(80, 40)
    height = 400 // rows
    width = 800 // columns
    for y in range(0, 400, height):
        for x in range(0, 800, width):
            tile = pdf.image(PAGE[y : y + height, x : x + width])
            pdf.put(tile, x / 10, (400 - y - height) / 10, width / 10, height / 10)
    read = only_page(pdf.save(tmp_path / "a.pdf"))
    assert read.shape == PAGE.shape
    assert np.abs(shrunk(read.astype(np.uint8), 8) - shrunk(PAGE, 8).astype(int)).mean() < 4


def test_oblong_pixels_keep_their_finer_side(tmp_path):
    assert size_of(scanned((800, 200), (160, 80)), tmp_path) == (800, 400)


@pytest.mark.parametrize("backdrop", [(1, 1), (60, 85), (1240, 1754)])
def test_drawn_music_on_a_backdrop_is_sharp(tmp_path, backdrop):
    assert size_of(scanned(backdrop).draw(STAVES), tmp_path) == A4_AT_300_DPI


def test_one_drawn_stave_beside_a_coarse_patch_is_sharp(tmp_path):
    pdf = Pdf(*A4).draw("50 700 m 545 700 l S")
    assert size_of(pdf.put(pdf.image(flat(60, 60)), 0, 0, 300, 300), tmp_path) == A4_AT_300_DPI


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", ""),
        ("", f"3 Tr {WORDS}"),
        (WORDS, ""),
        ("1 g 0 0 595 842 re f", "5 5 585 832 re S"),
    ],
    ids=["bare", "invisible OCR", "OCR under the scan", "backing and frame"],
)
@pytest.mark.parametrize("pixels", [(595, 842), (1240, 1755)])
def test_an_ordinary_scan_keeps_its_own_size(tmp_path, pixels, before, after):
    assert size_of(scanned(pixels, before=before).draw(after), tmp_path) == pixels


@pytest.mark.parametrize(("pixels", "points"), [((1240, 1755), A4), ((2100, 3000), (2100, 3000))])
def test_a_librarys_footer_and_logo_do_not_enlarge_a_scan(tmp_path, pixels, points):
    pdf = scanned(pixels, points).draw("BT /F 9 Tf 40 20 Td (Digitised by the library) Tj ET")
    assert size_of(pdf.put(pdf.image(flat(900, 900)), 500, 20, 50, 50), tmp_path) == pixels


def test_a_pages_own_unit_counts(tmp_path):
    assert size_of(Pdf(59.5, 84.2, "/UserUnit 10").draw("5 5 m 50 5 l S"), tmp_path) == A4_AT_300_DPI


def test_a_huge_drawing_is_read_at_a_size_that_fits_in_memory(tmp_path):
    width, height = size_of(Pdf(14_400, 14_400).draw(STAVES), tmp_path)
    assert width == height
    assert 50e6 < width * height < 71e6
