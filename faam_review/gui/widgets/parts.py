"""Small parts that every panel uses. All of them show text as text, never as markup."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import cv2
import numpy as np
from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QImage, QPalette, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from faam_review.core.arrays import Image, Mask

W = TypeVar("W", bound=QWidget)
Part = QWidget | QLayout | None
"""None is empty space that stretches."""
Role = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex


def having(widget: W, **properties: object) -> W:
    """The widget, with some of its Qt properties set."""
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def text(words: str = "", *, wrap: bool = True, quiet: bool = False, bold: bool = False, scale: float = 1) -> QLabel:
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


def button(words: str, clicked: Callable[[], object], help: str = "") -> QPushButton:
    made = QPushButton(words)
    made.clicked.connect(lambda: clicked())
    made.setToolTip(tip(help) if help else "")
    return made


def choice(name: str, items: Sequence[str] = (), chosen: Callable[[], object] | None = None) -> QComboBox:
    """`chosen` is called only for the user's own choices."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(min(max(map(len, items), default=8), 12))
    box.addItems(list(items))
    if chosen:
        box.activated.connect(lambda: chosen())
    return box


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


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def pixmap(image: Image) -> QPixmap:
    """From BGR."""
    pixels = np.ascontiguousarray(cv2.cvtColor(image, cv2.COLOR_BGR2RGBA))
    height, width = pixels.shape[:2]
    return QPixmap.fromImage(QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_RGBX8888).copy())


def translucent(mask: Mask, colour: Sequence[int]) -> QImage:
    """`colour`, which is RGBA, where `mask` is set."""
    pixels = mask[..., None] * np.array(colour, np.uint8)
    return QImage(pixels.data, mask.shape[1], mask.shape[0], 4 * mask.shape[1], QImage.Format.Format_RGBA8888).copy()


def message(
    parent: QWidget, words: str, answers: Mapping[str, Callable[[], object]] | None = None, details: Sequence[str] = (),
    warning: bool = False,
) -> QMessageBox:  # fmt: skip
    """A dialog that does not block. With `answers` it is a question, and the first of them is the default."""
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("FAAM Review")
    box.setTextFormat(Qt.TextFormat.PlainText)
    more = f"\n\nThere are {len(details) - 4:,} more under Show Details." if len(details) > 4 else ""
    box.setText("\n\n".join([words, *(line[:500] for line in details[:4])]) + more)
    if more:
        box.setDetailedText("\n".join(details))
    box.setIcon(box.Icon.Warning if warning else box.Icon.Question if answers else box.Icon.Information)
    buttons = {box.addButton(label, box.ButtonRole.AcceptRole): act for label, act in (answers or {}).items()}
    box.addButton(box.StandardButton.Cancel if answers else box.StandardButton.Ok)
    if buttons:
        box.setDefaultButton(next(iter(buttons)))
        box.buttonClicked.connect(lambda clicked: buttons.get(clicked, lambda: None)())
    box.open()
    return box
