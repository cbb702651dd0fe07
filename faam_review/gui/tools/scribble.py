"""The tool with which the user shows what ink to keep and what paper to drop."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QColor, QPainter

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import Point, draw_stroke
from faam_review.gui.tools.tool import Gesture, Tool, ToolOptions
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review

RADIUS = 7
"""Screen points: that of the brush as it starts."""
LEAST_RADIUS = 0.6
"""Staff spaces. However far the user has zoomed in, a scribble covers a stroke and some paper beside it."""
OPACITY = 0.4
"""The ink shows through."""


@dataclass(frozen=True)
class Scribble:
    path: list[Point]
    radius: float
    """In pixels of the page."""
    keeps: bool


class Scribbler(Tool):
    hint = "Scribble on ink to keep; with Shift, on paper to drop. Enter finds the settings."

    def __init__(self, canvas: Canvas, options: ToolOptions, search: Callable[[], None]) -> None:
        super().__init__(canvas, options)
        self.search = search
        self.strokes: list[Scribble] = []

    def regions(self, kept: bool) -> list[Pixels]:
        """One for each scribble on what is to be kept, or else for each on what is to be dropped."""
        return [Pixels.of_line(one.path, one.radius) for one in self.strokes if one.keeps == kept]

    def release(self, review: Review, gesture: Gesture) -> None:
        radius = max(RADIUS * self.canvas.point, LEAST_RADIUS * review.analysis.space)
        self.strokes.append(Scribble(gesture.path, radius, keeps=not gesture.shift))

    def finish(self) -> bool:
        self.search()
        return True

    def cancel(self) -> None:
        super().cancel()
        self.strokes = []

    def paint(self, painter: QPainter) -> None:
        painter.setOpacity(OPACITY)
        for scribble in self.strokes:
            colour = theme.HANDWRITING if scribble.keeps else theme.PREDICTED
            draw_stroke(painter, scribble.path, scribble.radius, QColor(colour))
        draw_stroke(painter, self.path, RADIUS * self.canvas.point, QColor(theme.FOCUS))
