"""A magnified patch of the scan beside a small mark, so that it can be judged without zooming."""

from collections.abc import Iterator
from contextlib import contextmanager

import cv2
import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from faam_review.core.box import Box
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import THICK, rect, set_pen
from faam_review.gui.canvas.scan_picture import DARKEST_PAPER, PAPER_PERCENTILE, scan_picture
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.images import picture_of

MAGNIFICATION = 3
LIT_PAPER = 235
"""Of 255. Darker paper is lit up to this, so that faint pencil shows on it."""
# All other numbers are in screen points.
SMALL = 34
"""A shorter mark is hard to read inside its frame."""
SIZE = QSizeF(168, 126)
ROUNDING = 10
CLEARANCE = 30
"""Between the mark and the loupe: room for its frame and its kind."""


def is_small(box: Box, canvas: Canvas) -> bool:
    return box.length < SMALL * canvas.point


def _lens_for(mark: QRectF, screen: QRectF) -> QRectF:
    """Above the mark, where it covers what has been read already, unless there is no room."""
    lens = QRectF(QPointF(), SIZE)
    lens.moveCenter(mark.center())
    lens.moveBottom(mark.top() - CLEARANCE)
    if lens.top() < screen.top():
        lens.moveTop(mark.bottom() + CLEARANCE)
    lens.moveLeft(max(min(lens.left(), screen.right() - lens.width()), screen.left()))
    return lens


def _draw_scan(painter: QPainter, canvas: Canvas, shown: Box) -> None:
    state = canvas.state
    if not (state.scan and state.page and shown.area):
        return
    view = Viewport(shown, max(canvas.in_view.density / MAGNIFICATION, 1))
    picture = scan_picture(state.scan, state.page.box, view, canvas.display, state.review, state.placement.negative)
    paper = max(float(np.percentile(np.maximum.reduce(cv2.split(picture)), PAPER_PERCENTILE)), DARKEST_PAPER)
    picture = cv2.convertScaleAbs(picture, alpha=max(LIT_PAPER / paper, 1))
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(rect(shown), picture_of(picture))


@contextmanager
def loupe(painter: QPainter, canvas: Canvas, box: Box, rim_colour: str) -> Iterator[Box]:
    """Gives the part of the page that it shows. Meanwhile, what is painted in pixels of the page goes into it."""
    page_to_screen = painter.transform()
    mark = page_to_screen.mapRect(rect(box))
    lens = _lens_for(mark, QRectF(canvas.viewport().rect()))
    rim = QPainterPath()
    rim.addRoundedRect(lens, ROUNDING, ROUNDING)
    shift = lens.center() - mark.center() * MAGNIFICATION
    page_to_lens = page_to_screen * QTransform(MAGNIFICATION, 0, 0, MAGNIFICATION, shift.x(), shift.y())
    seen = page_to_lens.inverted()[0].mapRect(lens).toAlignedRect()
    shown = Box(seen.left(), seen.top(), seen.right() + 1, seen.bottom() + 1)
    shown = shown.within(canvas.state.page.box if canvas.state.page else box)

    painter.save()
    try:
        painter.setTransform(QTransform())
        painter.setClipPath(rim)
        painter.fillPath(rim, QColor(theme.shades().desk))
        painter.setTransform(page_to_lens)
        _draw_scan(painter, canvas, shown)
        yield shown
        painter.setTransform(QTransform())
        painter.setClipping(False)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        set_pen(painter, rim_colour, THICK)
        painter.drawPath(rim)
    finally:
        painter.restore()
