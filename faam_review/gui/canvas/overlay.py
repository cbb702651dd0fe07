"""The lines over the page: boxes, the selection, and whatever a tool is showing."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen, QPolygonF

from faam_review.core.box import Box
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import Bounds, Ring, corners
from faam_review.gui.state import layers
from faam_review.gui.state.layers import Display
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
HANDLE = 4
"""Half the side of a handle, in screen points."""


def rect(bounds: Bounds, by: float = 0) -> QRectF:
    x0, y0, x1, y1 = bounds
    return QRectF(x0 - by, y0 - by, x1 - x0 + 2 * by, y1 - y0 + 2 * by)


def polygon(ring: Sequence[Sequence[float]]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in ring])


def set_pen(painter: QPainter, colour: str, width: float, style: Qt.PenStyle = SOLID, opacity: float = 1) -> None:
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    pen = QPen(shade, width * painter.device().devicePixelRatioF(), style, Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    painter.setPen(pen)


def draw_rings(painter: QPainter, rings: Iterable[Ring]) -> None:
    for ring in rings:
        painter.drawPolygon(polygon(ring))


class Overlay(pg.GraphicsObject):
    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self.state, self.display = state, display
        self.in_view, self.point = Box(0, 0, 0, 0), 1.0
        """`point` is a point of the screen, in pixels of the page."""
        self.tuning = False
        self._drawn_for: object = None
        self._predicted: list[QRectF] = []
        self.focus: Box | None = None
        self.extra: Callable[[QPainter], None] = lambda _: None

    def boundingRect(self) -> QRectF:
        return QRectF(-1e6, -1e6, 2e6, 2e6)

    def _draw_marks(self, painter: QPainter, marks: Iterable[Mark]) -> None:
        for mark in marks:
            if mark.box.meets(self.in_view) and mark.hand not in self.display.hidden_hands:
                if mark.rings:
                    draw_rings(painter, mark.rings)
                else:
                    painter.drawRect(rect(mark.bounds, 0 if mark.is_rough else 2 * self.point))

    def _hatch_off_paper(self, painter: QPainter) -> None:
        page = self.state.page
        placement = self.state.placement
        if not page or not placement.paper:
            return
        paper = QPainterPath()
        for outline in placement.outlines(page.box):
            paper.addPolygon(polygon(outline.tolist()))
            paper.closeSubpath()
        scan = QPainterPath()
        scan.addRect(rect(page.box))
        hatching = QBrush(QColor(theme.LEFT_OUT), Qt.BrushStyle.BDiagPattern)
        painter.fillPath(scan.subtracted(paper), hatching)

    def paint(self, painter: QPainter, *_: Any) -> None:
        review, display = self.state.review, self.display
        if display.bare:
            return
        self._hatch_off_paper(painter)
        if review and (strength := display.strength(layers.TRUTH)):
            set_pen(painter, theme.LEFT_OUT, 1, DOTTED, strength)
            self._draw_marks(painter, (mark for mark in review.others if mark.category != CLEAN))
            set_pen(painter, theme.TRUTH, 1 if len(review.marks) > 300 else 1.5, SOLID, strength)
            self._draw_marks(painter, review.marks)
        elif strength := display.strength(layers.TRUTH):
            set_pen(painter, theme.TRUTH, 1.5, SOLID, strength)
            self._draw_marks(painter, self.state.waiting_marks)
        if review and not self.tuning and (strength := display.strength(layers.PREDICTED)):
            set_pen(painter, theme.PREDICTED, 1, DASHED, min(1.3 * strength, 1))
            if self._drawn_for != (key := (review, self.in_view, self.point, display.hidden_hands)):
                # Hovering repaints too, and changes none of these.
                boxes = [one.pixels.box for one in review.predictions if one.hand not in display.hidden_hands]
                gap = 2 * self.point
                self._drawn_for, self._predicted = key, [rect(box, gap) for box in boxes if box.meets(self.in_view)]
            painter.drawRects(self._predicted)
        set_pen(painter, theme.FOCUS, 3)
        if self.focus:
            painter.drawRoundedRect(rect(self.focus, 9 * self.point), 6 * self.point, 6 * self.point)
        for mark in self.state.selected:
            set_pen(painter, theme.FOCUS, 2)
            rings = mark.rings or (corners(mark.bounds),)
            draw_rings(painter, rings)
            set_pen(painter, "#202020", 1)
            painter.setBrush(QColor("white"))
            painter.drawRects([rect((x, y, x, y), HANDLE * self.point) for ring in rings for x, y in ring[:200]])
            painter.setBrush(Qt.BrushStyle.NoBrush)
        self.extra(painter)
