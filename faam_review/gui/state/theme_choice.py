"""The theme that the user has chosen. It is remembered, and "System" follows the desktop."""

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication

from faam_review.gui.widgets.theme import apply_theme


class ThemeChoice(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.name = str(QSettings().value("theme", "System"))
        apply_theme(self.name)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_desktop)

    def choose(self, name: str) -> None:
        self.name = name
        QSettings().setValue("theme", name)
        apply_theme(name)
        self.changed.emit()

    def _follow_desktop(self) -> None:
        self.choose(self.name)
