"""Strokes are drawn on blank paper, and all of them are taken for handwriting, so that only the grouping is tested."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faam_review.core.pixels import Pixels
from faam_review.vision.marks.grouping import predict
from faam_review.vision.marks.merging import Verdict
from faam_review.vision.marks.recognizer import KINDS, kinds_in_company
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse_with
from tests.support.verdicts import judge_as_one

SPACE = 12
SURE = 2.5
"""A margin that the plainest handwriting gets."""
PENCIL = (110, 110, 110)
RED = (90, 90, 230)
BLUE = (200, 90, 60)


def paper():
    return np.full((30 * SPACE, 50 * SPACE, 3), 255, np.uint8)


def line(page, start, end, colour=PENCIL):
    cv2.line(page, *(np.multiply(point, SPACE).astype(int) for point in (start, end)), colour, 2)


def write(page, text, x, y, size=0.9):
    cv2.putText(page, text, (int(x * SPACE), int(y * SPACE)), cv2.FONT_HERSHEY_SIMPLEX, size, PENCIL, 1)


def analysed(page):
    likelihood = (page.min(axis=2) < 250) * np.uint8(255)
    return analyse_with(Scan(page, space=SPACE), Pipeline(), likelihood)


def marks_on(page):
    analysis = analysed(page)
    return predict(analysis, np.where(analysis.components.cut_off, SURE, -1.0))


def test_the_arms_of_a_hairpin_are_one_mark_though_they_do_not_meet():
    page = paper()
    line(page, (5, 9.7), (20, 8.5))
    line(page, (5.3, 10.3), (19, 11.5))
    assert [mark.kind for mark in marks_on(page)] == ["crescendo"]


def test_the_letters_of_a_word_are_one_mark():
    page = paper()
    write(page, "slower", 5, 10, size=1.3)
    assert [mark.kind for mark in marks_on(page)] == ["text"]


def test_each_fingering_of_a_row_is_a_mark():
    page = paper()
    for number, digit in enumerate("32453"):
        write(page, digit, 5 + 2.4 * number, 10 + 0.4 * number)
    assert [mark.kind for mark in marks_on(page)] == ["fingering"] * 5


def test_a_red_and_a_blue_stroke_that_cross_come_apart():
    page = paper()
    line(page, (5, 5), (15, 15), RED)
    line(page, (5, 15), (15, 5), BLUE)
    red_shares = [np.mean((page[mark.pixels.points()] == RED).all(axis=1)) for mark in marks_on(page)]
    assert {round(share, 1) for share in red_shares} == {0, 1}


@pytest.mark.parametrize("angle", [0, 90])
def test_a_mask_is_named_as_the_page_lies(angle):
    page = paper()
    line(page, (5, 10), (20, 8.5))
    line(page, (5, 10), (19, 11.5))
    mask = np.rot90(page.min(axis=2) < 250, angle // 90)
    assert judge_as_one(Pixels.of_mask(np.ascontiguousarray(mask)), SPACE, angle).kind == "crescendo"


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(2, 20), st.integers(2, 20), st.integers(-5, 5), st.integers(2, 6)), max_size=8))
def test_every_pixel_is_in_one_mark_at_most(strokes):
    page = paper()
    for x, y, across, down in strokes:
        line(page, (x, y), (x + across, y + down))
    marks = marks_on(page)
    together = Pixels.union(mark.pixels for mark in marks)
    assert sum(mark.pixels.area for mark in marks) == together.area
    assert not together - analysed(page).components.runs
    assert bool(marks) == bool(strokes)


def test_of_a_speck_the_svm_must_be_surer_than_of_a_word():
    page = paper()
    write(page, "slower", 5, 10, size=1.3)
    line(page, (30, 20), (30.7, 20))
    analysis = analysed(page)

    def lengths(margin):
        return [mark.pixels.box.width for mark in predict(analysis, np.full(len(analysis.components), margin))]

    assert len(lengths(margin=SURE)) == 2
    assert lengths(margin=0.5) == [max(lengths(margin=SURE))]


def test_a_doubtful_stroke_takes_the_kind_of_its_page_and_a_plain_one_keeps_its_own():
    def seen_as(**shares):
        return Verdict(1, 1, max(shares, key=shares.get), [shares.get(kind, 0) for kind in KINDS])

    stroke = seen_as(brackets=0.6, fingering=0.4)
    slur = seen_as(slur=0.97, fingering=0.03)
    assert kinds_in_company([stroke]) == ["brackets"]
    assert kinds_in_company([stroke, slur, *[seen_as(fingering=1)] * 10])[:2] == ["fingering", "slur"]


def fingered(page):
    """With plenty of plain handwriting, all below y = 14."""
    for number in range(14):
        write(page, "32453"[number % 5], 5 + 3 * number, 20)
    return page


def tops_of_marks(page, margin_above_14):
    """Of the marks above y = 14, in staff spaces. The SVM is sure of all ink below."""
    analysis = analysed(page)
    is_above = analysis.components.boxes[:, 1] < 14 * SPACE
    marks = predict(analysis, np.where(is_above, margin_above_14, 2.5))
    return [mark.pixels.box.y0 // SPACE for mark in marks if mark.pixels.box.y0 < 14 * SPACE]


def test_dots_are_marks_only_on_a_page_that_was_written_on():
    page = paper()
    for number in range(3):
        cv2.circle(page, ((6 + 4 * number) * SPACE, 10 * SPACE + 6), 2, PENCIL, cv2.FILLED)
    assert tops_of_marks(page, 2) == []
    assert tops_of_marks(fingered(page), 2) == [10] * 3


def test_a_doubtful_small_sign_is_believed_among_plain_handwriting():
    page = paper()
    write(page, "3", 10, 11, size=0.5)
    assert tops_of_marks(page, 0.5) == []
    assert len(tops_of_marks(fingered(page), 0.5)) == 1


def test_at_the_edge_only_sure_handwriting_is_a_mark():
    page = paper()
    write(page, "24", 40, 2)
    assert tops_of_marks(page, 0.8) == []
    assert tops_of_marks(page, 2.5) == [0]


@pytest.mark.parametrize(("barline", "count"), [((8, 18), 1), ((9, 17), 2)])
def test_a_line_drawn_along_a_barline_is_one_mark(barline, count):
    page = paper()
    line(page, (20, 5), (20, 8))
    line(page, (20, 18), (20.2, 21))
    likelihood = (page.min(axis=2) < 250) * np.uint8(255)
    line(page, (20, barline[0]), (20, barline[1]), (0, 0, 0))
    analysis = analyse_with(Scan(page, space=SPACE), Pipeline(), likelihood)
    assert len(predict(analysis, np.where(analysis.components.cut_off, 2.0, -1.0))) == count
