"""The tool that labels the ink inside a drawn loop."""

from __future__ import annotations

from PySide6.QtGui import QPainter

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.overlay import DASHED, polygon, set_pen
from faam_review.gui.canvas.rasters import LABEL_COLOURS
from faam_review.gui.tools.tool import Point, Tool
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review


class Lasso(Tool):
    title, key, icon = "Lasso", "L", "lasso"
    hint = "Draw round pieces of ink to label them; with Shift, as print."

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        if dragged:
            self.sweep(review, Pixels.of_polygon(path), shift)

    def paint(self, painter: QPainter) -> None:
        set_pen(painter, LABEL_COLOURS.get(self.options.label, theme.FOCUS), 1.5, DASHED)
        painter.drawPolygon(polygon(self.path))
