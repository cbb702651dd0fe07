"""Boxes and polygons, their tightening, and what is said about a mark."""

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from tests.support.driver import middle
from tests.support.pieces import loose_print


def test_enter_ends_a_polygon_and_its_corners_can_be_moved(fresh):
    fresh.key("P")
    for corner in ((100, 100), (300, 120), (200, 300)):
        fresh.click(*corner)
    fresh.key("Return")
    fresh.drag((200, 300), (220, 400))
    (mark,) = fresh.state.review.marks
    assert mark.rings == (((100, 100), (300, 120), (220, 400)),)


def test_escape_drops_a_polygon_and_a_double_click_ends_one(fresh):
    fresh.key("P")
    fresh.click(600, 600)
    fresh.key("Esc")
    fresh.key("P")
    fresh.click(100, 100)
    fresh.click(300, 120)
    fresh.double_click(200, 300)
    (mark,) = fresh.state.review.marks
    assert mark.rings == (((100, 100), (300, 120), (200, 300)),)


def test_tightening_shows_a_preview_and_spares_the_boxes_that_are_clicked(at_work):
    rough = at_work.state.review.marks
    at_work.key("T")
    at_work.settle()
    wanted = [tightening.mark for tightening in at_work.dialog.tightenings[1:]]
    assert wanted
    assert at_work.state.review.marks == rough

    at_work.pick(at_work.dialog.list, 0)
    at_work.answer("Tighten")
    tight = {mark.id: mark for mark in at_work.state.review.marks if not mark.is_rough}
    assert set(tight) == {mark.id for mark in wanted}
    assert all(tight[mark.id].region & Pixels.of_box(mark.box) for mark in wanted)

    at_work.key("Ctrl+Z")
    assert at_work.state.review.marks == rough


def test_a_mark_is_described_and_its_hand_becomes_a_layer(fresh):
    at = middle(loose_print(fresh.state.review))
    fresh.click(*at)
    fresh.click(*at)
    form = fresh.page_view.mark_form
    details = {"kind": "fingering", "hand": "<b>A & B", "transcription": "1 2 x", "note": "'); DROP TABLE marks; --"}
    for name, words in details.items():
        fresh.type(form.fields[name], words)
    (mark,) = fresh.state.review.marks
    assert {name: getattr(mark, name) for name in details} == details

    fresh.key("Esc")
    fresh.settle()
    before = fresh.picture()
    fresh.tab("Layers")
    fresh.press("Hand: <b>A")
    assert (fresh.picture() != before).any()


def test_a_page_with_thousands_of_marks_can_be_worked_on(user, project):
    page = project.pages()[3]
    with project.edit("Draw many boxes") as edit:
        for y in range(0, 30 * 28, 28):
            for x in range(0, 100 * 18, 18):
                edit.add_mark(page.id, Mark.of(Box(x, y, x + 14, y + 14), Origin.DRAWN))
    user.open(project.folder)
    user.go_to(page.name)
    user.click(907, 287)
    assert [mark.box for mark in user.state.selected] == [Box(900, 280, 914, 294)]
    user.key("Del")
    assert user.state.page.marks == 2999
    assert len(user.canvas.view.allChildren()) < 20  # No item for each mark.
