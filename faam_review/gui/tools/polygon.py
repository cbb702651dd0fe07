"""The tool that draws a polygon, corner by corner."""

import math

from PySide6.QtGui import QPainter

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import HANDLE_REACH, MEDIUM, Point, draw_handles, polygon, set_pen
from faam_review.gui.tools.tool import Gesture, Tool, ToolOptions, pixel_on
from faam_review.gui.widgets import theme
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review

FEWEST_CORNERS = 3


class PolygonTool(Tool):
    title = "Polygon"
    key = "P"
    icon = "vector-polygon"
    is_rare = True
    hint = "Click the corners of a polygon. Enter or a double click ends it, and Esc drops it."

    def __init__(self, canvas: Canvas, options: ToolOptions) -> None:
        super().__init__(canvas, options)
        self._corners: list[Point] = []

    def _closes_ring(self, at: Point) -> bool:
        if len(self._corners) < FEWEST_CORNERS:
            return False
        return math.dist(at, self._corners[0]) <= HANDLE_REACH * self.canvas.point

    def release(self, review: Review, gesture: Gesture) -> None:
        if self._closes_ring(gesture.end):
            self.finish()
        else:
            self._corners.append(pixel_on(review.page.box, gesture.end))

    def finish(self) -> bool:
        state = self.state
        ring = tuple(dict.fromkeys(self._corners))  # A corner that was clicked twice counts once.
        if len(ring) >= FEWEST_CORNERS and state.page:
            self._corners = []
            if drawn := state.do(mark_edits.draw, state.project, state.page, (ring,)):
                state.select([drawn])
                self.is_done = True
        return bool(ring)

    def cancel(self) -> None:
        super().cancel()
        self._corners = []

    def paint(self, painter: QPainter) -> None:
        line = [*self._corners, self.at] if self.at else self._corners
        set_pen(painter, theme.TRUTH, MEDIUM)
        painter.drawPolyline(polygon(line))
        draw_handles(painter, self._corners, self.canvas.point)
