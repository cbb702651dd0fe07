"""Where the pointer rests, frames show what larger and smaller would give, and a loupe shows small ink."""

from PySide6.QtCore import Qt

from tests.support.driver import CONTROL, middle
from tests.support.written_page import DOT, LONG_LINE, WORDS, masks, word


def changed_area(user, before):
    """Of the canvas, in square screen points."""
    return (user.picture() != before).any(axis=2).sum()


def test_each_key_gives_what_its_frame_has_shown(editor):
    at = middle(WORDS[0][0])
    editor.hover(*at)
    without_frames = editor.picture()
    look = editor.linger(*at)
    assert changed_area(editor, without_frames)
    assert (look.larger, look.smaller) == ((word(0) | word(1)).box, None)
    editor.key("]")
    assert masks(editor) == [word(0) | word(1)]

    assert editor.linger(*at).smaller == word(0).box
    editor.key("[")
    assert masks(editor) == [word(0)]


def test_smaller_keeps_the_part_that_the_pointer_has_moved_on_to(editor):
    editor.linger(*middle(WORDS[0][0]))
    editor.hover(*middle(WORDS[0][2]))
    editor.key("[")
    (mask,) = masks(editor)
    assert mask & WORDS[0][2]
    assert not mask & WORDS[0][0]


def test_only_small_ink_gets_a_loupe(editor):
    def area_added_by_lingering(at):
        editor.hover(*at)
        before = editor.picture()
        editor.linger(*at)
        return changed_area(editor, before)

    assert area_added_by_lingering(middle(DOT)) > 800
    assert area_added_by_lingering(middle(LONG_LINE)) < 800


def test_a_pointer_that_is_left_on_the_staff_brings_up_nothing(editor):
    assert editor.linger(600, 216) is None


def test_dragging_the_page_leaves_no_mark_highlighted_where_the_drag_began(editor):
    editor.drag(middle(WORDS[0][0]), (700, 300), button=Qt.MouseButton.MiddleButton)
    assert not editor.state.highlighted


def test_no_key_changes_a_mark_that_is_scrolled_out_of_sight(editor):
    editor.drag_round(word(0).box.grown(6))
    editor.wheel(900, 480, 8, CONTROL)
    editor.key("X")
    assert masks(editor) == [word(0)]
