"""The layer of systems, barlines and bar numbers."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTransform

from faam_review.core.citing.numbers import Bar
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.systems import Barline
from faam_review.gui.canvas.drawing import DOTTED, SOLID, THIN, Point, polygon, set_pen
from faam_review.gui.canvas.overlay import EVERYWHERE
from faam_review.gui.canvas.zooming import ZoomingView
from faam_review.gui.state.layers import BARS, Display
from faam_review.gui.widgets import theme

TINT = 0.09
"""The opacity over every second bar. A missed or a false barline then shows at a glance."""
BARLINE_WIDTH = 6
"""Screen points."""
BARLINE_OPACITY = 0.5
OVERHANG = 1.2
"""Staff spaces below the system. On black print, a barline's colour would hardly show."""
COUNTED_GROUND = QColor(255, 255, 255, 200)
"""A note under the tag still shows."""
TAG_GAP = 2
TAG_PADDING = 3
"""Screen points."""
LONGEST_TITLE = 30
"""Characters of a movement's title that fit over a bar or two."""


class Tag(NamedTuple):
    bar: Bar
    words: str
    frame: QRectF
    """In screen points."""


def _overhanging(barline: Barline, space: float) -> list[Point]:
    top, bottom = np.array(barline)
    x, y = bottom + (bottom - top) * OVERHANG * space / math.dist(*barline)
    return [barline.top, (x, y)]


def _words_for(bar: Bar, page: NumberedPage) -> str:
    """The count that a page's first number overrules is told, since the page before is not in sight."""
    if bar.number is None:
        return "?"
    if bar.begins_movement:
        return f"{bar.number} · {bar.movement.title[:LONGEST_TITLE]}"
    goes_on = page.position > 0 and (bar.system, bar.index) == (0, 0)
    if goes_on and bar.counted and bar.counted.first != bar.number.first:
        return f"{bar.number} (counted: {bar.counted})"
    return str(bar.number)


class BarsLayer(pg.GraphicsObject):
    """A confirmed number is white on a solid tag, and one that is only counted is slanted, in a dotted frame."""

    def __init__(self, view: ZoomingView, display: Display) -> None:
        super().__init__()
        self._view = view
        self._display = display
        self._state = view.state
        self._was_shown = False
        self._state.citing.changed.connect(self.update)
        self._state.citing.changed.connect(self._count)
        display.changed.connect(self._count)
        self._state.review_changed.connect(self._count)

    def _count(self) -> None:
        """Earlier pages are searched only for one who looks at the numbers, and after the page itself."""
        is_shown = self._display.shown[BARS]
        page = self.page if is_shown else None
        if page and page.layout:
            self._state.citing.count({page.id}, insist=not self._was_shown)
        self._was_shown = is_shown

    @property
    def page(self) -> NumberedPage | None:
        return self._state.citing.page(self._state.page.id) if self._state.page else None

    def boundingRect(self) -> QRectF:
        return QRectF(EVERYWHERE)

    def _font(self, bar: Bar) -> QFont:
        font = QFont(self._view.font())
        font.setBold(bar.is_confirmed)
        font.setItalic(not bar.is_confirmed)
        return font

    def tags(self) -> list[Tag]:
        """Each stands over the start of its bar."""
        page = self.page
        if page is None:
            return []
        tags = []
        for system, bars in zip(page.systems.systems, page.bars, strict=True):
            if not system.box.grown(4 * system.space).meets(self._view.in_view.box):
                continue
            for bar in bars:
                words = _words_for(bar, page)
                metrics = QFontMetricsF(self._font(bar))
                frame = QRectF(0, 0, metrics.horizontalAdvance(words) + 2 * TAG_PADDING, metrics.height())
                corner = self._view.to_screen(*system.outline(bar.index, bar.index)[0])
                frame.moveBottomLeft(corner - QPointF(0, TAG_GAP))
                tags.append(Tag(bar, words, QRectF(frame.toRect())))
        return tags

    def paint(self, painter: QPainter, *_: Any) -> None:
        strength = self._display.strength(BARS)
        if not strength or not (page := self.page):
            return
        painter.save()
        painter.setOpacity(strength)
        self._draw_systems(painter, page)
        painter.setTransform(QTransform())
        for tag in sorted(self.tags(), key=lambda tag: tag.bar.is_typed):
            self._draw_tag(painter, tag)
        painter.restore()

    def _draw_systems(self, painter: QPainter, page: NumberedPage) -> None:
        tint = QColor(theme.BARS)
        tint.setAlphaF(TINT)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for system in page.systems.systems:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tint)
            for bar in range(0, system.bars, 2):
                painter.drawPolygon(polygon(system.outline(bar, bar)))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            set_pen(painter, theme.BARS, THIN)
            painter.drawPolygon(polygon(system.outline(0, system.bars - 1)))
            set_pen(painter, theme.BARS, BARLINE_WIDTH, opacity=BARLINE_OPACITY)
            for barline in system.barlines:
                painter.drawPolyline(polygon(_overhanging(barline, system.space)))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _draw_tag(self, painter: QPainter, tag: Tag) -> None:
        is_confirmed = tag.bar.is_confirmed
        ground, letters = (theme.BARS, "white") if is_confirmed else (COUNTED_GROUND, theme.BARS)
        set_pen(painter, theme.BARS, THIN, SOLID if is_confirmed else DOTTED)
        painter.setBrush(QColor(ground))
        painter.drawRect(tag.frame)
        painter.setPen(QColor(letters))
        painter.setFont(self._font(tag.bar))
        painter.drawText(tag.frame, Qt.AlignmentFlag.AlignCenter, tag.words)
