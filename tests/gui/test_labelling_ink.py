"""A click, a drag, the lasso, the brush and the eraser."""

from faam_review.core.labels import Label
from tests.support.driver import SHIFT, middle
from tests.support.pieces import largest_prediction, loose_print, staff


def test_hover_tells_and_a_click_flips_until_it_is_undone(at_work):
    hint = at_work.window.status.hint
    at = middle(loose_print(at_work.state.review))
    at_work.hover(*at)
    assert hint.text().startswith("Print, by the ground truth · score 0.")
    at_work.click(*at)
    assert hint.text().startswith("Handwriting, by your correction")
    at_work.key("Ctrl+Z")
    assert at_work.label_at(*at) is Label.PRINT
    at_work.key("Ctrl+Shift+Z")
    assert at_work.label_at(*at) is Label.HANDWRITING


def test_a_click_on_a_system_takes_only_a_stroke(fresh):
    system = staff(fresh.state.review)
    fresh.click(*middle(system))
    (mark,) = fresh.state.review.marks
    assert 0 < mark.pixels.area < system.area / 30


def test_a_right_click_offers_the_rarer_labels_and_takes_them_away(fresh):
    at = middle(loose_print(fresh.state.review))
    fresh.wheel(*at, 8)
    fresh.right_click(*at, "Label as stain or noise")
    assert fresh.label_at(*at) is Label.STAIN
    fresh.right_click(*at, "Take my label away")
    assert fresh.label_at(*at) is Label.PRINT


def test_lasso_and_drag_label_many_pieces(fresh):
    predicted = largest_prediction(fresh.state.review).pixels
    x0, y0, x1, y1 = predicted.box.grown(12)
    fresh.drag((x0, y0), (x1, y1), keys=SHIFT)
    assert fresh.label_at(*middle(predicted)) is Label.PRINT
    fresh.key("L")
    fresh.choose(fresh.window.tool_options.label, "Stain")
    fresh.drag((x0, y0), (x1, y0), (x1, y1), (x0, y1))
    assert fresh.label_at(*middle(predicted)) is Label.STAIN


def test_the_brush_keeps_to_ink(fresh):
    x, y = middle(staff(fresh.state.review))
    fresh.key("B")
    fresh.drag((x - 60, y), (x + 60, y))
    review = fresh.state.review
    painted = review.marks[0].pixels
    assert painted
    assert not painted - review.analysis.components.runs


def test_a_stroke_off_ink_is_cut_by_the_eraser_split_and_merged_again(fresh):
    state = fresh.state
    fresh.key("B")
    fresh.press("Off ink too")
    fresh.drag((100, 30), (400, 30))
    assert state.review.marks[0].box.width > 300

    fresh.key("E")
    fresh.drag((250, 0), (250, 70))
    fresh.key("R")
    fresh.click(150, 30)
    fresh.key("S")
    left, right = sorted(state.review.marks, key=lambda mark: mark.box)
    assert left.box.x1 < 250 < right.box.x0

    fresh.click(350, 30, SHIFT)
    fresh.key("M")
    assert [mark.pixels for mark in state.review.marks] == [left.pixels | right.pixels]
