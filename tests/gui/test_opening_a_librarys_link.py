"""Paste a link, choose pages, and review the first while the rest arrive."""

import json
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog

from faam_review.gui.dialogs.library.sheet import LANES
from tests.support.driver import LEFT, NO_KEYS, wait_until
from tests.support.library import Reply, drawn_page

SHIFT = Qt.KeyboardModifier.ShiftModifier


def paste(user, link):
    """Returns the dialog, once the library has answered."""
    QApplication.clipboard().setText(link)
    user.key("Ctrl+V")
    wait_until(lambda: user.dialog and not user.dialog.busy.isVisible())
    return user.dialog


def names(user):
    return [user.state.pages[page_id].name for page_id in user.page_view.pages.ids]


@pytest.fixture
def hold(library):
    """A function that keeps the server silent about one image, and returns the event that ends this."""
    release = threading.Event()

    def silent_about(number):
        library.interfere = lambda path: release.wait() and None if path == f"/iiif/{number}/info.json" else None
        return release

    yield silent_about
    release.set()


def test_of_600_pages_only_those_in_view_are_asked_for_and_only_the_chosen_fetched(user, library):
    library.images = [drawn_page(0)] * 600
    address = library.publish(library.manifest(title="<b>Sonata</b> & more"))
    dialog = paste(user, f"{library.site}/viewer?manifest={address}&canvas={library.site}/canvas/301")
    sheet = dialog.sheet
    assert (dialog.title.text(), dialog.ok.text()) == ("Sonata & more", "Fetch all 600 pages")
    wait_until(lambda: 300 in sheet.pages.pictures and not any(map(user.state.jobs.is_busy, LANES)))
    assert 301 in library.images_asked()
    assert all(abs(number - 301) < 35 for number in library.images_asked())
    assert not sheet.pages.pictures[300].isNull()

    for row, keys in ((300, NO_KEYS), (303, SHIFT), (301, NO_KEYS)):
        user.pick(sheet, row, keys)
    assert (dialog.numbers.text(), dialog.ok.text()) == ("301, 303-304", "Fetch 3 pages")
    user.type_into(dialog.numbers, ", 700")
    assert (dialog.advice.text(), dialog.ok.isEnabled()) == ("This volume has the images 1 to 600.", False)
    user.type(dialog.numbers, "302")
    user.settle()
    assert names(user) == ["0302.jpg"]
    assert user.window.windowTitle().startswith("Sonata & more – ")
    assert "f. 151v" in user.window.status.page_name.text()


def test_the_first_page_is_reviewed_while_the_rest_arrive(user, library, hold, tmp_path, monkeypatch):
    release = hold(2)
    paste(user, library.publish(library.manifest()))
    user.answer("Fetch all 3")
    wait_until(lambda: user.state.review)
    assert user.window.status.fetch.words.text() == "Fetching 2 of 3"
    user.key("Ctrl+Return")
    assert "on its way" in user.news
    release.set()
    user.settle()
    assert user.state.page.name == "0002.jpg"
    assert names(user) == ["0001.jpg", "0002.jpg", "0003.jpg"]
    assert not user.window.status.fetch.isVisible()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "marks.json"), ""))
    user.key("Ctrl+E")
    user.choose(user.dialog.format, "IIIF manifest")
    assert not user.dialog.base_url.isVisible()
    user.answer("Export")
    user.settle()
    assert json.loads((tmp_path / "marks.json").read_text())["items"][0]["annotations"]


def test_cancel_and_closing_leave_resume_and_a_failure_is_told_without_a_dialog(user, library, hold):
    release = hold(2)
    address = library.publish(library.manifest())
    paste(user, address)
    user.answer("Fetch")
    wait_until(lambda: "/iiif/2/info.json" in library.asked)
    user.press("Cancel", user.window.status.fetch)
    user.settle()
    assert user.window.status.fetch.words.text() == "2 pages still to fetch"
    user.press("Resume")
    wait_until(lambda: library.asked.count("/iiif/2/info.json") == 2)
    folder = user.state.project.folder
    user.quit()  # It does not wait for the silent server.

    release.set()
    library.interfere = lambda path: Reply(404) if path.startswith("/iiif/3") else None
    library.asked.clear()
    user.start()
    user.open(folder)
    assert not library.asked
    user.press("Resume")
    user.settle()
    assert (names(user), user.dialog) == (["0001.jpg", "0002.jpg"], None)
    assert user.news == "Fetched 1 page. 1 page did not come."
    user.press("Why?")
    assert "Image 3 (2r) of Sonata: 127.0.0.1 has nothing" in user.answer()
    user.press_named("Do without the rest")
    user.settle()
    assert not user.window.status.fetch.isVisible()

    library.interfere = lambda path: None
    paste(user, address)
    user.answer("Fetch 1 page")
    user.settle()
    assert (user.state.project.folder, len(names(user))) == (folder, 3)


def test_a_dropped_collection_leads_to_a_volume_that_joins_the_open_project(user, library, tmp_path):
    drawn_page(4).save(tmp_path / "own.png")
    user.open(tmp_path / "own.png")
    volume = {"id": library.publish(library.manifest()), "type": "Manifest", "label": {"en": ["Violin"]}}
    dragged = QMimeData()
    dragged.setUrls([QUrl(library.publish({"type": "Collection", "items": [volume]}, "/all"))])
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, dragged, LEFT, NO_KEYS))
    user.settle()
    dialog = user.dialog
    assert ("collection" in dialog.headline.text(), dialog.ok.isEnabled()) == (True, False)
    user.pick(dialog.leads, 0)
    wait_until(dialog.sheet.isVisible)
    user.pick(dialog.sheet, 1)
    user.press("Add them to the open project")
    user.answer("Fetch 1 page")
    user.settle()
    assert sorted(names(user)) == ["0002.jpg", "own.png"]
    assert user.state.page.name == "own.png"
