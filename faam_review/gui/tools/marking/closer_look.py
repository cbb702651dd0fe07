"""What shows when the user lingers on some ink: frames for larger and smaller, and a loupe if it is small."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from PySide6.QtGui import QPainter

from faam_review.core.box import Box
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import (
    DOTTED,
    INK_GAP,
    THIN,
    Point,
    draw_casing,
    draw_halo,
    draw_key,
    rect,
    set_pen,
)
from faam_review.gui.canvas.loupe import MAGNIFICATION, is_small, loupe
from faam_review.gui.tools.marking.ladder import Ladder
from faam_review.project.review.page_review import Review
from faam_review.project.review.picking.picker import Picker

STILL = 4
"""Screen points. A pointer that has moved less still rests at the same place."""
FRAME_COLOUR = "#303030"
LARGER_GAP = 9
"""Screen points round the larger choice, whose frame would otherwise run along that of the highlighted mark."""


@dataclass(frozen=True, eq=False)
class CloserLook:
    """The keys for larger and smaller step on this very ladder, so they do what its frames have shown."""

    review: Review
    ladder: Ladder
    place: Point | None
    """Of the pointer, unless the ink was selected by key."""
    larger: Box | None = None
    smaller: Box | None = None
    """The frames."""

    def framed(self, picker: Picker) -> CloserLook:
        """Slow. A smaller choice that looks like no mark gets no frame, which would only cover a mark that is right."""
        ladder = self.ladder.extended(True, picker, self.place).extended(False, picker, self.place)
        is_a_mark = bool(ladder.below) and picker.ladders.may_be_whole(ladder.below[0], ladder.pixels)
        larger = ladder.above[0].box if ladder.above else None
        return replace(self, ladder=ladder, larger=larger, smaller=ladder.below[0].box if is_a_mark else None)

    def is_at(self, place: Point | None, point: float) -> bool:
        if place is None or self.place is None:
            return place is self.place
        return math.dist(place, self.place) <= STILL * point

    def paint(self, painter: QPainter, canvas: Canvas, colour: str) -> None:
        ink = self.ladder.pixels
        if self.larger and self.larger.within(canvas.in_view.box) == self.larger:  # Two stray sides would only puzzle.
            _draw_frame(painter, self.larger, "]", LARGER_GAP * canvas.point)
        if not is_small(ink.box, canvas):
            _draw_frame(painter, self.smaller, "[", INK_GAP * canvas.point)
            return
        point = canvas.point / MAGNIFICATION
        with loupe(painter, canvas, ink.box, colour) as shown:
            draw_halo(painter, ink, colour, point / 2, shown)  # A narrow one, since the ink is what is to be seen.
            _draw_frame(painter, self.smaller, "[", 2 * INK_GAP * point)


def _draw_frame(painter: QPainter, box: Box | None, key: str, gap: float) -> None:
    if box:
        frame = rect(box, gap)
        draw_casing(painter, [frame])
        set_pen(painter, FRAME_COLOUR, THIN, DOTTED)
        painter.drawRect(frame)
        draw_key(painter, key, frame, FRAME_COLOUR)
