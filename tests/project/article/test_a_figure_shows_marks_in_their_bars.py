"""A figure has the scan's own pixels, the right bars, and a caption that can be read."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pypdfium2
import pytest
from PIL import Image

from faam_review.core.box import Box
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import Mark, Origin
from faam_review.core.placement import Placement
from faam_review.core.progress import silent
from faam_review.formats.publishing import lettering
from faam_review.formats.publishing.figure import Figure
from faam_review.project.jobs.figures.composing import Extent, compose
from faam_review.project.jobs.figures.excerpts import Excerpt
from faam_review.project.review.analysing import analyse_page
from tests.support.cited_pages import BLUE_PENCIL, named


def composed(project, *names):
    page = project.pages()[0]
    return compose(project, {page.id: [named(project, page, name) for name in names]}, Extent.MARKED, silent)


def test_one_mark_comes_with_its_bar_in_the_scans_own_pixels(project, sonata):
    composition = composed(project, "first")
    assert composition.caption.endswith("B-Bc, 12, p. 1, system 1, bar 1: first in blue pencil.")
    box = composition.panels[0].excerpt.box
    assert box.x0 < 20 and 240 < box.x1 < 300 and box.y1 < 240
    assert np.array_equal(composition.figure("").image(), cv2.imread(str(sonata / "1.png"))[box.slices])


def test_fading_spares_the_handwriting(project):
    composition = composed(project, "first")
    plain, faded = (composition.figure("", faded=faded).picture.astype(int) for faded in (False, True))
    written = (plain == BLUE_PENCIL).all(axis=2)
    printed = plain.max(axis=2) < 100
    assert np.median(np.abs(faded - plain)[written]) < 10
    assert np.median(faded[printed]) > 150


def test_a_passage_goes_on_over_a_system_break_and_a_margin_has_no_bar(project):
    page = project.pages()[0]
    marks = [named(project, page, name) for name in ("last", "before the break")]
    beside = Mark.of(Box(698, 395, 700, 400), Origin.DRAWN, kind="date")
    marks.append(replace(beside, given_place=GivenPlace()))
    composition = compose(project, {page.id: marks}, Extent.MARKED, silent)
    assert [panel.words.partition(":")[0] for panel in composition.panels] == [
        "p. 1, system 1, bar 3",
        "p. 1, system 2, bars 4–6",
        "p. 1",
    ]
    assert "; (c) p. 1: date" in composition.caption


def test_a_sideways_negative_comes_out_upright_and_positive(project, sonata):
    scan = cv2.imread(str(sonata / "1.png"))
    analysis = analyse_page(project, project.pages()[0])
    upright = Excerpt.of(analysis, [Box(100, 25, 140, 45)], None).plain(scan)
    turned = replace(analysis, box=Box(0, 0, 400, 700), placement=Placement(90.2, negative=True))
    excerpt = Excerpt.of(turned, [Box(355, 100, 375, 140)], None)
    assert np.array_equal(excerpt.plain(np.ascontiguousarray(np.rot90(~scan, -1))), upright)


def test_the_png_and_the_pdf_look_alike_and_the_pdf_loses_nothing():
    picture = np.random.default_rng(0).integers(0, 255, (60, 300, 3), np.uint8)
    caption = "Fauré, Élégie: " + 12 * "molto ritardando "
    figure = Figure(picture, 20, caption)
    png = Image.open(io.BytesIO(figure.png()))
    page = pypdfium2.PdfDocument(figure.pdf())[0]
    assert page.get_width() / 72 == pytest.approx(png.width / png.info["dpi"][0], rel=0.01)
    assert np.array_equal(next(page.get_objects()).get_bitmap().to_numpy()[..., :3], picture)
    assert page.get_textpage().get_text_range().split() == caption.split()
    drawn = np.asarray(page.render(4).to_pil().convert("L").resize(png.size))[70:] < 128
    lettered = np.asarray(png.convert("L"))[70:] < 128
    near = cv2.dilate(lettered.view(np.uint8), np.ones((5, 5), np.uint8)) > 0
    assert drawn.sum() > 0.7 * lettered.sum() > 0
    assert near[drawn].mean() > 0.95


def test_a_number_stays_with_its_word_at_any_width():
    for width in np.arange(6, 20, 0.3):
        lines = lettering.wrapped("Sonata, p. 40, system 4, bar 17: mp", width)
        assert " ".join(lines) == "Sonata, p. 40, system 4, bar 17: mp"
        assert not any(line[0].isdigit() for line in lines)


def test_a_letter_that_no_font_has_is_named():
    assert "\U000f1234" in lettering.missing_fonts("a\U000f1234")
    assert not lettering.missing_fonts("ritard.\n1")
