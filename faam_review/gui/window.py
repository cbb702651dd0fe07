"""The main window. It only wires the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from faam_review.gui.desk import Desk
from faam_review.gui.file_commands import FileCommands
from faam_review.gui.gallery import Gallery
from faam_review.gui.insights import Insights
from faam_review.gui.keys import commands
from faam_review.gui.menus import Menus, ToolBar
from faam_review.gui.page_commands import PageCommands
from faam_review.gui.pictures import Pictures
from faam_review.gui.status import Banner, StatusBar
from faam_review.gui.theme import apply_theme
from faam_review.gui.welcome import Welcome
from faam_review.gui.widgets import message
from faam_review.gui.workbench import Workbench
from faam_review.shipped import VERSION, resource

NAME = "FAAM Review"


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        stored = QSettings()
        self.theme = str(stored.value("theme", "System"))
        apply_theme(self.theme)
        self.desk = desk = Desk(self)
        pictures = Pictures(desk)
        self.welcome, self.bench = Welcome(), Workbench(desk, pictures)
        self.gallery, self.insights = Gallery(desk, pictures), Insights(desk, pictures)
        self.rooms = {"": self.welcome, "Page": self.bench, "Gallery": self.gallery, "Insights": self.insights}
        self.room, self.stack = "", QStackedWidget()
        for room in self.rooms.values():
            self.stack.addWidget(room)
        self.setCentralWidget(self.stack)
        self.files, self.page_commands = FileCommands(self, desk), PageCommands(desk, self.bench)
        self.status, self.banner, self.toolbar = StatusBar(desk), Banner(self.stack), ToolBar(self.bench.pointer)
        self.menus = Menus(self, desk, commands(self))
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
        self.bench.restoreState(QByteArray(stored.value("panels", b"")))  # type: ignore[call-overload]
        self._opened()

    def _connect(self) -> None:
        desk = self.desk
        self.welcome.folder_wanted.connect(self.files.choose)
        self.welcome.demo_wanted.connect(self.files.demo)
        self.welcome.chosen.connect(self.files.open)
        self.gallery.jumped.connect(lambda: self.enter("Page"))
        self.insights.jumped.connect(lambda: self.enter("Page"))
        self.insights.applied.connect(self.bench.model.retrain)
        self.bench.pointer.hinted.connect(self.status.hint.setText)
        self.bench.model.reported.connect(lambda words, details: message(self, words, details=details, warning=True))
        desk.opened.connect(self._opened)
        desk.told.connect(self.banner.tell)
        desk.failed.connect(lambda why: message(self, why, warning=True))
        desk.jobs.stopped.connect(lambda title: self.banner.tell(f"{title} was cancelled."))
        for signal in (desk.edited, desk.page_changed, desk.selection_changed, self.bench.layers.changed):
            signal.connect(self.menus.refresh)
        self.bench.pointer.tool_changed.connect(self.menus.refresh)
        QApplication.instance().focusChanged.connect(self.menus.refresh)  # type: ignore[union-attr]
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def _opened(self) -> None:
        self.setWindowTitle(f"{self.desk.project.folder.name} – {NAME}" if self.desk.is_open else NAME)
        self.toolbar.setVisible(self.desk.is_open)
        self.enter("Page" if self.desk.is_open else "")
        if self.desk.is_open:
            self.banner.start_hints()

    def enter(self, room: str) -> None:
        self.room, self.menus.on_page = room, room == "Page"
        self.stack.setCurrentWidget(self.rooms[room])
        self.toolbar.options.setEnabled(room == "Page")
        self.status.hint.clear()
        (self.bench.canvas if room == "Page" else self.gallery.list if room == "Gallery" else self.stack).setFocus()
        self.banner.has_room_for_hints = room in ("", "Page")
        self.banner.arrange()
        self.menus.refresh()

    def delete(self) -> None:
        if self.room != "Insights":
            (self.gallery if self.room == "Gallery" else self.page_commands).delete()

    def _follow_system(self) -> None:
        self.set_theme(self.theme)

    def set_theme(self, name: str) -> None:
        self.theme = name
        QSettings().setValue("theme", name)
        apply_theme(name)
        self.menus.paint_icons()

    def show_first_steps(self) -> None:
        if self.desk.is_open:
            self.enter("Page")
        self.banner.start_hints(again=True)

    def show_keys(self) -> None:
        self.menus.show_keys()

    def about(self) -> None:
        where = f"\n\nThis project is saved in {self.desk.project.folder}." if self.desk.is_open else ""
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
        stored.setValue("panels", self.bench.saveState())
        self.hide()
        self.files.close()
        self.files.clean_up()
