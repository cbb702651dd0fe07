"""A label for places that must not grow."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QTextLayout
from PySide6.QtWidgets import QLabel

WIDEST_LINE = 110
"""Characters. Longer words ask for a further line, if they may have one, so that they are read at a glance."""
WRAPPING_SLACK = 14
"""Characters that a line may lose because its last word does not fit."""


class ShortText(QLabel):
    """It keeps to so many `lines` and to the width that it is given, and ends in an ellipsis if it must."""

    def __init__(self, lines: int = 1) -> None:
        super().__init__()
        self._lines = lines
        self.setTextFormat(Qt.TextFormat.PlainText)

    def fits_in(self, width: int) -> bool:
        return self.fontMetrics().horizontalAdvance(self._wrapped(width)[-1]) <= width

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        letter = metrics.averageCharWidth()
        width = metrics.horizontalAdvance(self._words) + letter
        if self._lines > 1 and width > WIDEST_LINE * letter:
            width = width // self._lines + WRAPPING_SLACK * letter
        return QSize(width, self._lines * metrics.height())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        *first, last = self._wrapped(self.width())
        last = self.fontMetrics().elidedText(last, Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, "\n".join([*first, last]))

    @property
    def _words(self) -> str:
        return self.text().replace("\n", " ")

    def _wrapped(self, width: int) -> list[str]:
        """The last line holds all the rest, however long that is."""
        lines: list[str] = []
        rest = self._words
        while len(lines) < self._lines - 1 and self.fontMetrics().horizontalAdvance(rest) > width:
            lines.append(self._first_line(rest, width))
            rest = rest.removeprefix(lines[-1])
        return [*lines, rest]

    def _first_line(self, words: str, width: int) -> str:
        layout = QTextLayout(words, self.font())
        layout.beginLayout()
        line = layout.createLine()
        line.setLineWidth(width)
        layout.endLayout()
        return words[: line.textLength()]
