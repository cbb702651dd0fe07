"""The separator is made sure of some signs, and doubtful of two more."""

import cv2
import numpy as np

from faam_review.formats.models.svm import starter
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse_with

SPACE = 14
BLACK = (20, 20, 20)
PENCIL = (150, 150, 150)


def doubtful_signs(sure_signs, pen):
    """The odds and the margins of a doubtful sign in pencil, and of one in black, on a page with black print."""
    page = np.full((30 * SPACE, 70 * SPACE, 3), 245, np.uint8)
    likelihood = np.zeros(page.shape[:2], np.uint8)

    def write(letters, y, ink, likely):
        for number, letter in enumerate(letters):
            cv2.putText(page, letter, (60 + 70 * number, y), cv2.FONT_HERSHEY_SIMPLEX, 1, ink, 2)
        likelihood[y - 40 : y + 20][page[y - 40 : y + 20].min(axis=2) < 240] = likely

    write("ABCDEFGHKLMN", 70, BLACK, 0)
    write(sure_signs, 160, pen, 250)
    write("5", 250, PENCIL, 120)
    write("5", 340, BLACK, 120)
    analysis = analyse_with(Scan(page, space=SPACE), Pipeline(), likelihood)
    tops = analysis.components.boxes[:, 1]
    doubtful = [np.flatnonzero((tops > y - 40) & (tops < y))[0] for y in (250, 340)]
    return analysis.feature("pen_against_print")[doubtful], starter("default").margins(analysis.features)[doubtful]


def test_among_pencil_marks_pencil_gains_and_black_loses():
    (pencil, black), margins = doubtful_signs("234678RSTU", PENCIL)
    _, margins_among_black = doubtful_signs("234678RSTU", BLACK)
    assert pencil > 0.5
    assert black < -0.5
    assert margins[0] > margins_among_black[0]


def test_black_loses_nothing_where_the_pen_is_black():
    (_, black), _ = doubtful_signs("234678RSTU", BLACK)
    assert black > -0.1


def test_a_page_without_sure_marks_tells_nothing():
    odds, _ = doubtful_signs("", PENCIL)
    assert not odds.any()
