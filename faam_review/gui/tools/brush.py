"""The tools that label ink pixel by pixel."""

from __future__ import annotations

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.overlay import polygon, set_pen
from faam_review.gui.canvas.rasters import LABEL_COLOURS
from faam_review.gui.tools.tool import Point, Tool
from faam_review.gui.widgets import theme
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review


class Brush(Tool):
    title, key, icon = "Brush", "B", "brush"
    hint = "Paint over ink to label it, pixel by pixel. [ and ] change the size."

    @property
    def radius(self) -> float:
        return self.options.size * self.canvas.point / 2

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        stroke, label = Pixels.of_line(path, self.radius), self.label(shift)
        if label is Label.HANDWRITING and not self.options.off_ink:
            stroke = Pixels.union([review.analysis.components.runs & stroke])
        if stroke:
            self.state.do(label_pixels, review, stroke, label)
        else:
            self.state.told.emit(
                "There is no ink under that stroke. Tick “Off ink too” to paint what the threshold lost."
            )

    def paint(self, painter: QPainter) -> None:
        if self.at:
            set_pen(painter, "#303030", 1)
            painter.drawEllipse(QPointF(*(self.path[-1] if self.path else self.at)), self.radius, self.radius)
        if self.path:
            colour = QColor(LABEL_COLOURS.get(self.label(False), theme.FOCUS))
            colour.setAlpha(110)
            painter.setPen(QPen(colour, 2 * self.radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(polygon([*self.path, self.path[-1]]))


class Eraser(Brush):
    title, key, icon = "Eraser", "E", "eraser"
    hint = "Paint over handwriting to take it out of its mark. That also cuts a stroke in two."

    def label(self, shift: bool) -> Label:
        return Label.PRINT

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        self.state.do(label_pixels, review, Pixels.of_line(path, self.radius) & review.handwriting, Label.PRINT)
