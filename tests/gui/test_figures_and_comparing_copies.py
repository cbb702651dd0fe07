"""From marks to a figure, and two copies side by side."""

import pypdfium2
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from faam_review.core.pages import Status
from faam_review.gui.canvas.navigation import NOTCH
from faam_review.project.review import labelling, mark_edits
from faam_review.project.store.project import Project
from tests.support.cited_pages import draw_volume, fill, named
from tests.support.driver import LEFT, NO_BUTTON, NO_KEYS, SHIFT, middle, wait_until


@pytest.fixture
def user(user, shared_cache, own_home, monkeypatch, tmp_path):
    """With two copies open, which differ in what the last mark says."""
    monkeypatch.setenv("FAAM_REVIEW_CACHE", str(shared_cache))
    for name in ("a", "b"):
        draw_volume(tmp_path / "scans" / name, pages=1)
    with Project.open_or_create(tmp_path / "project") as project:
        fill(project, tmp_path / "scans")
        labelling.set_status(project, project.pages(), Status.DONE)
    user.open(tmp_path / "project")
    return user


def test_a_figure_is_copied_from_the_page_and_saved_from_the_gallery(user, monkeypatch, tmp_path):
    user.key("Ctrl+Shift+C")
    assert "First select" in user.news
    user.click(*middle(named(user.state.project, user.state.page, "first").pixels))
    user.key("Ctrl+Shift+C")
    user.settle()
    dialog = user.dialog
    assert dialog.caption.toPlainText().endswith("(bars 1–2 shown).")
    user.choose(dialog.extent, "Only")
    user.settle()
    assert dialog.caption.toPlainText() == "a, p. 1, system 1, bar 1: first in blue."
    plain = dialog.preview.picture
    user.press("Fade", dialog)
    user.settle()
    user.press("Copy", dialog)
    assert QApplication.clipboard().image() == dialog.preview.picture != plain
    QApplication.clipboard().clear()
    user.answer("Close")

    user.menu("Gallery")
    user.settle()
    user.pick(user.window.gallery.list, 3)
    user.pick(user.window.gallery.list, 4, SHIFT)
    user.menu("Make a figure…")
    user.settle()
    dialog = user.dialog
    assert dialog.faded.isChecked()
    assert "(b) p. 1, system 1, bar 1" in dialog.caption.toPlainText()
    dialog.caption.selectAll()
    user.type_into(dialog.caption, "Example 4")
    user.settle()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "fig. 1"), ""))
    for way in ("Save PNG", "Save PDF"):
        user.press(way, dialog)
        user.settle()
    assert Image.open(tmp_path / "fig. 1.png").width == dialog.preview.picture.width()
    assert pypdfium2.PdfDocument(tmp_path / "fig. 1.pdf")[0].get_textpage().get_text_range() == "Example 4"
    height = dialog.preview.picture.height()
    user.press("With the caption", dialog)
    user.settle()
    assert dialog.preview.picture.height() < height
    user.answer("Close")


def test_two_copies_move_together_and_a_difference_leads_to_its_page(user, monkeypatch):
    monkeypatch.setattr("faam_review.project.jobs.comparing.overlays.SAME_PLATE", 2)  # As if they were two editions.
    project = user.state.project
    second = project.pages()[1]
    mark_edits.describe(project, [named(project, second, "last").id], {"transcription": "<b>più</b>"})
    user.menu("Compare copies…")
    user.settle()
    dialog = user.dialog
    wait_until(dialog.isActiveWindow, 10)

    def places():
        return [place.text() for place in dialog.places]

    assert places() == 2 * ["p. 1, bar 1"]
    user.key("Right")
    spot = QPointF(50, 50)
    wheel = QWheelEvent(
        spot, spot, QPoint(), QPoint(0, -NOTCH), NO_BUTTON, NO_KEYS, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(dialog, wheel)
    assert places() == 2 * ["p. 1, bar 3"]
    QTest.mouseClick(dialog.strip, LEFT, NO_KEYS, dialog.strip.column(3).center().toPoint())
    assert places() == 2 * ["p. 1, bar 4"]
    pane = dialog.panes[1]
    QTest.mouseClick(pane, LEFT, NO_KEYS, pane.transform().map(QPoint(350, 93)))
    assert places() == 2 * ["p. 1, bar 2"]

    assert dialog.list.count() == 1
    lines = [line.strip() for line in dialog.list.item(0).text().splitlines()]
    assert lines == ["p. 1, bar 6", "Left only: last", "Right only: <b>più</b>"]
    user.key("Down")
    assert places() == 2 * ["p. 1, bar 6"]
    user.settle()
    QTest.mouseDClick(pane, LEFT, NO_KEYS, pane.transform().map(QPoint(570, 273)))
    user.settle()
    assert (user.dialog, user.state.page.id) == (None, second.id)

    mark_edits.describe(project, [named(project, second, "<b>più</b>").id], {"transcription": "Last."})
    user.menu("Compare copies…")
    user.settle()
    assert (user.dialog.places[0].text(), user.dialog.count.text()) == ("p. 1, bar 6", "No mark differs")
    user.answer("Close")
