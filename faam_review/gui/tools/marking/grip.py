"""The handles by which a selected mark is resized, and a rough one moved."""

from __future__ import annotations

import math
from dataclasses import dataclass

from faam_review.core.box import Box
from faam_review.core.marks import Mark
from faam_review.core.outlines import Ring, corners
from faam_review.gui.canvas.drawing import HANDLE_REACH, Point, frame_of, rings_of
from faam_review.gui.tools.tool import Gesture, pixel_on, span_of


@dataclass(frozen=True)
class Grip:
    """A selected mark, held by one of its corners or as a whole."""

    mark: Mark
    corner: Point | None = None

    @staticmethod
    def at(place: Point, mark: Mark, point: float) -> Grip | None:
        """`point` is a point of the screen, in pixels of the page. A mask stays on its ink, so it cannot be moved."""
        own = [corner for ring in rings_of(mark) for corner in ring]
        handles = [handle for ring in frame_of(mark, point) for handle in ring]
        distance, corner = min((math.dist(handle, place), corner) for handle, corner in zip(handles, own, strict=True))
        if distance <= HANDLE_REACH * point:
            return Grip(mark, corner)
        return Grip(mark) if mark.is_rough and mark.box.holds(*place) else None

    def dragged(self, gesture: Gesture, page: Box) -> tuple[Ring, ...]:
        """The mark's outline at the end of a drag. It stays on the page."""
        dx = gesture.end[0] - gesture.start[0]
        dy = gesture.end[1] - gesture.start[1]
        if self.corner is None:
            return self._moved(round(dx), round(dy), page)
        target = pixel_on(page, (self.corner[0] + dx, self.corner[1] + dy))
        if self.mark.rings:
            return tuple(tuple(target if at == self.corner else at for at in ring) for ring in self.mark.rings)
        x0, y0, x1, y1 = self.mark.bounds
        opposite = (x0 + x1 - self.corner[0], y0 + y1 - self.corner[1])
        return (corners(span_of([target, opposite])),)

    def _moved(self, dx: float, dy: float, page: Box) -> tuple[Ring, ...]:
        x0, y0, x1, y1 = self.mark.bounds
        dx = min(max(dx, -x0), page.x1 - x1)
        dy = min(max(dy, -y0), page.y1 - y1)
        return tuple(tuple((x + dx, y + dy) for x, y in ring) for ring in rings_of(self.mark))
