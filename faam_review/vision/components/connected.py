"""Components: connected pieces of ink, each on one side of the separator's cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import ROW, SHIFT, Pixels, spans
from faam_review.vision.page.warping import axes


@dataclass(frozen=True, eq=False)
class Components:
    """All the components of a page, numbered from 0."""

    runs: Pixels
    owner: Array
    """The component of each run."""
    cut_off: Mask
    """For each component, whether it lies on the handwriting side of the cut."""

    def __len__(self) -> int:
        return len(self.cut_off)

    @cached_property
    def order(self) -> Array:
        """The runs, component by component."""
        return np.argsort(self.owner, kind="stable")

    @cached_property
    def first(self) -> Array:
        """Where each component starts in `order`, and at the end where the last one stops."""
        return np.r_[0, np.cumsum(np.bincount(self.owner, minlength=len(self)))]

    @cached_property
    def area(self) -> Array:
        """In pixels."""
        return np.bincount(self.owner, self.runs.lengths, len(self)).astype(np.int64)

    @cached_property
    def boxes(self) -> Array:
        """(n, 4): x0, y0, x1, y1."""
        if not len(self):
            return np.zeros((0, 4), np.int64)
        return self.runs[self.order].boxes_of_groups(self.first)

    def sides(self, angle: float) -> Array:
        """(n, 2): each component's width and height, along and across staves that run at `angle` degrees."""
        if not angle or not len(self):
            return self.boxes[:, 2:] - self.boxes[:, :2]
        runs = self.runs[self.order]
        first_pixels = np.c_[runs.starts % ROW, runs.starts >> SHIFT] @ axes(angle).T
        last_pixels = first_pixels + (runs.lengths[:, None] - 1) * axes(angle)[:, 0]
        low = np.minimum.reduceat(np.minimum(first_pixels, last_pixels), self.first[:-1])
        high = np.maximum.reduceat(np.maximum(first_pixels, last_pixels), self.first[:-1])
        return high - low + 1

    def box(self, component: int) -> Box:
        return Box(*self.boxes[component].tolist())

    def runs_of(self, chosen: Array | list[int]) -> Array:
        """Indices of the runs of the `chosen` components, in page order."""
        chosen = np.asarray(chosen, np.intp)
        starts = self.first[chosen]
        counts = self.first[chosen + 1] - starts
        return np.sort(self.order[spans(starts, counts)])

    def pixels(self, chosen: Array | list[int]) -> Pixels:
        """The `chosen` components as one set."""
        runs = self.runs[self.runs_of(chosen)]
        return Pixels.merged(runs.starts, runs.ends)

    def overlap(self, pixels: Pixels) -> Array:
        """How many of each component's pixels lie in `pixels`."""
        run, _, common = self.runs.meet(pixels)
        return np.bincount(self.owner[run], common.lengths, len(self))

    def only(self, keep: Mask) -> Components:
        """The components to `keep`, numbered anew."""
        kept_runs = keep[self.owner]
        new_number = np.cumsum(keep, dtype=np.int32) - 1
        return Components(self.runs[kept_runs], new_number[self.owner[kept_runs]], self.cut_off[keep])

    @staticmethod
    def of(ink: Pixels) -> Components:
        """The connected pieces of `ink`, none of them cut off."""
        count, owner = ink.connect()
        return Components(ink, owner, np.zeros(count, bool))


def values_under(small: Image, page: Box, y: Array, x: Array) -> Array:
    """Read a map of any scale at page pixels."""
    rows = y * small.shape[0] // page.height
    columns = x * small.shape[1] // page.width
    return small[rows, columns]


def clusters(runs: Pixels, reach: tuple[float, float], step: int) -> Array:
    """For each run, a number that it shares with those within `reach` pixels in x and y, in cells of `step`."""
    box = runs.box
    cells = np.zeros((box.height // step + 1, box.width // step + 1), np.uint8)
    runs.paint(cells, 1, box.x0, box.y0, step)
    width, height = (max(round(length / step), 1) for length in reach)
    _, cluster = cv2.connectedComponents(cv2.dilate(cells, np.ones((height, width), np.uint8)))
    rows = ((runs.starts >> SHIFT) - box.y0) // step
    columns = (runs.starts % ROW - box.x0) // step
    return np.asarray(cluster[rows, columns])
