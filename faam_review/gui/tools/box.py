"""The tools that select marks, and draw, move and resize boxes and polygons."""

import math

from PySide6.QtGui import QPainter

from faam_review.core.box import Box
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.overlay import HANDLE, draw_rings, rect, set_pen
from faam_review.gui.tools.tool import Point, Tool, box_of
from faam_review.gui.widgets import theme
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review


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
        for mark in self.state.selected:
            corner = min(
                (p for ring in mark.rings or (corners(mark.bounds),) for p in ring), key=lambda p: math.dist(p, at)
            )
            if math.dist(corner, at) <= 2 * HANDLE * self.canvas.point:
                return mark, corner
        return next(((mark, None) for mark in self.state.selected if mark.is_rough and mark.box.holds(*at)), None)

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
        state, page = self.state, review.page
        if not dragged:
            hit = [mark.id] if (mark := mark_at(review, path[0], 3 * self.canvas.point)) else []
            toggled = [i for i in [*state.selection, *hit] if (i in hit) != (i in state.selection)]
            state.select(toggled if shift else hit)
        elif shift:
            box = box_of(path, page.box)
            state.select([mark.id for mark in review.marks if mark.box.within(box) == mark.box])
        elif self.grip:
            rings = self._dragged(*self.grip, path, page.box)
            if Box(*map(round, bounds_of(rings))).area:
                state.do(mark_edits.reshape, state.project, page, self.grip[0], rings)
        elif (box := box_of(path, page.box)).area and (drawn := state.do(mark_edits.draw, state.project, page, box)):
            state.select([drawn])

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1 and self.state.page:
            set_pen(painter, theme.TRUTH, 1.5)
            if self.grip:
                draw_rings(painter, self._dragged(*self.grip, self.path, self.state.page.box))
            else:
                painter.drawRect(rect(box_of(self.path, self.state.page.box)))
