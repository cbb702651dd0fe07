"""Pens and shapes for whatever paints on the page. Places are in pixels of the page."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from faam_review.core.marks import Mark
from faam_review.core.outlines import Bounds, Ring, corners

Point = tuple[float, float]
"""A place on the page: x and y."""

SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
DOTTED = Qt.PenStyle.DotLine

# Widths of lines, in screen points.
THIN = 1
MEDIUM = 1.5
THICK = 2
HEAVY = 3

HANDLE = 4
"""Screen points. Half the side of the square on a corner."""
HANDLE_REACH = 2 * HANDLE
"""Screen points. How far from a corner a press still takes it: a near miss of its square counts."""


@lru_cache(256)
def rgba(colour: str, opacity: float) -> tuple[int, ...]:
    """Four values from 0 to 255."""
    shade = QColor(colour)
    return shade.red(), shade.green(), shade.blue(), round(255 * opacity)


def rect(bounds: Bounds, margin: float = 0) -> QRectF:
    x0, y0, x1, y1 = bounds
    return QRectF(x0 - margin, y0 - margin, x1 - x0 + 2 * margin, y1 - y0 + 2 * margin)


def polygon(places: Sequence[Sequence[float]]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in places])


def rings_of(mark: Mark) -> tuple[Ring, ...]:
    """Its polygons, or else its box."""
    return mark.rings or (corners(mark.bounds),)


def set_pen(painter: QPainter, colour: str, width: float, style: Qt.PenStyle = SOLID, opacity: float = 1) -> None:
    """`width` is in screen points, at any zoom."""
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    pen = QPen(shade, width * painter.device().devicePixelRatioF(), style, Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    painter.setPen(pen)


def draw_rings(painter: QPainter, rings: Iterable[Ring]) -> None:
    for ring in rings:
        painter.drawPolygon(polygon(ring))


def draw_handles(painter: QPainter, places: Iterable[Point], point: float) -> None:
    painter.drawRects([rect((x, y, x, y), HANDLE * point) for x, y in places])


def draw_stroke(painter: QPainter, path: Sequence[Point], radius: float, colour: QColor) -> None:
    """As a round brush leaves it."""
    painter.setPen(QPen(colour, 2 * radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
    painter.drawPolyline(polygon(path))
