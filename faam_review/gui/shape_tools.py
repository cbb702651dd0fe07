"""The tools that select marks, and draw, move and resize boxes and polygons."""

import math

from PySide6.QtGui import QPainter

from faam_review.formats.annotations import CLEAN, Mark, Ring, bounds_of, corners
from faam_review.gui import theme
from faam_review.gui.canvas import Canvas
from faam_review.gui.overlay import HANDLE, draw_rings, polygon, rect, set_pen
from faam_review.gui.tools import Point, Tool, ToolOptions, box_of
from faam_review.project import mark_edits
from faam_review.project.review import Review
from faam_review.vision.pixels import Box, Pixels


def mark_at(review: Review, at: Point, reach: float) -> Mark | None:
    """The smallest mark at a place."""
    near = Box(int(at[0]), int(at[1]), int(at[0]) + 1, int(at[1]) + 1).grown(reach)
    hits = [
        mark for mark in [*review.marks, *review.others]
        if mark.category != CLEAN and mark.box.meets(near)
        and (not mark.rings or mark.region & Pixels.of_box(near))
    ]  # fmt: skip
    return min(hits, key=lambda mark: mark.box.area, default=None)


class BoxTool(Tool):
    title, key, icon = "Box", "R", "vector-rectangle"
    hint = "Drag to draw a box. Click a mark to select it; with Shift, several."
    grip: tuple[Mark, Point | None] | None = None
    """The selected mark that is being dragged, and by which corner, if by one."""

    def _grip(self, at: Point) -> tuple[Mark, Point | None] | None:
        for mark in self.desk.selected:
            corner = min(
                (p for ring in mark.rings or (corners(mark.bounds),) for p in ring), key=lambda p: math.dist(p, at)
            )
            if math.dist(corner, at) <= 2 * HANDLE * self.canvas.point:
                return mark, corner
        return next(((mark, None) for mark in self.desk.selected if mark.is_rough and mark.box.holds(*at)), None)

    def _dragged(self, mark: Mark, corner: Point | None, path: list[Point], page: Box) -> tuple[Ring, ...]:
        rings, (x0, y0, x1, y1) = mark.rings or (corners(mark.bounds),), mark.bounds
        if corner is None:
            dx = min(max(round(path[-1][0] - path[0][0]), -x0), page.x1 - x1)
            dy = min(max(round(path[-1][1] - path[0][1]), -y0), page.y1 - y1)
            return tuple(tuple((x + dx, y + dy) for x, y in ring) for ring in rings)
        to = min(max(round(path[-1][0]), 0), page.x1), min(max(round(path[-1][1]), 0), page.y1)
        if mark.rings:
            return tuple(tuple(to if point == corner else point for point in ring) for ring in rings)
        return (corners(bounds_of(((to, (x0 + x1 - corner[0], y0 + y1 - corner[1])),))),)

    def hover(self, review: Review, at: Point) -> str:
        if grip := self._grip(at):
            return "Drag to move the mark." if grip[1] is None else "Drag to move this corner."
        mark = mark_at(review, at, 3 * self.canvas.point)
        if not mark:
            return self.hint
        words = [mark.kind or mark.category.replace("_", " "), mark.transcription, mark.hand, str(mark.origin)]
        return " · ".join([*filter(None, words), "click to select"])

    def press(self, review: Review, at: Point) -> None:
        self.path, self.grip = [at], self._grip(at)

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        desk, page = self.desk, review.page
        if not dragged:
            hit = [mark.id] if (mark := mark_at(review, path[0], 3 * self.canvas.point)) else []
            toggled = [i for i in [*desk.selection, *hit] if (i in hit) != (i in desk.selection)]
            desk.select(toggled if shift else hit)
        elif shift:
            box = box_of(path, page.box)
            desk.select([mark.id for mark in review.marks if mark.box.within(box) == mark.box])
        elif self.grip:
            rings = self._dragged(*self.grip, path, page.box)
            if Box(*map(round, bounds_of(rings))).area:
                desk.do(mark_edits.reshape, desk.project, page, self.grip[0], rings)
        elif (box := box_of(path, page.box)).area and (drawn := desk.do(mark_edits.draw, desk.project, page, box)):
            desk.select([drawn])

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1 and self.desk.page:
            set_pen(painter, theme.TRUTH, 1.5)
            if self.grip:
                draw_rings(painter, self._dragged(*self.grip, self.path, self.desk.page.box))
            else:
                painter.drawRect(rect(box_of(self.path, self.desk.page.box)))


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
        ring, desk = tuple(dict.fromkeys(self.points)), self.desk
        if len(ring) > 2 and desk.page:
            self.points = []
            if drawn := desk.do(mark_edits.draw, desk.project, desk.page, (ring,)):
                desk.select([drawn])
        return bool(ring)

    def cancel(self) -> None:
        super().cancel()
        self.points = []

    def paint(self, painter: QPainter) -> None:
        set_pen(painter, theme.TRUTH, 1.5)
        painter.drawPolyline(polygon([*self.points, self.at] if self.at else self.points))
        painter.drawRects([rect((x, y, x, y), HANDLE * self.canvas.point) for x, y in self.points])
