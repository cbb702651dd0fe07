"""A page that lies crooked, is a negative, or has a bed round it gives the marks of the plain page."""

import cv2
import numpy as np
import pytest

from faam_review.core.pixels import Pixels
from faam_review.core.placement import WHOLE_SCAN, Overrules, Placement
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import share_on
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.placing import placed
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from tests.support.awkward_pages import BORDER, on_a_bed, plain_page, turned


@pytest.fixture(scope="module")
def plain(volume):
    return plain_page(volume)


@pytest.fixture(scope="module")
def plain_marks(plain):
    return marks_on(plain)


def marks_on(image):
    analysis = analyse(Scan(image), Pipeline())
    margins = starter("default").margins(analysis.features)
    return [prediction.pixels for prediction in predict(analysis, margins)]


def placement_of(image):
    return placed(Scan(image), Overrules()).placement


def assert_alike(found, expected):
    found = [pixels.box for pixels in found]
    expected = [pixels.box.grown(6) for pixels in expected]
    false = sum(share_on(box, expected) < 0.5 for box in found)
    met = sum(any(box.meets(one) for one in found) for box in expected)
    assert len(expected) >= 8
    assert false <= 2
    assert met >= 0.7 * len(expected)


@pytest.mark.parametrize("angle", [5, -12, 90, -90, 180])
def test_a_turned_page_has_the_same_marks_in_its_own_pixels(plain, plain_marks, angle):
    image = turned(plain, angle, outside=255)
    error = (placement_of(image).angle - angle + 180) % 360 - 180
    assert abs(error) <= 0.5

    masks = (mark.mask(Scan(plain).box).view(np.uint8) * 255 for mark in plain_marks)
    expected = [Pixels.of_mask(turned(mask, angle, outside=0) > 127) for mask in masks]
    assert_alike(marks_on(image), expected)


def test_a_negative_has_the_very_marks_of_its_positive(plain, plain_marks):
    assert marks_on(255 - plain) == plain_marks


@pytest.mark.parametrize("bed", [10, 110, 255])
def test_the_bed_and_a_colour_chart_get_no_marks(plain, plain_marks, bed):
    expected = [Pixels.of_mask(mark.mask(), mark.box.x0 + BORDER, mark.box.y0 + BORDER) for mark in plain_marks]
    found = marks_on(on_a_bed(plain, bed))
    assert_alike(found, expected)
    assert max(mark.box.y1 for mark in found) <= len(plain) + BORDER + 10


def test_a_plain_page_a_dark_one_and_a_blank_one_are_taken_as_they_are(plain):
    for image in (plain, plain // 3, np.full_like(plain, 230), np.zeros((3, 2, 3), np.uint8)):
        assert placement_of(image) == Placement()


def test_the_margin_round_a_dark_frame_is_paper(plain):
    framed = cv2.copyMakeBorder(plain, 80, 80, 80, 80, cv2.BORDER_CONSTANT)
    page = cv2.copyMakeBorder(framed, 70, 70, 70, 70, cv2.BORDER_CONSTANT, value=plain[5, 5].tolist())
    assert placement_of(page).paper == WHOLE_SCAN


def test_both_pages_of_an_opening_are_paper(plain):
    blank = np.full_like(plain, plain[5, 5])
    opening = np.hstack([on_a_bed(plain, 10), on_a_bed(blank, 10)])
    scan = placed(Scan(opening), Overrules())
    is_paper = scan.placement.fill_off_paper(np.ones(opening.shape[:2], np.uint8), 0, scan.box)
    quarter = opening.shape[1] // 4
    assert is_paper[400, quarter]
    assert is_paper[400, 3 * quarter]
    assert not is_paper[20, quarter]


def test_the_thesis_takes_a_scan_as_it_is(plain):
    sideways_negative = Scan(255 - turned(plain, 90))
    assert PRESETS["thesis"].place(sideways_negative).placement == Placement()
