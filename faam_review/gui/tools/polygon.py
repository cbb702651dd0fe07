"""The tool that draws a polygon, corner by corner."""

import math

from PySide6.QtGui import QPainter

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.overlay import HANDLE, polygon, rect, set_pen
from faam_review.gui.tools.tool import Point, Tool, ToolOptions
from faam_review.gui.widgets import theme
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review


class PolygonTool(Tool):
    title, key, icon = "Polygon", "P", "vector-polygon"
    hint = "Click the corners of a polygon. Enter or a double click ends it, and Esc drops it."

    def __init__(self, canvas: Canvas, options: ToolOptions) -> None:
        super().__init__(canvas, options)
        self.points: list[Point] = []

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        x, y = path[-1]
        if len(self.points) > 2 and math.dist(path[-1], self.points[0]) <= 2 * HANDLE * self.canvas.point:
            self.finish()
        else:
            self.points.append((min(max(round(x), 0), review.page.width), min(max(round(y), 0), review.page.height)))

    def finish(self) -> bool:
        ring, state = tuple(dict.fromkeys(self.points)), self.state
        if len(ring) > 2 and state.page:
            self.points = []
            if drawn := state.do(mark_edits.draw, state.project, state.page, (ring,)):
                state.select([drawn])
        return bool(ring)

    def cancel(self) -> None:
        super().cancel()
        self.points = []

    def paint(self, painter: QPainter) -> None:
        set_pen(painter, theme.TRUTH, 1.5)
        painter.drawPolyline(polygon([*self.points, self.at] if self.at else self.points))
        painter.drawRects([rect((x, y, x, y), HANDLE * self.canvas.point) for x, y in self.points])
