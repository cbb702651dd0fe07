"""The larger and smaller choices round some ink."""

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import Point
from faam_review.project.review.picking import points
from faam_review.project.review.picking.picker import Picker


class Ladder:
    """Its rungs are found when they are first asked for, and kept, so that a step back undoes a step."""

    def __init__(self, pixels: Pixels) -> None:
        self._rungs = [pixels]
        self._at = 0

    @property
    def pixels(self) -> Pixels:
        return self._rungs[self._at]

    def step(self, larger: bool, picker: Picker, place: Point | None) -> bool:
        """Returns whether there was a rung to step to. Smaller ones keep what is nearest to `place`."""
        if larger and self._at == len(self._rungs) - 1:
            self._rungs += points.larger(picker, self.pixels)
        elif not larger and self._at == 0:
            below = points.smaller(picker, self.pixels, place)
            self._rungs = [*reversed(below), *self._rungs]
            self._at = len(below)
        target = self._at + (1 if larger else -1)
        if not 0 <= target < len(self._rungs):
            return False
        self._at = target
        return True
