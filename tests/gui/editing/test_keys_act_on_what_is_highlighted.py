"""Predictions are selected, accepted and rejected like marks, by pointer or by Tab."""

from faam_review.core.labels import Label
from faam_review.core.marks import Origin
from tests.support.driver import middle
from tests.support.pieces import largest_prediction


def predicted_boxes(user):
    return {mark.box for mark in user.state.review.proposed}


def test_a_key_takes_the_prediction_under_the_pointer_and_leaves_the_others(fresh):
    state = fresh.state
    first, second = (largest_prediction(state.review, rank) for rank in (0, 1))
    before = predicted_boxes(fresh)
    fixes = []
    state.fixed.connect(fixes.append)

    fresh.hover(*middle(first.pixels))
    shown_kind = state.suggested_kind(state.highlighted[0])
    fresh.key("A")
    fresh.hover(*middle(second.pixels))
    fresh.key("X")

    (mark,) = state.review.marks
    assert (mark.pixels, mark.origin, mark.kind) == (first.pixels, Origin.CONFIRMED, shown_kind)
    assert predicted_boxes(fresh) == before - {first.pixels.box, second.pixels.box}
    assert [(fix.pixels, fix.label) for fix in fixes] == [
        (first.pixels, Label.HANDWRITING),
        (second.pixels, Label.PRINT),
    ]


def test_a_selection_is_not_lost_to_the_mark_under_the_pointer(fresh):
    state = fresh.state
    fresh.key("Tab")
    (selected,) = state.highlighted
    other = next(mark for mark in state.review.proposed if mark.id != selected.id)
    fresh.hover(*middle(other.pixels))
    fresh.key("A")
    assert [mark.pixels for mark in state.review.marks] == [selected.pixels]


def test_tab_visits_every_mark_once_and_brings_it_into_view(fresh):
    state = fresh.state
    fresh.canvas.actual_size()
    visited = []
    for _ in state.review.proposed:
        fresh.key("Tab")
        visited.append(state.highlighted[0].box)
        assert fresh.canvas.in_view.box.meets(visited[-1])
    assert set(visited) == predicted_boxes(fresh)
    fresh.key("Shift+Tab")
    assert state.highlighted[0].box == visited[-2]


def test_after_tab_each_answer_goes_on_to_the_next_prediction(fresh):
    state = fresh.state
    first, _, third, fourth, *_ = state.review.in_reading_order(state.review.proposed)
    for key in ("Tab", "Return", "X", "Return"):
        fresh.key(key)
    assert [mark.box for mark in state.review.marks] == [first.box, third.box]
    assert [mark.box for mark in state.highlighted] == [fourth.box]
