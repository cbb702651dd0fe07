"""Colours and icons, for the light and the dark theme."""

from dataclasses import asdict, dataclass
from string import Template

import qtawesome
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QApplication

# These lie on paper, so they are the same in both themes. They stay apart under colour blindness.
TRUTH = "#0b6fd6"
PREDICTED = "#f0218c"
HANDWRITING = "#009e60"
PRINT = "#e07b00"
STAIN = "#8a6d3b"
LEFT_OUT = "#7f7f9f"
FOCUS = "#ffb300"
INK = "#141c3a"
GAINED = "#00b060"
LOST = "#ff6a00"
PUT_BACK = "#7a2bff"
BARS = "#6d28d9"

ACCENT = "#2f6fbd"
DEEP_ACCENT = "#255a9b"
TEXT_ON_ACCENT = "#ffffff"
DISABLED_TEXT = "#8a8a8a"
DISABLED_ICON = QColor(128, 128, 128, 140)

THEMES = ("System", "Light", "Dark")
SWATCH = 64
"""Pixels along a swatch, which is drawn large and shown small, so that it is sharp on any screen."""
SWATCH_PAPER = "#fbf8f0"


@dataclass(frozen=True)
class Shades:
    window: str
    field: str
    button: str
    text: str
    quiet_text: str
    desk: str
    """What the page lies on."""
    line: str
    tint: str
    """A little of the accent, behind a message or a tool that is in use."""


_LIGHT = Shades(
    window="#f5f5f3",
    field="#ffffff",
    button="#f8f8f6",
    text="#1d1d1f",
    quiet_text="#63666b",
    desk="#d4d5d6",
    line="#d9d9d6",
    tint="#dde8f6",
)
_DARK = Shades(
    window="#26282c",
    field="#34373c",
    button="#41444a",
    text="#e6e6e6",
    quiet_text="#a5a8ad",
    desk="#17181a",
    line="#3b3e44",
    tint="#2c4361",
)

_STYLE = Template("""
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QMenuBar { background: $window; }
QMenuBar::item { padding: 3px 8px; background: transparent; }
QMenuBar::item:selected { background: $tint; }
QToolBar { background: $window; border: 0; border-bottom: 1px solid $line; padding: 0 4px 2px 4px; spacing: 2px; }
QToolBar::separator { background: $line; width: 1px; margin: 5px 4px; }
QToolBar > QToolButton { border: 0; border-radius: 4px; padding: 3px; }
QToolBar > QToolButton:hover { background: $line; }
QToolBar > QToolButton:checked, QToolBar > QToolButton:pressed { background: $tint; }
QToolBar > QToolButton#accent { background: $accent; color: $on_accent; padding: 4px 10px; }
QToolBar > QToolButton#accent:hover { background: $deep_accent; }
QToolBar > QToolButton#accent:disabled { background: $line; color: $quiet_text; }
QSplitter::handle { background: $line; }
#panels > QTabBar::tab { border: 0; border-bottom: 2px solid $line; padding: 6px 4px; color: $quiet_text; }
#panels > QTabBar::tab:hover { color: $text; }
#panels > QTabBar::tab:selected { border-bottom-color: $accent; color: $text; }
#fold { border: 0; background: transparent; padding: 2px 0; }
#fold:focus { background: $tint; }
QStatusBar { border-top: 1px solid $line; }
QStatusBar::item { border: 0; }
#banner { background: $tint; border-radius: 4px; }
QProgressBar#thin { background: $line; border: 0; border-radius: 2px; min-height: 4px; max-height: 4px; }
QProgressBar#thin::chunk { background: $accent; border-radius: 2px; }
QScrollBar { background: $window; border: 0; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: rgba(128, 128, 128, 130); border-radius: 3px; margin: 3px; }
QScrollBar::handle:vertical { min-height: 30px; }
QScrollBar::handle:horizontal { min-width: 30px; }
QScrollBar::handle:hover { background: $quiet_text; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }
""")
"""Flatter than Qt's own style, so that the frame recedes behind the scan."""


def apply_theme(name: str) -> None:
    """`name` is one of `THEMES`."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = name == "Dark" or (name == "System" and system_is_dark)
    chosen = _DARK if dark else _LIGHT
    application.setPalette(_palette(chosen))
    application.setStyleSheet(
        _STYLE.substitute(asdict(chosen), accent=ACCENT, deep_accent=DEEP_ACCENT, on_accent=TEXT_ON_ACCENT)
    )


def shades() -> Shades:
    return _DARK if is_dark() else _LIGHT


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon. Without `colour` it has that of text, and must be made again when the theme changes."""
    drawn_in = colour or QApplication.palette().windowText().color()
    return QIcon(qtawesome.icon(f"mdi6.{name}", color=drawn_in, color_disabled=DISABLED_ICON))


def swatch(colour: str, line: Qt.PenStyle | None = None) -> QIcon:
    """A sample for a legend, on paper: an outline in the style `line`, or else a patch."""
    picture = QPixmap(SWATCH, SWATCH)
    picture.fill(QColor(SWATCH_PAPER))
    rim = SWATCH / 7
    inside = QRectF(picture.rect()).adjusted(rim, rim, -rim, -rim)
    with QPainter(picture) as painter:
        if line:
            painter.setPen(QPen(QColor(colour), SWATCH / 11, line, Qt.PenCapStyle.FlatCap))
            painter.drawRect(inside)
        else:
            painter.fillRect(inside, QColor(colour))
    return QIcon(picture)


def _palette(shades: Shades) -> QPalette:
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
