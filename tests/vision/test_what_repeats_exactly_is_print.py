"""The separator is made to take everything for handwriting, as it may with a type that it has never seen."""

import cv2
import numpy as np

from faam_review.formats.models.svm import starter
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse_with

SPACE = 14


def analysed(signs):
    """A row of signs, each given as a letter and a size."""
    page = np.full((20 * SPACE, 50 * SPACE, 3), 255, np.uint8)
    for number, (letter, size) in enumerate(signs):
        cv2.putText(page, letter, (60 + 70 * number, 140), cv2.FONT_HERSHEY_SIMPLEX, size, (60, 60, 60), 1)
    likelihood = (page.min(axis=2) < 250) * np.uint8(200)
    return analyse_with(Scan(page, space=SPACE), Pipeline(), likelihood)


def copies(signs):
    return analysed(signs).feature("exact_copies").tolist()


def test_a_sign_that_stands_four_times_has_copies():
    assert sorted(copies([("3", 1)] * 4 + [("7", 1)])) == [0, 2, 2, 2, 2]


def test_so_has_a_ring():
    assert copies([("O", 1.3)] * 4) == [2] * 4


def test_one_twin_may_be_chance():
    assert copies([("3", 1)] * 2) == [0, 0]


def test_signs_of_other_sizes_are_no_copies():
    assert copies([("3", size) for size in (0.8, 1, 1.2, 1.4)]) == [0] * 4


def test_straight_strokes_are_alike_in_any_hand():
    assert copies([("/", 1)] * 5) == [0] * 5


def test_the_starter_takes_copies_for_print():
    assert not starter("default").predict(analysed([("3", 1)] * 6))
