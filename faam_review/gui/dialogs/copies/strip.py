"""All the bars of the work from left to right: how much the first copy is marked above, and the second below."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from faam_review.gui.canvas import drawing
from faam_review.gui.dialogs.copies.pane import OWN, SHARED, SHARED_OPACITY
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import tip
from faam_review.project.jobs.comparing.pairing import Pair

HEIGHT = 56
LABEL_WIDTH = 44
NARROWEST = 2.0
"""Screen points: of the strip, of the words at its left, and of a column, so that one bar in a thousand shows."""
LOWEST = 0.2
"""Of a row: the height of a single mark."""
SIDES = ("Left", "Right")


class Strip(QWidget):
    chosen = Signal(int)
    """The index of a pair."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(HEIGHT)
        self.setAccessibleName("Where each copy is marked")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMouseTracking(True)
        self._pairs: Sequence[Pair] = ()
        self._at = 0

    def show_pairs(self, pairs: Sequence[Pair], at: int) -> None:
        self._pairs = pairs
        self._at = at
        self.update()

    def column(self, at: int) -> QRectF:
        width = (self.width() - LABEL_WIDTH) / len(self._pairs)
        gap = 1 if width > 2 * NARROWEST else 0
        return QRectF(LABEL_WIDTH + at * width, 0, max(width - gap, NARROWEST), HEIGHT)

    def _block(self, at: int, side: int, share: float) -> QRectF:
        """It grows from the middle line: upwards for the first copy."""
        height = share * (HEIGHT / 2 - 1)
        column = self.column(at)
        return QRectF(column.x(), HEIGHT / 2 + 1 if side else HEIGHT / 2 - 1 - height, column.width(), height)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._pairs:
            return
        spots = [
            (at, side, spot) for at, pair in enumerate(self._pairs) for side, spot in enumerate(pair.spots) if spot
        ]
        most = max(1, *(len(spot.marks) for _, _, spot in spots))

        def share(marks: int) -> float:
            return max(math.sqrt(marks / most), LOWEST) if marks else 0

        with QPainter(self) as painter:
            for side, words in enumerate(SIDES):
                row = QRectF(0, side * HEIGHT / 2, LABEL_WIDTH, HEIGHT / 2)
                painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, words)
            for at, side, _ in spots:
                painter.fillRect(self._block(at, side, 1), QColor(theme.shades().field))
            for at, side, spot in spots:
                shared = QColor(*drawing.rgba(SHARED, SHARED_OPACITY))
                painter.fillRect(self._block(at, side, share(len(spot.marks))), shared)
            for at, side, spot in spots:
                painter.fillRect(self._block(at, side, share(len(spot.own))), QColor(OWN))
            drawing.set_pen(painter, theme.shades().text, drawing.MEDIUM)
            painter.drawRect(self.column(self._at).adjusted(0, 1, 0, -1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._pairs:
            return
        share = (event.position().x() - LABEL_WIDTH) / (self.width() - LABEL_WIDTH)
        at = min(max(int(share * len(self._pairs)), 0), len(self._pairs) - 1)
        self.setToolTip(tip(self._pairs[at].name))
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.chosen.emit(at)
