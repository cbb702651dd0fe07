"""The tool that marks ink pixel by pixel, and with Shift takes it out of its mark."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import THIN, draw_stroke, set_pen
from faam_review.gui.tools.tool import Gesture, Tool
from faam_review.gui.widgets import theme
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review
from faam_review.project.review.picking import lines

RIM_COLOUR = "#303030"
STROKE_ALPHA = 110
"""Of 255. The ink shows through the stroke that is being painted."""
WIDTH_STEPS = 5
"""A key changes the brush by one part in so many, so that it feels the same at any width."""
WIDTHS = (2, 120)
"""Screen points: the narrowest and the widest."""


class Brush(Tool):
    title = "Brush"
    key = "B"
    icon = "brush"
    hint = "Paint over handwriting to mark it. Start on a mark to add to it. Shift erases. ] and [ change the size."

    _erases = False

    @property
    def radius(self) -> float:
        """In pixels of the page."""
        return self.options.brush_width * self.canvas.point / 2

    def resize(self, review: Review, larger: bool) -> None:
        width = self.options.brush_width
        step = max(width // WIDTH_STEPS, 1)
        self.options.brush_width = min(width + step, WIDTHS[1]) if larger else max(width - step, WIDTHS[0])

    def drag(self, review: Review, gesture: Gesture) -> str:
        self._erases = gesture.shift
        return self.hint

    def release(self, review: Review, gesture: Gesture) -> None:
        self._erases = False
        if gesture.shift:
            stroke = Pixels.of_line(gesture.path, self.radius)
            self.state.do(label_pixels, review, stroke & review.handwriting, Label.PRINT)
            return
        ink, joined = lines.brushed(self.picker(review), gesture.path, self.radius)
        if ink:
            self.state.take(ink, joined)

    def paint(self, painter: QPainter) -> None:
        if self.at:
            centre = self.path[-1] if self.path else self.at
            set_pen(painter, RIM_COLOUR, THIN)
            painter.drawEllipse(QPointF(*centre), self.radius, self.radius)
        if self.path:
            colour = QColor(theme.PRINT if self._erases else theme.HANDWRITING)
            colour.setAlpha(STROKE_ALPHA)
            # With its last place twice, a mere press already shows as a dot.
            draw_stroke(painter, [*self.path, self.path[-1]], self.radius, colour)
