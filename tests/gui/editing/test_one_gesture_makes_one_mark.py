"""A box, a lasso and a brush stroke."""

from faam_review.core.box import Box
from faam_review.core.marks import Origin
from faam_review.core.pixels import Pixels
from tests.support.driver import SHIFT, middle
from tests.support.written_page import (
    FAINT,
    LONG_LINE,
    MISSED,
    NOTES,
    ON_THE_NOTES,
    WORDS,
    masks,
    predicted,
    word,
)


def test_a_loose_box_round_a_prediction_gives_its_mask(editor):
    editor.drag_round(word(1).box.grown(20))
    (mark,) = editor.state.review.marks
    assert (mark.pixels, mark.origin) == (word(1), Origin.CONFIRMED)
    assert word(0) in predicted(editor)
    assert word(2) in predicted(editor)


def test_a_lasso_round_a_sentence_makes_one_mark_and_says_so_first(editor):
    editor.begin_drag((80, 40), (400, 40), (400, 105), (80, 105), (78, 50))
    assert editor.window.status.hint.text() == "Let go to merge these 3 marks."
    assert not masks(editor)
    editor.let_go()
    assert masks(editor) == [word(0) | word(1) | word(2)]
    editor.key("Ctrl+Z")
    assert not masks(editor)
    assert word(1) in predicted(editor)


def test_a_box_round_the_middle_of_a_prediction_leaves_its_two_ends(editor):
    left, centre, right = WORDS[0]
    before = len(predicted(editor))
    editor.drag_round(centre.box.grown(3))
    assert masks(editor) == [centre]
    assert left in predicted(editor)
    assert right in predicted(editor)
    assert len(predicted(editor)) == before + 1


def test_a_box_takes_missed_pencil_and_not_the_note_beside_it(editor):
    editor.drag_round(ON_THE_NOTES.box.grown(6))
    (mask,) = masks(editor)
    assert (mask & ON_THE_NOTES).area > 0.7 * ON_THE_NOTES.area
    assert not mask & NOTES


def test_a_box_finds_pencil_that_is_too_faint_for_the_threshold(editor):
    editor.drag_round(FAINT.box.grown(8))
    (mask,) = masks(editor)
    assert (mask & FAINT).area > 0.9 * FAINT.area
    assert not mask - FAINT.grown(2)


def test_a_box_on_bare_paper_stays_a_box_that_can_be_moved_and_resized(editor):
    editor.drag((800, 350), (900, 400))
    editor.click(850, 375)
    editor.drag((850, 375), (860, 395))
    editor.drag((910, 420), (950, 470))
    assert [mark.box for mark in editor.state.review.marks] == [Box(810, 370, 950, 470)]
    editor.key("Del")
    assert not editor.state.review.marks


def test_a_brush_stroke_over_several_strokes_makes_one_mark(editor):
    editor.key("B")
    editor.drag((95, 412), (200, 412))
    (mask,) = masks(editor)
    assert all(mask & stroke for stroke in MISSED)
    assert not mask - Pixels.union(MISSED)


def test_the_brush_adds_to_the_mark_that_it_starts_on_and_leaves_one_that_it_crosses(editor):
    editor.key("B")
    editor.drag(middle(WORDS[2][2]), (700, 110), (700, 160), (630, 430))
    (mask,) = masks(editor)
    assert not word(2) - mask
    assert mask & FAINT
    assert LONG_LINE in predicted(editor)


def test_with_shift_the_brush_erases(editor):
    editor.drag_round(LONG_LINE.box.grown(8))
    editor.key("B")
    editor.drag((760, 138), (810, 140), keys=SHIFT)
    (mask,) = masks(editor)
    assert 740 < mask.box.x1 < 760
    assert not editor.state.review.predicted & LONG_LINE
