"""The tools, the strip, the gallery and Insights, through real clicks and keys."""

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QTableWidget

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import Origin
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.gui.widgets import theme
from tests.support.driver import SHIFT, middle
from tests.support.pieces import largest_prediction, loose_print, staff


@pytest.fixture
def fresh(at_work):
    """On the page that has no ground truth."""
    at_work.go_to("simulated-4")
    return at_work


def test_a_click_on_a_system_takes_only_a_stroke(fresh):
    system = staff(fresh.state.review)
    fresh.click(*middle(system))
    (mark,) = fresh.state.review.marks
    assert 0 < mark.pixels.area < system.area / 30


def test_lasso_and_drag_label_many_pieces(fresh):
    box = largest_prediction(fresh.state.review).pixels.box.grown(12)
    at = middle(largest_prediction(fresh.state.review).pixels)
    fresh.drag(box[:2], box[2:], keys=SHIFT)
    assert fresh.label_at(*at) is Label.PRINT
    fresh.key("L")
    fresh.choose(fresh.window.tool_options.label, "Stain")
    fresh.drag(box[:2], (box.x1, box.y0), box[2:], (box.x0, box.y1))
    assert fresh.label_at(*at) is Label.STAIN


def test_the_brush_keeps_to_ink_unless_told_and_the_eraser_cuts_a_stroke(fresh):
    state, (x, y) = fresh.state, middle(staff(fresh.state.review))
    fresh.key("B")
    fresh.drag((x - 60, y), (x + 60, y))
    painted = state.review.marks[0].pixels
    assert painted and not painted - state.review.analysis.components.runs
    fresh.key("Ctrl+Z")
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


def test_boxes_and_polygons_are_drawn_moved_resized_and_deleted(fresh):
    state = fresh.state
    fresh.key("R")
    fresh.drag((100, 100), (300, 200))
    fresh.drag((200, 150), (250, 170))
    fresh.drag((350, 220), (400, 300))
    assert [mark.box for mark in state.review.marks] == [Box(150, 120, 400, 300)]
    fresh.key("Del")
    fresh.key("P")
    for corner in ((100, 100), (300, 120), (200, 300)):
        fresh.click(*corner)
    fresh.key("Return")
    fresh.key("R")
    fresh.drag((200, 300), (220, 400))
    assert [mark.rings for mark in state.review.marks] == [(((100, 100), (300, 120), (220, 400)),)]


def test_enter_and_x_work_through_the_strip_without_the_mouse(fresh):
    state, strip = fresh.state, fresh.page_view.to_check
    first, second = strip.model.entries[:2]
    fresh.key("Return")
    assert not state.review.marks and strip.current is first
    assert fresh.canvas.in_view.box.within(first.box) == first.box and not fresh.canvas.fitted
    fresh.key("Return")
    fresh.key("X")
    fresh.settle()
    assert [(mark.box, mark.origin) for mark in state.review.marks] == [(first.box, Origin.CONFIRMED)]
    assert state.review.truth.corrections[Label.PRINT] == second.subject.pixels


def test_the_strip_leads_through_all_pages(at_work):
    strip = at_work.page_view.to_check
    at_work.choose(strip.scope, "All pages")
    at_work.settle()
    row = next(at for at, finding in enumerate(strip.model.entries) if finding.page != at_work.state.page.id)
    finding = strip.model.entries[row]
    at_work.pick(strip.list, row)
    at_work.settle()
    at_work.key("X")
    at_work.settle()
    assert at_work.state.pages[finding.page].status is Status.IN_PROGRESS
    assert finding.key not in [entry.key for entry in strip.model.entries]


def test_a_page_that_is_done_keeps_its_marks_under_any_later_model(fresh):
    state, page, predicted = fresh.state, fresh.state.page, len(fresh.state.review.predictions)
    fresh.hover(*middle(largest_prediction(state.review).pixels))
    fresh.key("A")
    assert len(state.review.marks) == 1
    fresh.key("D")
    assert f"{predicted - 1} predictions" in fresh.answer("Accept as handwriting")
    assert state.page.name == "simulated-1.jpg" and fresh.page_view.pages.progress.text() == "1 of 4 finished"
    marks = state.project.marks(page)
    fresh.key("Ctrl+R")
    fresh.settle()
    fresh.choose(fresh.page_view.pages.filter, "Done")
    fresh.go_to("simulated-4")
    assert fresh.page_view.pages.model.ids == [page.id]
    assert state.review.marks == marks and len(marks) == predicted and not state.review.predictions
    assert Label.UNKNOWN not in state.review.said[0]


