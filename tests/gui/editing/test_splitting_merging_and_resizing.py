"""Marks and predictions are parted and joined, and keep what was said of them."""

from faam_review.core.pixels import Pixels
from tests.support.driver import SHIFT, middle
from tests.support.written_page import LONG_LINE, MISSED, TWO_PENS, WORDS, masks, predicted, word

SAID = {"kind": "slur", "note": "rubbed out"}


def describe(user, pixels, details):
    user.click(*middle(pixels))
    user.state.describe([mark.id for mark in user.state.selected], details)


def test_a_line_cuts_a_stroke_and_both_parts_keep_colour_kind_and_note(editor):
    describe(editor, LONG_LINE, SAID)
    editor.key("C")
    editor.drag((645, 120), (655, 145))
    editor.settle()
    left, right = masks(editor)
    assert left | right == LONG_LINE
    assert left.box.x1 < 656
    assert right.box.x0 > 644
    stored = editor.state.project.marks(editor.state.page)
    assert [(mark.kind, mark.note, mark.colour) for mark in stored] == [("slur", "rubbed out", "grey")] * 2
    assert editor.menu_item("Mark").isChecked()


def test_a_prediction_is_given_a_kind_by_key_and_so_accepted(editor):
    fixes = []
    editor.state.fixed.connect(fixes.append)
    editor.hover(*middle(LONG_LINE))
    editor.key("K")
    assert editor.state.selection.is_firm
    editor.type(editor.page_view.mark_form.fields["kind"], "glissando")
    (mark,) = editor.state.review.marks
    assert (mark.pixels, mark.kind) == (LONG_LINE, "glissando")
    assert editor.state.highlighted == [mark]
    assert [(fix.pixels, fix.kind) for fix in fixes] == [(LONG_LINE, "glissando")]


def test_a_line_that_misses_changes_nothing(editor):
    editor.key("C")
    editor.drag((880, 400), (900, 450))
    assert editor.news == "That line parts no mark."
    assert editor.state.undo_title() is None


def test_a_mark_of_two_pens_is_split_by_colour(editor):
    describe(editor, TWO_PENS["red"], SAID)
    editor.key("Shift+S")
    editor.settle()
    assert masks(editor) == [TWO_PENS["pencil"], TWO_PENS["red"]]
    stored = editor.state.project.marks(editor.state.page)
    assert {(mark.colour, mark.note) for mark in stored} == {("grey", "rubbed out"), ("red", "rubbed out")}


def test_one_key_parts_a_row(editor):
    editor.hover(*middle(WORDS[1][0]))
    editor.key("S")
    assert masks(editor) == WORDS[1]


def test_a_part_that_is_boxed_out_of_a_mark_keeps_its_words(editor):
    describe(editor, WORDS[0][0], SAID)
    editor.key("Esc")
    editor.drag_round(WORDS[0][2].box.grown(4))
    assert masks(editor) == [WORDS[0][0] | WORDS[0][1], WORDS[0][2]]
    assert [mark.note for mark in editor.state.review.marks] == ["rubbed out"] * 2


def test_a_drag_from_a_mark_to_a_prediction_merges_them(editor):
    describe(editor, WORDS[0][0], SAID)
    editor.key("Esc")
    editor.drag(middle(WORDS[0][1]), middle(WORDS[1][1]))
    (mark,) = editor.state.review.marks
    assert (mark.pixels, mark.kind, mark.note) == (word(0) | word(1), "slur", "rubbed out")
    assert word(2) in predicted(editor)


def test_a_box_whose_corners_happen_to_lie_on_marks_merges_nothing(editor):
    editor.drag((160, 60), (300, 84))
    assert masks(editor) == [word(1)]


def test_a_slanting_drag_from_mark_to_mark_merges_them(editor):
    editor.drag(middle(TWO_PENS["red"]), (700, 135))
    assert masks(editor) == [LONG_LINE | Pixels.union(TWO_PENS.values())]


def test_a_box_takes_the_tips_that_it_has_cut_off(editor):
    editor.drag((595, 115), (788, 155))
    assert masks(editor) == [LONG_LINE]


def test_a_line_along_missed_strokes_makes_one_mark_of_them(editor):
    editor.drag((90, 412), (200, 412))
    assert masks(editor) == [Pixels.union(MISSED)]


def test_a_merge_leaves_the_long_line_that_it_only_crosses(editor):
    editor.drag(middle(TWO_PENS["red"]), (640, 160), (400, 160), middle(WORDS[2][2]))
    assert masks(editor) == [word(2) | Pixels.union(TWO_PENS.values())]
    assert LONG_LINE in predicted(editor)


def test_several_are_selected_with_shift_and_answered_at_once(editor):
    editor.drag_round((word(0) | word(1)).box.grown(8), keys=SHIFT)
    editor.click(*middle(WORDS[2][0]), SHIFT)
    editor.click(*middle(WORDS[1][0]), SHIFT)
    editor.key("M")
    assert masks(editor) == [word(0) | word(2)]


def test_a_predictions_handles_crop_it_and_take_in_more(editor):
    def pull_right_edge(by):
        box = editor.state.selected[0].box.grown(5 * editor.canvas.point)
        editor.drag((box.x1, box.y1), (box.x1 + by, box.y1))

    editor.click(*middle(WORDS[0][0]))
    pull_right_edge(-24)
    assert masks(editor) == [WORDS[0][0] | WORDS[0][1]]
    pull_right_edge(130)
    assert masks(editor) == [word(0) | word(1)]
