"""Colours and icons, for the light and the dark theme."""

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

# These lie on paper, so they are the same in both themes. They stay apart under colour blindness.
TRUTH, PREDICTED, HANDWRITING = "#0b6fd6", "#f0218c", "#009e60"
PRINT, STAIN, LEFT_OUT, FOCUS, INK = "#e07b00", "#8a6d3b", "#7f7f9f", "#ffb300", "#6a1fd0"
THEMES = ("System", "Light", "Dark")


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def icon(name: str, colour: str | None = None) -> QIcon:
    text = colour or QApplication.palette().windowText().color()
    return QIcon(qtawesome.icon(f"mdi6.{name}", color=text, color_disabled=QColor(128, 128, 128, 140)))


def _palette(dark: bool) -> QPalette:
    window, base, button, text = (
        ("#26282c", "#393c42", "#41444a", "#e6e6e6") if dark else ("#f3f3f1", "#ffffff", "#f6f6f4", "#1d1d1f")
    )
    palette, role = QPalette(QColor(button), QColor(window)), QPalette.ColorRole
    colours = {
        role.Base: base, role.AlternateBase: window, role.ToolTipBase: base, role.Highlight: "#2f6fbd",
        role.Accent: "#2f6fbd", role.HighlightedText: "#ffffff", role.PlaceholderText: "#a0a3a8" if dark else "#686b70",
    }  # fmt: skip
    for one in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(one, QColor(text))
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor("#8a8a8a"))
    for one, colour in colours.items():
        palette.setColor(one, QColor(colour))
    return palette


def apply_theme(name: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    QApplication.setPalette(_palette(name == "Dark" or (name == "System" and system_is_dark)))
