"""A picture that lies on the page."""

from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter, QTransform

from faam_review.core.outlines import Bounds
from faam_review.gui.canvas.drawing import EVERYWHERE, rect

ROUNDING = 1
"""Pixels by which a picture that was made for the screen may differ from its place there."""


class Patch(NamedTuple):
    """An image, stretched over a part of the page."""

    image: QImage
    bounds: Bounds


class Raster(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self._patches: tuple[Patch, ...] = ()

    def put(self, *patches: Patch) -> None:
        """In place of those before."""
        self._patches = patches
        self.setVisible(bool(patches))
        self.update()

    def clear(self) -> None:
        self.put()

    def boundingRect(self) -> QRectF:
        return EVERYWHERE

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_window = painter.transform()
        is_upright = to_window.m11() > abs(to_window.m12())
        ratio = painter.device().devicePixelRatioF()
        to_pixels = to_window * QTransform.fromScale(ratio, ratio)
        for image, bounds in self._patches:
            place = to_pixels.mapRect(rect(bounds))
            misfit = max(abs(place.width() - image.width()), abs(place.height() - image.height()))
            if misfit <= ROUNDING and is_upright:  # To copy is much faster than to scale by 1.
                painter.setTransform(QTransform.fromScale(1 / ratio, 1 / ratio))
                painter.drawImage(place.topLeft().toPoint(), image)
                painter.setTransform(to_window)
            else:
                # Reduced without smoothing, thin lines would break up. Enlarged, pixels are to show as squares.
                is_reduced = place.width() * place.height() < image.width() * image.height()
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, is_reduced and misfit > ROUNDING)
                painter.drawImage(rect(bounds), image)
