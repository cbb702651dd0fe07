"""Open a library's link, however it comes, and say how the fetch has gone."""

from functools import partial

from PySide6.QtCore import QMimeData, QObject
from PySide6.QtWidgets import QApplication, QWidget

from faam_review.core.text import counted
from faam_review.formats.libraries.links import leads_to_the_web
from faam_review.formats.libraries.volumes import Canvas, Volume
from faam_review.gui.actions.project_files import ProjectFiles
from faam_review.gui.dialogs.library.dialog import LibraryDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.message import message
from faam_review.project.jobs.libraries.fetching import Fetch
from faam_review.project.jobs.libraries.ordering import make_own_project


def link_among(data: QMimeData) -> str:
    """Of what is dragged. A IIIF logo may carry its manifest as text, and as its address only that of its picture."""
    given = [data.text(), *(url.toEncoded().toStdString() for url in data.urls())]
    links = [text for text in given if leads_to_the_web(text)]
    likely = [link for link in links if "manifest" in link.lower() or "iiif-content" in link]
    is_a_file_too = any(url.isLocalFile() for url in data.urls())  # A picture that is dragged out of a browser.
    return next(iter(likely if is_a_file_too else likely + links), "")


class LibraryLinks(QObject):
    def __init__(self, parent: QWidget, state: WindowState, files: ProjectFiles) -> None:
        super().__init__(parent)
        self._parent = parent
        self._state = state
        self._files = files
        state.fetching.ended.connect(self._report)

    def ask(self, link: str = "") -> None:
        """No server is asked for what merely lies on the clipboard."""
        dialog = LibraryDialog(self._parent, self._state, self._take)
        dialog.open()
        if link:
            dialog.open_link(link)

    def paste(self) -> None:
        copied = QApplication.clipboard().text()
        if leads_to_the_web(copied):
            self.ask(copied)
        else:
            self._state.told.emit("There is no link to paste. Copy the address of a library’s IIIF manifest first.")

    def _take(self, volume: Volume, canvases: list[Canvas], is_for_open_project: bool) -> None:
        order = partial(self._state.fetching.order, volume, canvases)
        if is_for_open_project:
            order()
        else:
            self._state.jobs.start("open", lambda _: make_own_project(volume), partial(self._files.open, then=order))

    def _report(self, fetch: Fetch) -> None:
        """The user may be in the middle of a mark, so only one who has no page to work on gets a dialog."""
        state = self._state
        news = f"Fetched {counted(fetch.arrived, 'page')}."
        if fetch.problems:
            news += f" {counted(state.fetching.waiting, 'page')} did not come."
        if fetch.notes:
            news += f" {len(fetch.notes):,} came only in a smaller size."
        details = fetch.problems + fetch.notes
        explain = partial(message, self._parent, news, details=details, warning=bool(fetch.problems))
        if details and not state.pages:
            explain()
        elif details:
            state.offered.emit(news, {"Why?": explain})
        elif fetch.arrived:
            state.told.emit(f"{news} They are saved in {state.project.folder}.")
