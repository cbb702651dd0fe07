"""What is in view. Only that is ever drawn, so that drawing costs the same on a page of any size."""

import math
from dataclasses import dataclass

from faam_review.core.box import Box

STEP_SLACK = 0.05
"""A density this little above a whole number counts as that number, so that rounding does not coarsen the cells."""


@dataclass(frozen=True)
class Viewport:
    box: Box
    """The part of the page that is in view."""
    density: float
    """How many pixels of the page lie along one of the screen's."""

    @property
    def step(self) -> int:
        """The side of a cell, in pixels of the page. A cell is about a pixel of the screen, and never smaller."""
        return max(math.ceil(self.density - STEP_SLACK), 1)

    @property
    def cells(self) -> Box:
        """The cells that cover `box`, counted from the page's corner."""
        x0, y0, x1, y1 = self.box
        step = self.step
        return Box(x0 // step, y0 // step, math.ceil(x1 / step), math.ceil(y1 / step))

    @property
    def covered(self) -> Box:
        """`cells` in pixels of the page."""
        return Box(*(self.step * edge for edge in self.cells))
