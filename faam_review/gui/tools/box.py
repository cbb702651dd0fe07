"""The tool that selects marks, draws boxes, and moves and resizes boxes and polygons."""

import math
from dataclasses import dataclass

from PySide6.QtGui import QPainter

from faam_review.core.box import Box
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import HANDLE_REACH, MEDIUM, Point, draw_rings, rect, rings_of, set_pen
from faam_review.gui.tools.tool import Gesture, Tool, box_around, box_of, pixel_on, span_of
from faam_review.gui.widgets import theme
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review

MARK_REACH = 3
"""Screen points. How far outside a mark a click may land, so that its outline can be hit."""


def mark_at(review: Review, at: Point, point: float) -> Mark | None:
    """The smallest mark at a place. `point` is a point of the screen, in pixels of the page."""
    near = box_around(at, MARK_REACH * point)

    def is_hit(mark: Mark) -> bool:
        if mark.category == CLEAN or not mark.box.meets(near):
            return False
        return not mark.rings or bool(mark.region & Pixels.of_box(near))

    hits = filter(is_hit, [*review.marks, *review.others, *review.proposed])
    return min(hits, key=lambda mark: mark.box.area, default=None)


@dataclass(frozen=True)
class Grip:
    """A selected mark, held by one of its corners or as a whole."""

    mark: Mark
    corner: Point | None = None

    def dragged(self, path: list[Point], page: Box) -> tuple[Ring, ...]:
        """The mark's outline at the end of a drag. It stays on the page."""
        if self.corner is None:
            return self._moved(path[0], path[-1], page)
        target = pixel_on(page, path[-1])
        if self.mark.rings:
            return tuple(tuple(target if at == self.corner else at for at in ring) for ring in self.mark.rings)
        x0, y0, x1, y1 = self.mark.bounds
        opposite = (x0 + x1 - self.corner[0], y0 + y1 - self.corner[1])
        return (corners(span_of([target, opposite])),)

    def _moved(self, start: Point, end: Point, page: Box) -> tuple[Ring, ...]:
        x0, y0, x1, y1 = self.mark.bounds
        dx = min(max(round(end[0] - start[0]), -x0), page.x1 - x1)
        dy = min(max(round(end[1] - start[1]), -y0), page.y1 - y1)
        return tuple(tuple((x + dx, y + dy) for x, y in ring) for ring in rings_of(self.mark))


class BoxTool(Tool):
    title = "Box"
    key = "R"
    icon = "vector-rectangle"
    hint = "Drag to draw a box. Click a mark to select it; with Shift, several."

    _grip: Grip | None = None

    def _grip_at(self, at: Point) -> Grip | None:
        selected = [mark for mark in self.state.selected if mark.id > 0]
        for mark in selected:
            handles = [corner for ring in rings_of(mark) for corner in ring]
            nearest = min(handles, key=lambda corner: math.dist(corner, at))
            if math.dist(nearest, at) <= HANDLE_REACH * self.canvas.point:
                return Grip(mark, nearest)
        for mark in selected:
            if mark.is_rough and mark.box.holds(*at):
                return Grip(mark)
        return None

    def hover(self, review: Review, at: Point) -> str:
        if grip := self._grip_at(at):
            return "Drag to move the mark." if grip.corner is None else "Drag to move this corner."
        mark = mark_at(review, at, self.canvas.point)
        if not mark:
            return self.hint
        name = mark.kind or mark.category.replace("_", " ")
        parts = [name, mark.transcription, mark.hand, str(mark.origin), "click to select"]
        return " · ".join(part for part in parts if part)

    def press(self, review: Review, at: Point) -> None:
        super().press(review, at)
        self._grip = self._grip_at(at)

    def release(self, review: Review, gesture: Gesture) -> None:
        box = box_of(gesture.path, review.page.box)
        if not gesture.dragged:
            self._select_clicked(review, gesture)
        elif gesture.shift:
            self.state.select([mark.id for mark in review.marks if mark.box.within(box) == mark.box])
        elif self._grip:
            self._reshape(review, self._grip, gesture)
        elif box.area:
            self._draw(review, box)

    def _select_clicked(self, review: Review, gesture: Gesture) -> None:
        mark = mark_at(review, gesture.start, self.canvas.point)
        kept = [one.id for one in self.state.selected] if gesture.shift else []
        if mark is None:
            self.state.select(kept)
        elif mark.id in kept:
            self.state.select([mark_id for mark_id in kept if mark_id != mark.id])
        else:
            self.state.select([*kept, mark.id])

    def _reshape(self, review: Review, grip: Grip, gesture: Gesture) -> None:
        rings = grip.dragged(gesture.path, review.page.box)
        box = Box(*map(round, bounds_of(rings)))
        if box.area:
            self.state.do(mark_edits.reshape, self.state.project, review.page, grip.mark, rings)

    def _draw(self, review: Review, box: Box) -> None:
        if drawn := self.state.do(mark_edits.draw, self.state.project, review.page, box):
            self.state.select([drawn])

    def paint(self, painter: QPainter) -> None:
        page = self.state.page
        if len(self.path) < 2 or not page:
            return
        set_pen(painter, theme.TRUTH, MEDIUM)
        if self._grip:
            draw_rings(painter, self._grip.dragged(self.path, page.box))
        else:
            painter.drawRect(rect(box_of(self.path, page.box)))
