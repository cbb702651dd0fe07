"""The tools that label ink pixel by pixel: the brush, and the eraser, which is a brush that paints print."""

from typing import ClassVar

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import THIN, draw_stroke, set_pen
from faam_review.gui.canvas.label_raster import LABEL_COLOURS
from faam_review.gui.tools.tool import Gesture, Option, Tool
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review

RIM_COLOUR = "#303030"
STROKE_ALPHA = 110
"""Of 255. The ink shows through the stroke that is being painted."""
NO_INK = "There is no ink under that stroke. Tick “Off ink too” to paint what the threshold lost."


class Brush(Tool):
    title = "Brush"
    key = "B"
    icon = "brush"
    hint = "Paint over ink to label it, pixel by pixel. [ and ] change the size."
    offers: ClassVar[tuple[Option, ...]] = (Option.LABEL, Option.BRUSH_WIDTH, Option.OFF_INK)

    @property
    def radius(self) -> float:
        """In pixels of the page."""
        return self.options.brush_width * self.canvas.point / 2

    @property
    def colour(self) -> str:
        return LABEL_COLOURS[self.options.label]

    def release(self, review: Review, gesture: Gesture) -> None:
        stroke = Pixels.of_line(gesture.path, self.radius)
        label = self.label_for(gesture)
        if label is Label.HANDWRITING and not self.options.off_ink:
            stroke = Pixels.union([review.analysis.components.runs & stroke])
        if stroke:
            self.state.do(label_pixels, review, stroke, label)
        else:
            self.state.told.emit(NO_INK)

    def paint(self, painter: QPainter) -> None:
        if self.at:
            centre = self.path[-1] if self.path else self.at
            set_pen(painter, RIM_COLOUR, THIN)
            painter.drawEllipse(QPointF(*centre), self.radius, self.radius)
        if self.path:
            colour = QColor(self.colour)
            colour.setAlpha(STROKE_ALPHA)
            # With its last place twice, a mere press already shows as a dot.
            draw_stroke(painter, [*self.path, self.path[-1]], self.radius, colour)


class Eraser(Brush):
    title = "Eraser"
    key = "E"
    icon = "eraser"
    hint = "Paint over handwriting to take it out of its mark. That also cuts a stroke in two."
    offers = (Option.BRUSH_WIDTH,)

    @property
    def colour(self) -> str:
        return LABEL_COLOURS[Label.PRINT]

    def release(self, review: Review, gesture: Gesture) -> None:
        stroke = Pixels.of_line(gesture.path, self.radius)
        self.state.do(label_pixels, review, stroke & review.handwriting, Label.PRINT)