def test_tightening_shows_a_preview_and_spares_the_boxes_that_are_clicked(at_work):
    rough = at_work.state.review.marks
    at_work.key("T")
    at_work.settle()
    found = at_work.dialog.tightenings
    assert at_work.state.review.marks == rough
    at_work.pick(at_work.dialog.list, 0)
    at_work.answer("Tighten")
    tight = {mark.id: mark for mark in at_work.state.review.marks if not mark.is_rough}
    assert set(tight) == {one.mark.id for one in found[1:]} != set()
    assert all(tight[one.mark.id].region & Pixels.of_box(one.mark.box) for one in found[1:])
    at_work.key("Ctrl+Z")
    assert at_work.state.review.marks == rough


def test_a_mark_is_described_and_its_hand_becomes_a_layer(fresh):
    at, form = middle(loose_print(fresh.state.review)), fresh.page_view.layers_panel.mark
    fresh.click(*at)
    fresh.key("R")
    fresh.click(*at)
    details = {"kind": "fingering", "hand": "<b>A & B", "transcription": "1 2 x", "note": "'); DROP TABLE marks; --"}
    for name, words in details.items():
        fresh.type(form.fields[name], words)
    (mark,) = fresh.state.review.marks
    assert {name: getattr(mark, name) for name in details} == details
    fresh.key("Esc")
    fresh.settle()
    before = fresh.picture()
    fresh.press("Hand: <b>A")
    assert (fresh.picture() != before).any()


def test_the_gallery_relabels_many_filters_and_jumps(at_work):
    gallery = at_work.window.gallery
    at_work.key("Ctrl+2")
    at_work.settle()
    count = len(gallery.ids)
    assert count == sum(page.marks for page in at_work.state.pages.values())
    at_work.pick(gallery.list, count - 3)
    at_work.pick(gallery.list, count - 1, SHIFT)
    at_work.type(gallery.form.fields["kind"], "down-bow")
    at_work.settle()
    at_work.choose(gallery.filters["kind"], "down-bow")
    at_work.settle()
    assert len(gallery.ids) == 3
    at_work.pick(gallery.list, 2)
    at_work.press("Show on its page")
    at_work.settle()
    assert at_work.state.page.name == "simulated-3.jpg" and at_work.state.selected[0].kind == "down-bow"


def test_insights_open_examples_apply_the_search_and_save_a_report(at_work, tmp_path, monkeypatch):
    insights = at_work.window.insights
    at_work.key("Ctrl+3")
    at_work.settle()
    words = " ".join(label.text() for label in insights.findChildren(QLabel))
    assert "The model finds" in words and "too few to tell" in words
    for title in ("Ink", "Features", "Collection", "Model"):
        at_work.tab(title, insights.tabs)
    at_work.settle()
    matrix = next(t for t in insights.findChildren(QTableWidget) if t.accessibleName() == "Confusion matrix")
    at_work.pick(matrix, 1, column=2)
    assert len(insights.model.entries) == int(matrix.item(1, 2).text()) > 0
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "report.html"), ""))
    at_work.press("Save as a report")
    assert "<svg" in (tmp_path / "report.html").read_text()
    at_work.press("Use the best")
    at_work.settle()
    assert (
        at_work.state.project.models.active("default").about["svm"]["c"]
        == insights.figures["components"]["search"][0]["c"]
    )
    at_work.pick(insights.examples, 0)
    assert at_work.window.views.current == "Page" and at_work.canvas.overlay.focus == insights.model.entries[0][1]


def test_the_theme_and_the_layout_are_remembered(at_work, folder):
    at_work.menu("Dark")
    at_work.page_view.setSizes([0, 1000, 366])
    at_work.key("F1")
    assert "Hold H    " in [label.text() for label in at_work.dialog.findChildren(QLabel)]
    at_work.quit()
    QApplication.setPalette(QApplication.style().standardPalette())
    at_work.start()
    at_work.open(folder)
    assert theme.is_dark() and at_work.page_view.sizes()[0] == 0
