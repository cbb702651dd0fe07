"""Sets of page pixels, kept as horizontal runs.

A pixel's key is `y * ROW + x`, so a set is a sorted list of intervals on one line
and set algebra is a few binary searches, whatever the size of the page.
"""

from __future__ import annotations

import base64
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from faam_review.core.arrays import Array, Mask
from faam_review.core.box import Box

SHIFT = 20
ROW = 1 << SHIFT
STRIP = 1 << 22
"""Pixels handled at a time, to bound the memory of temporaries."""


def spans(starts: Array, lengths: Array) -> Array:
    """All the integers of each interval, one interval after another."""
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(int(lengths.sum()))


def _none() -> Array:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Pixels:
    """Runs that are sorted and do not overlap."""

    starts: Array = field(default_factory=_none)
    ends: Array = field(default_factory=_none)

    @staticmethod
    def of_mask(mask: Mask, x: int = 0, y: int = 0) -> Pixels:
        """The nonzero pixels of `mask`, whose corner lies at (x, y). Those left of or above the page are dropped."""
        mask, x, y = mask[max(-y, 0) :, max(-x, 0) :], max(x, 0), max(y, 0)
        width = mask.shape[1] + 1
        rows, edges = max(STRIP // width, 1), [_none()]
        for top in range(0, len(mask), rows):
            strip = mask[top : top + rows]
            padded = np.zeros(len(strip) * width + 1, bool)
            padded[1:].reshape(-1, width)[:, :-1] = strip
            row, column = np.divmod(np.flatnonzero(padded[1:] != padded[:-1]), width)
            edges.append((row + (top + y)) * ROW + column + x)
        keys = np.concatenate(edges)
        return Pixels(keys[::2].copy(), keys[1::2].copy())

    @staticmethod
    def of_box(box: Box) -> Pixels:
        box = box.within(Box(0, 0, ROW - 2, ROW))
        rows = np.arange(box.y0, box.y1 if box.area else 0, dtype=np.int64) * ROW
        return Pixels(rows + box.x0, rows + box.x1)

    @staticmethod
    def of_polygon(points: Sequence[Sequence[float]] | Array) -> Pixels:
        corners = np.clip(np.array(points, float), -ROW // 16, ROW // 16)
        x, y = np.floor(corners.min(axis=0)).astype(int).tolist()
        width, height = (np.ceil(corners.max(axis=0)).astype(int) - (x, y) + 1).tolist()
        mask = np.zeros((height, width), np.uint8)
        cv2.fillPoly(mask, [np.rint((corners - (x, y) - 0.5) * 16).astype(np.int32)], 1, shift=4)
        return Pixels.of_mask(mask, x, y)

    @staticmethod
    def of_line(points: Sequence[Sequence[float]], radius: float) -> Pixels:
        """What a round brush covers along `points`."""
        path = np.floor([points[0], *points]).astype(np.int32)
        x, y = (path.min(axis=0) - int(radius) - 2).tolist()
        mask = np.zeros((path.max(axis=0) - (x, y) + int(radius) + 3)[::-1], np.uint8)
        cv2.polylines(mask, [(path - (x, y)).astype(np.int32)], False, 1, max(round(2 * radius), 1))
        return Pixels.of_mask(mask, x, y)

    @staticmethod
    def merged(starts: Array, ends: Array) -> Pixels:
        """From runs in any order, which may touch or overlap."""
        if not len(starts):
            return Pixels()
        order = np.argsort(starts, kind="stable")
        starts, reach = starts[order], np.maximum.accumulate(ends[order])
        gap = starts[1:] > reach[:-1]
        return Pixels(starts[np.r_[True, gap]], reach[np.r_[gap, True]])

    @staticmethod
    def union(sets: Iterable[Pixels]) -> Pixels:
        sets = [Pixels(), *sets]
        return Pixels.merged(np.concatenate([s.starts for s in sets]), np.concatenate([s.ends for s in sets]))

    def meet(self, other: Pixels) -> tuple[Array, Array, Pixels]:
        """The common runs, with the run of `self` and of `other` that each came from. Fastest if `other` is small."""
        low = np.searchsorted(self.ends, other.starts, "right")
        count = np.maximum(np.searchsorted(self.starts, other.ends) - low, 0)
        mine, theirs = spans(low, count), np.repeat(np.arange(len(low)), count)
        starts = np.maximum(self.starts[mine], other.starts[theirs])
        return mine, theirs, Pixels(starts, np.minimum(self.ends[mine], other.ends[theirs]))

    def __and__(self, other: Pixels) -> Pixels:
        return (self.meet(other) if len(other.starts) < len(self.starts) else other.meet(self))[2]

    def __or__(self, other: Pixels) -> Pixels:
        return Pixels.union([self, other])

    def __sub__(self, other: Pixels) -> Pixels:
        return self & other.complement

    def __bool__(self) -> bool:
        return len(self.starts) > 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pixels) and self.area == other.area == (self & other).area

    def __getitem__(self, runs: Array | slice) -> Pixels:
        return Pixels(self.starts[runs], self.ends[runs])

    @cached_property
    def complement(self) -> Pixels:
        gaps = Pixels(np.r_[-1, self.ends], np.r_[self.starts, ROW * ROW])
        return gaps[gaps.lengths > 0]

    @property
    def lengths(self) -> Array:
        return np.asarray(self.ends - self.starts)

    @cached_property
    def area(self) -> int:
        return int(self.lengths.sum())

    @cached_property
    def box(self) -> Box:
        if not self:
            return Box(0, 0, 0, 0)
        x0, x1 = (self.starts % ROW).min(), (self.ends % ROW).max()
        return Box(int(x0), int(self.starts[0] >> SHIFT), int(x1), int(self.starts[-1] >> SHIFT) + 1)

    def points(self) -> tuple[Array, Array]:
        """(y, x) of every pixel."""
        keys = spans(self.starts, self.lengths)
        return keys >> SHIFT, keys & (ROW - 1)

    def paint(self, canvas: Array, values: Array | int, x: int = 0, y: int = 0, step: int = 1) -> None:
        """Draw on a contiguous `canvas` whose corner is at (x, y) and whose cells are `step` pixels wide.

        `values` is one value, or one for each run. A cell that any pixel falls in is drawn, so thin strokes stay.
        """
        height, width = canvas.shape
        low, high = np.searchsorted(self.starts, [y * ROW, (y + height * step) * ROW])
        starts, ends = self.starts[low:high], self.ends[low:high]
        left = np.clip(((starts & (ROW - 1)) - x) // step, 0, width)
        lengths = np.clip(((ends & (ROW - 1)) - 1 - x) // step + 1, 0, width) - left
        cells = spans(((starts >> SHIFT) - y) // step * width + left, lengths)
        canvas.reshape(-1)[cells] = values if isinstance(values, int) else np.repeat(values[low:high], lengths)

    def mask(self, box: Box | None = None) -> Mask:
        box = box or self.box
        canvas = np.zeros((box.height, box.width), bool)
        self.paint(canvas, 1, box.x0, box.y0)
        return canvas

    def grown(self, by: int) -> Pixels:
        """Dilated by a square."""
        wide = Pixels.merged(np.maximum(self.starts - by, self.starts >> SHIFT << SHIFT), self.ends + by)
        shifts = np.arange(-by, by + 1)[:, None] * ROW
        tall = Pixels.merged((wide.starts + shifts).ravel(), (wide.ends + shifts).ravel())
        return tall[tall.starts >= 0]

    def connect(self) -> tuple[int, Array]:
        """The number of 8-connected pieces, and the piece of each run."""
        count = len(self.starts)
        below, above, _ = self.meet(Pixels(self.starts + (ROW - 1), self.ends + (ROW + 1)))
        links = coo_array((np.ones(len(below), bool), (above, below)), shape=(count, count))
        pieces, piece_of_run = connected_components(links, directed=False)
        return int(pieces), piece_of_run

    def boxes_of_groups(self, edges: Array) -> Array:
        """(n, 4): x0, y0, x1, y1 of the runs between each of the n + 1 `edges` and the next."""
        first = edges[:-1]
        last = edges[1:] - 1
        x0 = np.minimum.reduceat(self.starts % ROW, first)
        x1 = np.maximum.reduceat(self.ends % ROW, first)
        y0 = self.starts[first] >> SHIFT
        y1 = (self.starts[last] >> SHIFT) + 1
        return np.c_[x0, y0, x1, y1]

    def split(self, group_of_run: Array) -> list[Pixels]:
        """One set for each group that has runs, in the groups' order."""
        if not self:
            return []
        order = np.argsort(group_of_run, kind="stable")
        grouped = self[order]
        edges = np.flatnonzero(np.diff(group_of_run[order], prepend=-1, append=-1))
        boxes = grouped.boxes_of_groups(edges)
        parts = []
        for (low, high), box in zip(pairwise(edges.tolist()), boxes.tolist(), strict=True):
            part = grouped[low:high]
            vars(part)["box"] = Box(*box)  # Fills the cached property: all at once is far quicker than one by one.
            parts.append(part)
        return parts

    def pieces(self) -> list[Pixels]:
        return self.split(self.connect()[1])

    def encode(self) -> str:
        """Base 64 of the deflated little-endian int64 differences of start, end, start, end..."""
        steps = np.diff(np.c_[self.starts, self.ends].ravel(), prepend=0).astype("<i8")
        return base64.b64encode(zlib.compress(steps.tobytes(), 3)).decode()

    @staticmethod
    def decode(text: str) -> Pixels:
        keys = np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i8"))
        return Pixels(keys[::2].copy(), keys[1::2].copy())
