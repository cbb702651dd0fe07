"""Pens and shapes for whatever paints on the page. Places are in pixels of the page."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import cv2
import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF, QTransform

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.core.outlines import Bounds, Ring, corners
from faam_review.core.pixels import Pixels
from faam_review.gui.widgets.images import coloured

Point = tuple[float, float]
"""A place on the page: x and y."""

EVERYWHERE = QRectF(-1e6, -1e6, 2e6, 2e6)
"""Larger than any page, so that Qt never thinks a layer out of view."""

SOLID = Qt.PenStyle.SolidLine
DASHED = Qt.PenStyle.DashLine
DOTTED = Qt.PenStyle.DotLine

# Widths of lines, in screen points.
THIN = 1
MEDIUM = 1.5
THICK = 2
HEAVY = 3

INK_GAP = 2
"""Screen points between a mask and its box, so that the line hides no ink."""
HANDLE_GAP = 5
"""Screen points between a selected mask and its frame, so that the handles leave a small mark free."""
HALO = 2.5
"""Screen points. The width of the glow round ink."""
HALO_OPACITY = 0.6
KEPT_HALOS = 4
"""Those of one picture, which is painted again at every move of the pointer."""
CASING_OPACITY = 0.5
WIDEST_TAG = 160
"""Screen points."""

HANDLE = 3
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


def frame_of(mark: Mark, point: float) -> tuple[Ring, ...]:
    """What is drawn round a selected mark. Its corners are the handles."""
    if mark.is_rough:
        return rings_of(mark)
    x0, y0, x1, y1 = mark.bounds
    gap = HANDLE_GAP * point
    return (corners((x0 - gap, y0 - gap, x1 + gap, y1 + gap)),)


def set_pen(painter: QPainter, colour: str, width: float, style: Qt.PenStyle = SOLID, opacity: float = 1) -> None:
    """`width` is in screen points, at any zoom. It is rounded to pixels, or a box's sides would be uneven."""
    shade = QColor(colour)
    shade.setAlphaF(opacity)
    pen = QPen(shade, round(width * painter.device().devicePixelRatioF()), style, Qt.PenCapStyle.FlatCap)
    pen.setCosmetic(True)
    painter.setPen(pen)


def draw_casing(painter: QPainter, boxes: Sequence[QRectF], strength: float = 1) -> None:
    """To go under their lines, which brown paper or the print would otherwise swallow."""
    set_pen(painter, "white", 2 * THICK, SOLID, CASING_OPACITY * strength)
    painter.drawRects(list(boxes))


def draw_rings(painter: QPainter, rings: Iterable[Ring]) -> None:
    for ring in rings:
        painter.drawPolygon(polygon(ring))


def draw_handles(painter: QPainter, places: Iterable[Point], point: float) -> None:
    painter.drawRects([rect((x, y, x, y), HANDLE * point) for x, y in places])


@lru_cache(KEPT_HALOS)
def _halo(pixels: Pixels, colour: str, box: Box, step: int, reach: int) -> QImage:
    ink = np.zeros((box.height // step, box.width // step), np.uint8)
    pixels.paint(ink, 1, box.x0, box.y0, step)
    glow = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)) - ink
    return coloured(glow, [(0, 0, 0, 0), rgba(colour, HALO_OPACITY)])


def draw_halo(painter: QPainter, pixels: Pixels, colour: str, point: float, in_view: Box) -> None:
    """A glow round ink, which leaves the ink's own colour to be seen. It costs no more than what is in view."""
    step = max(int(point / painter.device().devicePixelRatioF()), 1)
    reach = max(round(HALO * point / step), 1)
    box = pixels.box.within(in_view).grown((reach + 1) * step)
    image = _halo(pixels, colour, box, step, reach)
    painter.drawImage(QRectF(box.x0, box.y0, image.width() * step, image.height() * step), image)


def draw_tag(painter: QPainter, words: str, bounds: Bounds, colour: str) -> None:
    """A word or two over a place, upright and of the same size at any zoom."""
    place = painter.transform().mapRect(rect(bounds))
    painter.save()
    painter.setTransform(QTransform())
    metrics = painter.fontMetrics()
    words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, WIDEST_TAG)
    tag = QRectF(0, 0, metrics.horizontalAdvance(f" {words} "), metrics.height())
    tag.moveBottomLeft(place.topLeft() - QPointF(0, HANDLE))
    if tag.top() < 0:  # It would be above the canvas.
        tag.moveTopLeft(place.bottomLeft() + QPointF(0, HANDLE))
    painter.fillRect(tag, QColor(colour))
    painter.setPen(QColor("black"))
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, words)
    painter.restore()


def draw_key(painter: QPainter, key: str, frame: QRectF, colour: str) -> None:
    """A key's cap under the lower right corner of a frame, upright and of the same size at any zoom."""
    corner = painter.transform().mapRect(frame).bottomRight()
    painter.save()
    painter.setTransform(QTransform())
    side = painter.fontMetrics().height()
    cap = QRectF(corner.x() - side, corner.y(), side, side)
    painter.fillRect(cap, QColor(colour))
    painter.setPen(QColor("white"))
    painter.drawText(cap, Qt.AlignmentFlag.AlignCenter, key)
    painter.restore()


def draw_stroke(painter: QPainter, path: Sequence[Point], radius: float, colour: QColor) -> None:
    """As a round brush leaves it."""
    painter.setPen(QPen(colour, 2 * radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
    painter.drawPolyline(polygon(path))
