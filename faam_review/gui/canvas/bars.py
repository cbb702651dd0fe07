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
from faam_review.gui.canvas.drawing import EVERYWHERE, THIN, Point, polygon, set_pen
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
TAG_GAP = 3
TAG_PADDING = 2
TAG_ROUNDING = 3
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


def _words_for(bar: Bar) -> str:
    if bar.number is None:
        return "?"
    if bar.begins_movement:
        return f"{bar.number} · {bar.movement.title[:LONGEST_TITLE]}"
    if bar.jumps:
        return f"{bar.number} (counted: {bar.counted})"
    if bar.is_doubtful:
        return f"{bar.number} · pick-up?" if bar.opens_the_count else f"{bar.number}?"
    return f"({bar.number})" if bar.is_second_part else str(bar.number)


def _colours_of(bar: Bar) -> tuple[str, str]:
    """Of its tag's ground and letters."""
    if bar.is_confirmed:
        return theme.BARS, "white"
    return theme.FOCUS if bar.is_doubtful else "white", theme.INK


class BarsLayer(pg.GraphicsObject):
    """It draws the systems, and lays out the tags for `NumbersLayer`."""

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

    @property
    def font(self) -> QFont:
        font = QFont(self._view.font())
        font.setBold(True)
        return font

    def tags(self) -> list[Tag]:
        """Each number is centred over the barline before its bar, where no note and so no fingering stands.

        Where they overlap, the later in the list lies on top.
        """
        page = self.page
        if page is None:
            return []
        tags: list[Tag] = []
        metrics = QFontMetricsF(self.font)
        for system, bars in zip(page.systems.systems, page.bars, strict=True):
            if not system.box.grown(4 * system.space).meets(self._view.in_view.box):
                continue
            for bar in bars:
                words = _words_for(bar)
                frame = QRectF(0, 0, metrics.horizontalAdvance(words) + 2 * TAG_PADDING, metrics.height())
                corner = self._view.to_screen(*system.outline(bar.index, bar.index)[0])
                half_the_number = metrics.horizontalAdvance(words.split()[0]) / 2 + TAG_PADDING
                frame.moveBottomLeft(corner - QPointF(half_the_number, TAG_GAP))
                if bar.index and " " in tags[-1].words and tags[-1].frame.intersects(frame):
                    tags[-1].frame.translate(0, -frame.height())  # Its words would hide this number.
                tags.append(Tag(bar, words, QRectF(frame.toRect())))
        return sorted(tags, key=lambda tag: tag.bar.is_typed)

    def paint(self, painter: QPainter, *_: Any) -> None:
        strength = self._display.strength(BARS)
        if not strength or not (page := self.page):
            return
        painter.save()
        painter.setOpacity(strength)
        self._draw_systems(painter, page)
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


class NumbersLayer(pg.GraphicsObject):
    """It lies over the marks' boxes. A confirmed number is white on a solid tag, and others are dark on a light one."""

    def __init__(self, bars: BarsLayer, display: Display) -> None:
        super().__init__()
        self._bars = bars
        self._display = display

    def boundingRect(self) -> QRectF:
        return QRectF(EVERYWHERE)

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self._display.strength(BARS):
            return
        painter.save()
        painter.setTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._bars.font)
        for tag in self._bars.tags():
            self._draw_tag(painter, tag)
        painter.restore()

    def _draw_tag(self, painter: QPainter, tag: Tag) -> None:
        ground, letters = _colours_of(tag.bar)
        set_pen(painter, theme.BARS, THIN)
        painter.setBrush(QColor(ground))
        painter.drawRoundedRect(tag.frame.translated(0.5, 0.5), TAG_ROUNDING, TAG_ROUNDING)
        painter.setPen(QColor(letters))
        painter.drawText(tag.frame, Qt.AlignmentFlag.AlignCenter, tag.words)
