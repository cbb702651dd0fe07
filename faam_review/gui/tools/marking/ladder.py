"""The larger and smaller choices round some ink."""

from __future__ import annotations

from dataclasses import dataclass, replace

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import Point
from faam_review.project.review.picking import points
from faam_review.project.review.picking.picker import Picker


@dataclass(frozen=True, eq=False)
class Ladder:
    """Its rungs are found when they are first asked for, and kept, so that a step back undoes a step."""

    pixels: Pixels
    above: tuple[Pixels, ...] = ()
    below: tuple[Pixels, ...] = ()
    """The rungs that are known, each way from the nearest on."""

    def extended(self, larger: bool, picker: Picker, place: Point | None) -> Ladder:
        """With the rungs that way, if there are any. Smaller ones keep what is nearest to `place`."""
        if larger:
            return replace(self, above=self.above or tuple(points.larger(picker, self.pixels)))
        return replace(self, below=self.below or tuple(points.smaller(picker, self.pixels, place)))

    def stepped(self, larger: bool) -> Ladder | None:
        """On the next rung that way, if one is known."""
        if larger and self.above:
            return Ladder(self.above[0], self.above[1:], (self.pixels, *self.below))
        if not larger and self.below:
            return Ladder(self.below[0], (self.pixels, *self.above), self.below[1:])
        return None
