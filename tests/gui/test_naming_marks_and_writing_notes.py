"""The form beside the page: suggested kinds, the user's own, and notes of several lines."""

import pytest

from faam_review.core.marks import Origin
from faam_review.project.store.project import Project


@pytest.fixture
def form(fresh):
    """With the page's first prediction selected."""
    fresh.key("Tab")
    return fresh.page_view.mark_form


def write_two_lines(user, form):
    """With letters that are keys of the page, too."""
    note = form.fields["note"]
    note.setFocus()
    user.type_into(note, "a dx h7")
    user.key("Shift+Return")
    user.type_into(note, "<b>erased")
    return "a dx h7\n<b>erased"


def test_a_suggested_kind_is_only_stored_when_it_is_confirmed(fresh, form):
    state = fresh.state
    kind = next(one.kind for one in state.review.predictions if one.pixels == state.selected[0].pixels)
    assert (form.fields["kind"].text(), form.fields["kind"].placeholderText()) == ("", f"{kind}?")

    fresh.type(form.fields["hand"], "Clara")
    fresh.settle()
    (mark,) = state.review.marks
    assert (mark.origin, mark.hand, mark.kind) == (Origin.CONFIRMED, "Clara", "")
    assert fresh.canvas.hasFocus()

    shown = form.fields["kind"].placeholderText()
    fresh.press("Confirm the kind")
    assert [f"{mark.kind}?" for mark in state.review.marks] == [shown]
    assert not form.confirm.isVisible()


def test_the_users_word_is_suggested_for_predictions_on_other_pages_until_it_is_undone(at_work):
    state = at_work.state

    def suggested():
        return {state.suggested_kind(mark) for mark in state.review.proposed}

    at_work.go_to("simulated-1")
    state.select([mark.id for mark in state.review.marks])
    at_work.type(at_work.page_view.mark_form.fields["kind"], "Zeichen")
    at_work.go_to("simulated-4")
    assert "Zeichen" in suggested()
    assert not state.review.marks

    state.undo()
    at_work.go_to("simulated-4")
    assert suggested() <= set(state.project.settings.kinds)


def test_a_note_has_several_lines_and_escape_gives_the_keys_back(fresh, form):
    written = write_two_lines(fresh, form)
    assert not fresh.state.review.marks

    fresh.key("Esc")
    assert [mark.note for mark in fresh.state.selected] == [written]
    assert fresh.canvas.hasFocus()


def test_a_note_is_kept_when_the_page_is_turned(fresh, form):
    state = fresh.state
    page = state.page
    written = write_two_lines(fresh, form)
    fresh.menu("Previous page")
    assert state.page.id != page.id
    assert [mark.note for mark in state.project.marks(page)] == [written]


def test_a_note_in_the_gallery_is_kept_when_the_window_is_closed(at_work, folder):
    gallery = at_work.window.gallery
    at_work.key("Ctrl+2")
    at_work.settle()
    at_work.pick(gallery.list, 0)
    written = write_two_lines(at_work, gallery.form)
    (picked,) = gallery.selected

    at_work.window.close()

    with Project(folder) as project:
        assert {mark.id: mark.note for mark in project.marks(project.pages()[0])}[picked] == written
