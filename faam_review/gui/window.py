"""The main window. It only wires the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSettings
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QApplication, QMainWindow

from faam_review.gui.actions.action import Menu
from faam_review.gui.actions.cite_menu import CiteMenu
from faam_review.gui.actions.colleagues import Colleagues, is_work_file
from faam_review.gui.actions.edit_menu import EditMenu
from faam_review.gui.actions.file_menu import FileMenu
from faam_review.gui.actions.help_menu import PROGRAM_NAME, HelpMenu
from faam_review.gui.actions.imports import Imports
from faam_review.gui.actions.library_links import LibraryLinks, link_among
from faam_review.gui.actions.menu_bar import MenuBar
from faam_review.gui.actions.model_menu import ModelMenu
from faam_review.gui.actions.page_menu import PageMenu
from faam_review.gui.actions.project_files import ProjectFiles
from faam_review.gui.actions.toolbar import ToolBar
from faam_review.gui.actions.view_menu import ViewMenu
from faam_review.gui.colleagues.conflict_view import KEYS_HINT
from faam_review.gui.panels.status_bar import StatusBar
from faam_review.gui.state.layers import BARS
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.theme_choice import ThemeChoice
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.options_bar import OptionsBar
from faam_review.gui.views.gallery import Gallery
from faam_review.gui.views.insights import Insights
from faam_review.gui.views.page import PageView
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.gui.views.welcome import Welcome
from faam_review.gui.widgets.message import message
from faam_review.project.jobs.importing.opening import project_title
from faam_review.shipped import resource

FIRST_SIZE = 0.95
"""The share of the screen's width and height that the window takes until the user resizes it."""


def _local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.theme = ThemeChoice(self)  # First, since the parts take their colours from it.
        self.state = WindowState(self)
        self.colleagues = Colleagues(self, self.state)
        self.imports = Imports(self, self.state)
        self.files = ProjectFiles(self, self.state, self.imports)
        self.links = LibraryLinks(self, self.state, self.files)

        pictures = Pictures(self.state)
        self.welcome = Welcome()
        self.page_view = PageView(self.state, pictures)
        self.gallery = Gallery(self.state, pictures)
        self.insights = Insights(self.state, pictures)
        self.views = ViewStack(self.state, self.welcome, self.page_view, self.gallery, self.insights)
        self.status = StatusBar(self.state)
        self.banner = self.status.banner

        self.tool_options = OptionsBar(self.page_view.pointer)
        self.menu_bar = MenuBar(self._menus(pictures))
        self.toolbar = ToolBar(self.menu_bar.items, self.tool_options)

        self.setCentralWidget(self.views)
        self.setMenuBar(self.menu_bar)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(resource("icon.svg"))))

        self._connect_views()
        self._connect_messages()
        self._connect_menu_bar()
        self._restore_layout()
        self._follow_project()

    def _menus(self, pictures: Pictures) -> list[Menu]:
        menus = [
            FileMenu(self.state, self.views, self.colleagues, self.files, self.imports, self.links),
            EditMenu(self.state, self.views, self.tool_options),
            ViewMenu(self.state, self.views, self.theme),
            PageMenu(self.state, self.views),
            CiteMenu(self.state, self.views, pictures),
            ModelMenu(self.state, self.views),
        ]
        return [*menus, HelpMenu(self.state, self.views, self.banner, menus)]

    def _connect_views(self) -> None:
        self.state.opened.connect(self._follow_project)
        self.views.switched.connect(self._follow_view)
        self.views.switched.connect(self._follow_bars)
        self.page_view.display.changed.connect(self._follow_bars)
        self.welcome.folder_wanted.connect(self.files.choose)
        self.welcome.link_wanted.connect(self.links.ask)
        self.welcome.demo_wanted.connect(self.files.open_demo)
        self.welcome.chosen.connect(self.files.open)
        self.insights.applied.connect(self.page_view.model.retrain)
        self.files.work_began.connect(self.colleagues.ask_for_name_once)
        self.colleagues.conflicted.connect(self._show_conflicts)

    def _connect_messages(self) -> None:
        self.state.told.connect(self.banner.tell)
        self.state.offered.connect(self.banner.offer)
        self.state.model_changed.connect(self.banner.withdraw)
        self.state.failed.connect(lambda why: message(self, why, warning=True))
        self.state.jobs.stopped.connect(lambda title: self.banner.tell(f"{title} was cancelled."))
        self.page_view.pointer.hinted.connect(self._show_hint)
        self.page_view.to_check.conflict_view.hinted.connect(self._show_hint)
        self.page_view.model.reported.connect(
            lambda words, details: message(self, words, details=details, warning=True)
        )

    def _connect_menu_bar(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        for change in (
            self.state.edited,
            self.state.page_changed,
            self.state.citing.changed,
            self.state.selection_changed,
            self.views.switched,
            self.state.review_changed,
            self.page_view.display.changed,
            self.page_view.panels_toggled,
            self.page_view.pointer.tool_changed,
            application.focusChanged,
        ):
            change.connect(self.menu_bar.refresh)
        self.theme.changed.connect(self.menu_bar.paint_icons)

    def _follow_project(self) -> None:
        self.toolbar.setVisible(self.state.is_open)
        self.banner.withdraw()
        if self.state.is_open:
            self.setWindowTitle(f"{project_title(self.state.project.folder)} – {PROGRAM_NAME}")
            self.views.go_to(ViewName.PAGE)
            self.banner.start_hints()
        else:
            self.setWindowTitle(PROGRAM_NAME)
            self.views.go_to(ViewName.WELCOME)

    def _show_conflicts(self) -> None:
        self.page_view.reveal(self.page_view.to_check)
        self.page_view.to_check.conflict_view.go_to_first()

    def _follow_view(self) -> None:
        self.tool_options.setEnabled(self.views.current is ViewName.PAGE)
        self.status.hint.clear()
        self.banner.allow_hints(self.views.current is ViewName.PAGE)

    def _show_hint(self, hint: str) -> None:
        if self.views.current is ViewName.PAGE:
            self.status.hint.setText(KEYS_HINT if self.page_view.to_check.conflict_view.has_the_keys else hint)

    def _follow_bars(self) -> None:
        self.toolbar.show_bars(self.views.current is ViewName.PAGE and self.page_view.display.shown[BARS])

    def _restore_layout(self) -> None:
        screen = self.screen().availableSize()
        wanted = self.size().expandedTo(screen * FIRST_SIZE)
        self.resize(wanted.boundedTo(screen))
        stored = QSettings()
        self.restoreGeometry(QByteArray(stored.value("geometry", b"")))  # type: ignore[call-overload]
        self.page_view.restoreState(QByteArray(stored.value("side panel", b"")))  # type: ignore[call-overload]

    def _save_layout(self) -> None:
        stored = QSettings()
        stored.setValue("geometry", self.saveGeometry())
        stored.setValue("side panel", self.page_view.saveState())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if link_among(event.mimeData()) or _local_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if link := link_among(event.mimeData()):
            self.links.ask(link)
        elif all(map(is_work_file, paths := _local_files(event.mimeData()))):
            self.colleagues.merge(paths)
        else:
            self.files.take_dropped(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._save_layout()
        self.hide()
        self.files.close()
        self.files.remove_demos()
