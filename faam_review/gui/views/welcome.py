"""The first screen, and the list of recent projects."""

from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QWidget

from faam_review.gui.widgets.parts import button, column, having, holder, row, text, tip
from faam_review.project.store.project import is_project
from faam_review.shipped import resource

RECENT = 8


def recent_projects() -> list[Path]:
    stored = QSettings().value("recent", [], list)
    return [Path(folder) for folder in stored if is_project(Path(folder))] if isinstance(stored, list) else []


def remember_project(folder: Path) -> None:
    QSettings().setValue("recent", [str(path) for path in dict.fromkeys([folder, *recent_projects()])][:RECENT])


class Welcome(QWidget):
    folder_wanted = Signal()
    demo_wanted = Signal()
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(QIcon(str(resource("icon.svg"))).pixmap(72, 72))
        self.open = button("Open a folder of scans…", self.folder_wanted.emit)
        self.demo = button("Try the demo", self.demo_wanted.emit, "A few simulated pages, in a scratch project.")
        for one in (self.open, self.demo):
            one.setMinimumHeight(40)
            one.setAutoDefault(True)
        self.heading, self.recent = (
            text("Recent projects", bold=True),
            having(QListWidget(), accessibleName="Recent projects"),
        )
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setSpacing(3)
        for signal in (self.recent.itemActivated, self.recent.itemClicked):
            signal.connect(lambda item: self.chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole))))
        title = column(
            text("FAAM Review", bold=True, scale=2.2), text("Musicians’ handwriting on printed scores", wrap=False)
        )
        advice = (
            "You can also drop a folder, a scan or a project here. Ground truth that lies beside the scans "
            "is found. Your scans are never changed, and every edit is saved at once."
        )
        body = column(
            row(logo, title, None), row(self.open, self.demo), text(advice, quiet=True), self.heading, self.recent
        )
        body.setSpacing(14)
        middle = holder(body)
        middle.setFixedWidth(560)
        self.setLayout(column(None, row(None, middle, None), None))

    def showEvent(self, event: QShowEvent) -> None:
        self.recent.clear()
        for folder in recent_projects():
            item = QListWidgetItem(f"{folder.name}\n{folder.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(folder))
            item.setToolTip(tip(str(folder)))
        self.heading.setVisible(self.recent.count() > 0)
        self.recent.setVisible(self.recent.count() > 0)
