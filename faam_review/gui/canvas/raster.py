"""A picture that lies on the page."""

from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from faam_review.core.outlines import Bounds
from faam_review.gui.canvas.drawing import EVERYWHERE, rect

REDUCED_BELOW = 0.99
"""Pixels of the screen for one of the picture. One that was made for the screen is off by no more than rounding."""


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
        """Reduced without smoothing, thin lines would break up. Enlarged, pixels are to show as squares."""
        zoom = abs(painter.deviceTransform().determinant()) ** 0.5
        for image, bounds in self._patches:
            place = rect(bounds)
            is_reduced = zoom * place.width() < REDUCED_BELOW * image.width()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, is_reduced)
            painter.drawImage(place, image)
