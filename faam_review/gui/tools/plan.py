"""What a gesture would do. One plan is first shown and then carried out, so the two cannot differ."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle

from PySide6.QtGui import QPainter

from faam_review.core.outlines import Ring
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import (
    DASHED,
    INK_GAP,
    MEDIUM,
    THIN,
    Point,
    draw_halo,
    draw_rings,
    polygon,
    rect,
    set_pen,
)
from faam_review.gui.widgets import theme

PART_COLOURS = (theme.HANDWRITING, theme.TRUTH)
"""The parts of a cut mark take turns at them."""


@dataclass(frozen=True)
class Plan:
    hint: str
    run: Callable[[], object] = lambda: None
    ink: Sequence[Pixels] = ()
    """Of each mark that would come of it."""
    outline: tuple[Ring, ...] = ()
    line: Sequence[Point] = ()

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        for pixels, colour in zip(filter(None, self.ink), cycle(PART_COLOURS)):
            draw_halo(painter, pixels, colour, canvas.point, canvas.in_view.box)
            set_pen(painter, colour, THIN)
            painter.drawRect(rect(pixels.box, INK_GAP * canvas.point))
        set_pen(painter, theme.HANDWRITING, MEDIUM, DASHED)
        draw_rings(painter, self.outline)
        painter.drawPolyline(polygon(self.line))
