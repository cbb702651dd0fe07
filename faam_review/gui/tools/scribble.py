"""The tool with which the user shows what ink to keep and what paper to drop."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.overlay import polygon
from faam_review.gui.tools.tool import Point, Tool, ToolOptions
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review


class Scribbler(Tool):
    hint = "Scribble on ink to keep; with Shift, on paper to drop. Enter finds the settings."

    def __init__(self, canvas: Canvas, options: ToolOptions, search: Callable[[], None]) -> None:
        super().__init__(canvas, options)
        self.search = search
        self.strokes: list[tuple[list[Point], float, bool]] = []
        """Each path with its radius, and whether it says to keep."""

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        self.strokes.append((path, max(7 * self.canvas.point, 0.6 * review.analysis.space), not shift))

    def regions(self, kept: bool) -> list[Pixels]:
        return [Pixels.of_line(path, radius) for path, radius, keep in self.strokes if keep == kept]

    def finish(self) -> bool:
        self.search()
        return True

    def cancel(self) -> None:
        super().cancel()
        self.strokes = []

    def paint(self, painter: QPainter) -> None:
        painter.setOpacity(0.4)
        for path, radius, keep in [*self.strokes, (self.path, 7 * self.canvas.point, None)]:
            colour = QColor({True: theme.HANDWRITING, False: theme.PREDICTED, None: theme.FOCUS}[keep])
            painter.setPen(QPen(colour, 2 * radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(polygon(path))
