"""Colours and icons, for the light and the dark theme."""

from dataclasses import dataclass

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

# These lie on paper, so they are the same in both themes. They stay apart under colour blindness.
TRUTH = "#0b6fd6"
PREDICTED = "#f0218c"
HANDWRITING = "#009e60"
PRINT = "#e07b00"
STAIN = "#8a6d3b"
LEFT_OUT = "#7f7f9f"
FOCUS = "#ffb300"
INK = "#6a1fd0"

ACCENT = "#2f6fbd"
TEXT_ON_ACCENT = "#ffffff"
DISABLED_TEXT = "#8a8a8a"
DISABLED_ICON = QColor(128, 128, 128, 140)

THEMES = ("System", "Light", "Dark")


@dataclass(frozen=True)
class _Shades:
    window: str
    field: str
    button: str
    text: str
    quiet_text: str


_LIGHT = _Shades(window="#f3f3f1", field="#ffffff", button="#f6f6f4", text="#1d1d1f", quiet_text="#686b70")
_DARK = _Shades(window="#26282c", field="#393c42", button="#41444a", text="#e6e6e6", quiet_text="#a0a3a8")


def apply_theme(name: str) -> None:
    """`name` is one of `THEMES`."""
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = name == "Dark" or (name == "System" and system_is_dark)
    QApplication.setPalette(_palette(_DARK if dark else _LIGHT))


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon. Without `colour` it has that of text, and must be made again when the theme changes."""
    drawn_in = colour or QApplication.palette().windowText().color()
    return QIcon(qtawesome.icon(f"mdi6.{name}", color=drawn_in, color_disabled=DISABLED_ICON))


def _palette(shades: _Shades) -> QPalette:
    palette = QPalette(QColor(shades.button), QColor(shades.window))
    roles = QPalette.ColorRole
    for role in (roles.WindowText, roles.Text, roles.ButtonText, roles.ToolTipText):
        palette.setColor(role, QColor(shades.text))
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(DISABLED_TEXT))
    colours = {
        roles.Base: shades.field,
        roles.AlternateBase: shades.window,
        roles.ToolTipBase: shades.field,
        roles.Highlight: ACCENT,
        roles.Accent: ACCENT,
        roles.HighlightedText: TEXT_ON_ACCENT,
        roles.PlaceholderText: shades.quiet_text,
    }
    for role, colour in colours.items():
        palette.setColor(role, QColor(colour))
    return palette
