"""What a click on missed handwriting takes is shown first, and keys make it larger and smaller."""

from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from tests.support.driver import SHIFT, middle
from tests.support.written_page import FAINT, MISSED, NOTES, ON_THE_NOTES, STAFF, WORDS, masks, predicted, word


def test_pencil_is_taken_without_the_notehead_and_the_beam_that_it_touches(editor):
    editor.click(265, 290)
    (mask,) = masks(editor)
    assert (mask & ON_THE_NOTES).area > 0.8 * ON_THE_NOTES.area
    assert not mask & NOTES
    assert (mask & STAFF).area < 20


def test_pencil_that_the_threshold_lost_can_be_clicked(editor):
    editor.click(*middle(FAINT))
    (mask,) = masks(editor)
    assert (mask & FAINT).area > 0.9 * FAINT.area


def test_hovering_shows_what_the_click_then_takes(editor):
    bare = editor.picture()
    editor.hover(*middle(MISSED[0]))
    rows, columns = (editor.picture() != bare).any(axis=2).nonzero()
    assert not masks(editor)
    editor.click(*middle(MISSED[0]))
    (mask,) = masks(editor)
    assert mask == MISSED[0] | MISSED[1]
    assert abs(columns.max() - editor.canvas.to_screen(*mask.box[2:]).x()) < 6
    assert abs(rows.min() - editor.canvas.to_screen(*mask.box[:2]).y()) < 6


def test_keys_make_the_offer_smaller_or_larger_before_the_click(editor):
    at = middle(MISSED[0])
    for key, taken in (("[", MISSED[0]), ("]", Pixels.union(MISSED))):
        editor.hover(*at)
        editor.key(key)
        assert not masks(editor)
        editor.click(*at)
        assert masks(editor) == [taken]
        editor.key("Ctrl+Z")


def test_a_prediction_grows_over_its_neighbour_and_lets_it_go_again(editor):
    editor.click(*middle(WORDS[0][0]))
    editor.key("]")
    assert masks(editor) == [word(0) | word(1)]
    editor.key("[")
    assert masks(editor) == [word(0)]
    assert word(1) in predicted(editor)


def test_ink_that_was_just_rejected_is_not_offered_until_the_pointer_moves(editor):
    at = middle(WORDS[1][0])
    editor.hover(*at)
    editor.key("X")
    assert word(1) not in predicted(editor)
    assert not editor.offered
    editor.hover(*at)
    assert editor.offered == word(1)


def test_with_shift_a_click_adds_a_stroke_to_the_selected_mark(editor):
    editor.click(*middle(MISSED[0]))
    editor.click(*middle(MISSED[2]), SHIFT)
    assert masks(editor) == [Pixels.union(MISSED)]


def test_a_right_click_offers_the_rarer_labels_and_takes_them_away(editor):
    at = middle(MISSED[2])
    editor.right_click(*at, "This is a stain")
    assert editor.label_at(*at) is Label.STAIN
    editor.right_click(*at, "Forget")
    assert editor.label_at(*at) is Label.PRINT
    editor.right_click(*middle(WORDS[1][0]), "Accept")
    assert masks(editor) == [word(1)]
