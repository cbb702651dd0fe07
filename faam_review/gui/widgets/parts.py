"""Labels, buttons, lists and layouts, each made in one call. All of them show text as text, never as markup."""

import html
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSlider,
    QVBoxLayout,
    QWidget,
)

W = TypeVar("W", bound=QWidget)
Part = QWidget | QLayout | None
"""None is empty space that stretches."""
Role = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex

USUAL_CHOICE_WIDTH = 8
"""Characters, for a list that is filled later."""
WIDEST_CHOICE = 12
"""Characters that a list insists on. It may get more, but a long item must not widen its panel."""


def having(widget: W, **properties: object) -> W:
    """The widget, with some of its Qt properties set."""
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def text(words: str = "", *, wrap: bool = True, quiet: bool = False, bold: bool = False, scale: float = 1) -> QLabel:
    """A label. `quiet` greys it, and `scale` multiplies the size of its letters."""
    label = QLabel(words)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    font = label.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    if quiet:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def tip(words: str) -> str:
    """Tooltips always take markup, and only then wrap."""
    return "<qt>" + html.escape(words).replace("\n", "<br>") + "</qt>"


def literal(words: str) -> str:
    """For a button or a menu, which would take "&" for the sign of a shortcut."""
    return words.replace("&", "&&")


def button(words: str, clicked: Callable[[], object], help: str = "") -> QPushButton:
    """`clicked` is called without the argument that Qt would pass. `help` is the tooltip."""
    made = QPushButton(words)
    made.clicked.connect(lambda: clicked())
    made.setToolTip(tip(help) if help else "")
    return made


def choice(name: str, items: Sequence[str] = (), chosen: Callable[[], object] | None = None) -> QComboBox:
    """A drop-down list, which a screen reader calls `name`. `chosen` is called only for the user's own choices."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    longest = max(map(len, items), default=USUAL_CHOICE_WIDTH)
    box.setMinimumContentsLength(min(longest, WIDEST_CHOICE))
    box.addItems(list(items))
    if chosen:
        box.activated.connect(lambda: chosen())
    return box


def set_silently(widget: QSlider | QDoubleSpinBox, value: Any) -> None:
    """Without the signal that would pass it off as the user's doing."""
    widget.blockSignals(True)
    widget.setValue(value)
    widget.blockSignals(False)


def _filled(layout: QBoxLayout, parts: Sequence[Part], margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin)


def column(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin)


def labelled(words: str, widget: QWidget) -> QBoxLayout:
    """A row in which `widget` takes all the room that `words` leave."""
    layout = row(text(words, wrap=False), widget)
    layout.setStretchFactor(widget, 1)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A bare widget round `layout`, which can then be hidden or sized as one."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Or a click on its background would take the keys from the page.
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area
