"""A fine line round the ink of each layer, which leaves the ink's own colour to be seen."""

from typing import Any

import cv2
import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import SOLID, rect
from faam_review.gui.canvas.label_raster import Inked
from faam_review.gui.canvas.viewport import Viewport

GAP = 2.0
"""Screen points between the ink and its line. Any nearer, and a thin stroke seems to have the line's colour."""
WITHIN_A_BOX = 0.45
"""The opacity, for a line one point wide, at which an outline does not compete with the box round it."""
ROUNDING = 0.7
"""Cells by which a line may cut corners, so that it does not follow the steps between pixels."""


def outline(pixels: Pixels, view: Viewport, gap: float) -> QPainterPath:
    """Round what is in view of `pixels`, about `gap` pixels of the page away from them."""
    reach = max(round(gap / view.step + 0.5), 1)
    # With a rim of its own, so that no line is drawn along the edge of the view.
    cells = view.cells.grown(reach + 2)
    mask = np.zeros((cells.height, cells.width), np.uint8)
    pixels.paint(mask, 1, cells.x0 * view.step, cells.y0 * view.step, view.step)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1, 2 * reach + 1))
    contours, _ = cv2.findContours(cv2.dilate(mask, disc), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return QPainterPath()
    rings = [cv2.approxPolyDP(contour, ROUNDING, closed=True)[:, 0] for contour in contours]
    corners = np.concatenate([np.vstack([ring, ring[:1]]) for ring in rings])
    is_joined_to_next = np.ones(len(corners), bool)
    is_joined_to_next[np.cumsum([len(ring) + 1 for ring in rings]) - 1] = False
    x, y = ((corners + np.array([cells.x0, cells.y0]) + 0.5) * view.step).T
    path: QPainterPath = pg.arrayToQPath(x, y, connect=is_joined_to_next)
    return path


class Outlines(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self._bounds = QRectF()
        self._lines: list[tuple[QPen, QPainterPath]] = []

    def put(self, layers: list[Inked], view: Viewport, point: float) -> None:
        self.prepareGeometryChange()
        self._bounds = rect(view.covered, 2 * GAP * point)
        self._lines = [
            (_pen(layer, point / view.density), outline(layer.pixels, view, GAP * point)) for layer in layers
        ]

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for pen, path in self._lines:
            painter.strokePath(path, pen)


def _pen(layer: Inked, pixels_a_point: float) -> QPen:
    """One pixel of the screen wide: Qt draws nothing else fast enough for a page full of marks."""
    colour = QColor(layer.colour)
    quietness = min(WITHIN_A_BOX * pixels_a_point, 1) if layer.has_boxes else 1
    colour.setAlphaF(quietness * layer.strength)
    # The box tells the layer by its line. Dashes round each stroke would make small writing illegible.
    pen = QPen(colour, 1, SOLID if layer.has_boxes else layer.line)
    pen.setCosmetic(True)
    return pen
