"""The main window. It only wires the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from faam_review.gui.actions.file_actions import FileActions
from faam_review.gui.actions.menus import Menus
from faam_review.gui.actions.page_actions import PageActions
from faam_review.gui.actions.table import commands
from faam_review.gui.actions.toolbar import ToolBar
from faam_review.gui.panels.status_bar import StatusBar
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.gallery import Gallery
from faam_review.gui.views.insights import Insights
from faam_review.gui.views.page import PageView
from faam_review.gui.views.welcome import Welcome
from faam_review.gui.widgets.banner import Banner
from faam_review.gui.widgets.parts import message
from faam_review.gui.widgets.theme import apply_theme
from faam_review.shipped import VERSION, resource

NAME = "FAAM Review"


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        stored = QSettings()
        self.theme = str(stored.value("theme", "System"))
        apply_theme(self.theme)
        self.state = state = WindowState(self)
        pictures = Pictures(state)
        self.welcome, self.page_view = Welcome(), PageView(state, pictures)
        self.gallery, self.insights = Gallery(state, pictures), Insights(state, pictures)
        self.rooms = {"": self.welcome, "Page": self.page_view, "Gallery": self.gallery, "Insights": self.insights}
        self.room, self.stack = "", QStackedWidget()
        for room in self.rooms.values():
            self.stack.addWidget(room)
        self.setCentralWidget(self.stack)
        self.files, self.page_actions = FileActions(self, state), PageActions(state, self.page_view)
        self.status, self.banner, self.toolbar = StatusBar(state), Banner(self.stack), ToolBar(self.page_view.pointer)
        self.menus = Menus(self, state, commands(self))
        self.toolbar.fill(self.menus.actions)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(resource("icon.svg"))))
        self._connect()
        self.menus.paint_icons()
        self.resize(
            self.screen().availableSize().boundedTo(self.size().expandedTo(self.screen().availableSize() * 0.95))
        )
        self.restoreGeometry(QByteArray(stored.value("geometry", b"")))  # type: ignore[call-overload]
        self.page_view.restoreState(QByteArray(stored.value("panels", b"")))  # type: ignore[call-overload]
        self._opened()

    def _connect(self) -> None:
        state = self.state
        self.welcome.folder_wanted.connect(self.files.choose)
        self.welcome.demo_wanted.connect(self.files.demo)
        self.welcome.chosen.connect(self.files.open)
        self.gallery.jumped.connect(lambda: self.enter("Page"))
        self.insights.jumped.connect(lambda: self.enter("Page"))
        self.insights.applied.connect(self.page_view.model.retrain)
        self.page_view.pointer.hinted.connect(self.status.hint.setText)
        self.page_view.model.reported.connect(
            lambda words, details: message(self, words, details=details, warning=True)
        )
        state.opened.connect(self._opened)
        state.told.connect(self.banner.tell)
        state.failed.connect(lambda why: message(self, why, warning=True))
        state.jobs.stopped.connect(lambda title: self.banner.tell(f"{title} was cancelled."))
        for signal in (state.edited, state.page_changed, state.selection_changed, self.page_view.display.changed):
            signal.connect(self.menus.refresh)
        self.page_view.pointer.tool_changed.connect(self.menus.refresh)
        QApplication.instance().focusChanged.connect(self.menus.refresh)  # type: ignore[union-attr]
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _opened(self) -> None:
        self.setWindowTitle(f"{self.state.project.folder.name} – {NAME}" if self.state.is_open else NAME)
        self.toolbar.setVisible(self.state.is_open)
        self.enter("Page" if self.state.is_open else "")
        if self.state.is_open:
            self.banner.start_hints()

    def enter(self, room: str) -> None:
        self.room, self.menus.on_page = room, room == "Page"
        self.stack.setCurrentWidget(self.rooms[room])
        self.toolbar.options.setEnabled(room == "Page")
        self.status.hint.clear()
        (self.page_view.canvas if room == "Page" else self.gallery.list if room == "Gallery" else self.stack).setFocus()
        self.banner.has_room_for_hints = room in ("", "Page")
        self.banner.arrange()
        self.menus.refresh()

    def delete(self) -> None:
        if self.room != "Insights":
            (self.gallery if self.room == "Gallery" else self.page_actions).delete()

    def _follow_system(self) -> None:
        self.set_theme(self.theme)

    def set_theme(self, name: str) -> None:
        self.theme = name
        QSettings().setValue("theme", name)
        apply_theme(name)
        self.menus.paint_icons()

    def show_first_steps(self) -> None:
        if self.state.is_open:
            self.enter("Page")
        self.banner.start_hints(again=True)

    def show_keys(self) -> None:
        self.menus.show_keys()

    def about(self) -> None:
        where = f"\n\nThis project is saved in {self.state.project.folder}." if self.state.is_open else ""
        message(self, f"{NAME} {VERSION}\nFind, review and curate musicians’ handwriting on printed scores.{where}")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.dropped([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.banner.arrange()

    def closeEvent(self, event: QCloseEvent) -> None:
        stored = QSettings()
        stored.setValue("geometry", self.saveGeometry())
        stored.setValue("panels", self.page_view.saveState())
        self.hide()
        self.files.close()
        self.files.clean_up()
