"""A rectangle of whole pixels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from faam_review.core.arrays import Array, Mask


class Box(NamedTuple):
    """Whole pixels; `x1` and `y1` lie just outside."""

    x0: int
    y0: int
    x1: int
    y1: int

    @property
    def width(self) -> int:
        return self.x1 - self.x0

    @property
    def height(self) -> int:
        return self.y1 - self.y0

    @property
    def length(self) -> int:
        """The longer side."""
        return max(self.width, self.height)

    @property
    def area(self) -> int:
        return max(self.width, 0) * max(self.height, 0)

    @property
    def slices(self) -> tuple[slice, slice]:
        """To index an image with. What lies left of or above the image is left out."""
        rows = slice(max(self.y0, 0), max(self.y1, 0))
        columns = slice(max(self.x0, 0), max(self.x1, 0))
        return rows, columns

    def grown(self, by: float) -> Box:
        """Wider by so many pixels on every side."""
        n = round(by)
        return Box(self.x0 - n, self.y0 - n, self.x1 + n, self.y1 + n)

    def within(self, other: Box) -> Box:
        """The part that lies in `other`. If there is none, an empty box on the edge of `other`."""
        x0 = min(max(self.x0, other.x0), other.x1)
        y0 = min(max(self.y0, other.y0), other.y1)
        x1 = max(min(self.x1, other.x1), x0)
        y1 = max(min(self.y1, other.y1), y0)
        return Box(x0, y0, x1, y1)

    def meets(self, other: Box) -> bool:
        """Whether the two overlap. To touch is not enough."""
        return self.x0 < other.x1 and other.x0 < self.x1 and self.y0 < other.y1 and other.y0 < self.y1

    def iou(self, other: Box) -> float:
        """The intersection over the union: 1 for the same box, and 0 for two that do not meet."""
        if not self.meets(other):
            return 0.0
        shared = self.within(other).area
        return shared / (self.area + other.area - shared)

    def holds(self, x: float, y: float) -> bool:
        return self.x0 <= x < self.x1 and self.y0 <= y < self.y1

    @staticmethod
    def around(boxes: Iterable[Box]) -> Box:
        """The smallest box that holds all of `boxes`, of which there must be one."""
        x0, y0, x1, y1 = zip(*boxes, strict=True)
        return Box(min(x0), min(y0), max(x1), max(y1))


def as_array(boxes: Sequence[Box]) -> Array:
    """(n, 4). NumPy by itself takes five times as long over named tuples."""
    return np.fromiter(chain.from_iterable(boxes), np.int64, 4 * len(boxes)).reshape(-1, 4)


def meeting(boxes: Array, box: Box) -> Mask:
    """For each of (n, 4) boxes, whether it `meets` one box."""
    return np.asarray((boxes[:, :2] < box[2:]).all(axis=1) & (boxes[:, 2:] > box[:2]).all(axis=1))
