"""The first screen, and the list of recent projects."""

from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QLabel, QLayout, QListWidget, QListWidgetItem, QWidget

from faam_review.gui.widgets.parts import Role, button, column, having, holder, row, text, tip
from faam_review.project.jobs.importing.opening import project_title
from faam_review.project.store.project import is_project
from faam_review.shipped import resource

RECENT = "recent"
"""The key in the user's settings."""
MOST_RECENT = 8
ADVICE = (
    "You can also drop a folder, a scan, a project or a library’s IIIF link here. Ground truth that lies beside "
    "the scans is found. Your scans are never changed, and every edit is saved at once."
)


def recent_projects() -> list[Path]:
    """The folders of those that still exist, the latest first."""
    stored = QSettings().value(RECENT, [], list)
    if not isinstance(stored, list):
        return []
    return [folder for folder in map(Path, stored) if is_project(folder)]


def remember_project(folder: Path) -> None:
    """Put it first among the recent ones."""
    folders = list(dict.fromkeys([folder, *recent_projects()]))
    QSettings().setValue(RECENT, [str(recent) for recent in folders[:MOST_RECENT]])


class Welcome(QWidget):
    folder_wanted = Signal()
    link_wanted = Signal()
    demo_wanted = Signal()
    chosen = Signal(object)
    """With the folder of a recent project."""

    def __init__(self) -> None:
        super().__init__()
        self.open = button("Open a folder of scans…", self.folder_wanted.emit)
        self.link = button("Open a library’s link…", self.link_wanted.emit, "Fetch pages from a library, by IIIF.")
        self.demo = button("Try the demo", self.demo_wanted.emit, "A few simulated pages, in a scratch project.")
        self.heading = text("Recent projects", bold=True)
        self.recent = having(QListWidget(), accessibleName="Recent projects")
        self._lay_out()
        self.recent.itemActivated.connect(self._choose)
        self.recent.itemClicked.connect(self._choose)

    def _lay_out(self) -> None:
        for way_in in (self.open, self.link, self.demo):
            way_in.setMinimumHeight(40)
            way_in.setAutoDefault(True)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setSpacing(3)
        body = column(
            _title(), row(self.open, self.link, self.demo), text(ADVICE, quiet=True), self.heading, self.recent
        )
        body.setSpacing(14)
        middle = holder(body)
        middle.setFixedWidth(560)
        self.setLayout(column(None, row(None, middle, None), None))

    def showEvent(self, event: QShowEvent) -> None:
        folders = recent_projects()
        self.recent.clear()
        titles = [project_title(folder) for folder in folders]
        for folder, title in zip(folders, titles, strict=True):
            name = title if titles.count(title) == 1 else folder.name
            item = QListWidgetItem(f"{name}\n{folder.parent}", self.recent)
            item.setData(Role.UserRole, str(folder))
            item.setToolTip(tip(str(folder)))
        self.heading.setVisible(bool(folders))
        self.recent.setVisible(bool(folders))

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(Path(item.data(Role.UserRole)))


def _title() -> QLayout:
    logo = QLabel()
    logo.setPixmap(QIcon(str(resource("icon.svg"))).pixmap(72, 72))
    name = text("FAAM Review", bold=True, scale=2.2)
    purpose = text("Musicians’ handwriting on printed scores", wrap=False)
    return row(logo, column(name, purpose), None)
