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
"""The step between the keys of two rows, and so the widest page. Stored pixels depend on it."""
STRIP = 1 << 22
"""Pixels handled at a time, to bound the memory of temporaries."""
SUBPIXEL_BITS = 4
"""OpenCV draws polygons with corners in fixed point: so many bits are the fraction."""
FARTHEST_CORNER = ROW >> SUBPIXEL_BITS
"""Pixels from the origin. A polygon's stray corner is pulled in to here, which bounds its mask."""
COMPRESSION = 3
"""One of zlib's quick levels, since pixels are encoded at every edit."""


def spans(starts: Array, lengths: Array) -> Array:
    """All the integers of each interval, one interval after another."""
    before = np.cumsum(lengths) - lengths
    return np.repeat(starts - before, lengths) + np.arange(int(lengths.sum()))


def fixed_point(points: Array) -> Array:
    """Coordinates as OpenCV draws them with `shift=SUBPIXEL_BITS`."""
    return np.rint(points * 2**SUBPIXEL_BITS).astype(np.int32)


def _none() -> Array:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Pixels:
    """Runs that are sorted and do not overlap."""

    starts: Array = field(default_factory=_none)
    ends: Array = field(default_factory=_none)
    """The key just after each run's last pixel."""

    @staticmethod
    def of_mask(mask: Mask, x: int = 0, y: int = 0) -> Pixels:
        """The nonzero pixels of `mask`, whose corner lies at (x, y). Those left of or above the page are dropped."""
        mask = mask[max(-y, 0) :, max(-x, 0) :]
        x = max(x, 0)
        y = max(y, 0)
        width = mask.shape[1] + 1  # An empty column ends each row's last run.
        rows = max(STRIP // width, 1)
        edges = [_none()]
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
        if not box.area:
            return Pixels()
        rows = np.arange(box.y0, box.y1, dtype=np.int64) * ROW
        return Pixels(rows + box.x0, rows + box.x1)

    @staticmethod
    def of_polygon(points: Sequence[Sequence[float]] | Array) -> Pixels:
        """What a polygon covers. `points` are (x, y), with whole numbers on the corners of pixels."""
        corners = np.clip(np.array(points, float), -FARTHEST_CORNER, FARTHEST_CORNER)
        x, y = np.floor(corners.min(axis=0)).astype(int).tolist()
        width, height = (np.ceil(corners.max(axis=0)).astype(int) - (x, y) + 1).tolist()
        mask = np.zeros((height, width), np.uint8)
        cv2.fillPoly(mask, [fixed_point(corners - (x, y) - 0.5)], 1, shift=SUBPIXEL_BITS)
        return Pixels.of_mask(mask, x, y)

    @staticmethod
    def of_line(points: Sequence[Sequence[float]], radius: float) -> Pixels:
        """What a round brush covers along `points`."""
        path = np.floor([points[0], *points]).astype(np.int32)
        margin = int(radius) + 2
        x, y = (path.min(axis=0) - margin).tolist()
        path = (path - (x, y)).astype(np.int32)
        width, height = path.max(axis=0) + margin + 1
        mask = np.zeros((height, width), np.uint8)
        cv2.polylines(mask, [path], isClosed=False, color=1, thickness=max(round(2 * radius), 1))
        return Pixels.of_mask(mask, x, y)

    @staticmethod
    def merged(starts: Array, ends: Array) -> Pixels:
        """From runs in any order, which may touch or overlap."""
        if not len(starts):
            return Pixels()
        if (starts[1:] > ends[:-1]).all():
            return Pixels(starts, ends)
        order = np.argsort(starts, kind="stable")
        starts = starts[order]
        reach = np.maximum.accumulate(ends[order])
        gap = starts[1:] > reach[:-1]
        return Pixels(starts[np.r_[True, gap]], reach[np.r_[gap, True]])

    @staticmethod
    def union(sets: Iterable[Pixels]) -> Pixels:
        sets = [Pixels(), *sets]
        starts = np.concatenate([one.starts for one in sets])
        ends = np.concatenate([one.ends for one in sets])
        return Pixels.merged(starts, ends)

    def meet(self, other: Pixels) -> tuple[Array, Array, Pixels]:
        """The common runs, with the run of `self` and of `other` that each came from. Fastest if `other` is small."""
        low = np.searchsorted(self.ends, other.starts, "right")
        count = np.maximum(np.searchsorted(self.starts, other.ends) - low, 0)
        mine = spans(low, count)
        theirs = np.repeat(np.arange(len(low)), count)
        starts = np.maximum(self.starts[mine], other.starts[theirs])
        ends = np.minimum(self.ends[mine], other.ends[theirs])
        return mine, theirs, Pixels(starts, ends)

    def __and__(self, other: Pixels) -> Pixels:
        _, _, common = self.meet(other) if len(other.starts) < len(self.starts) else other.meet(self)
        return common

    def __or__(self, other: Pixels) -> Pixels:
        return Pixels.union([self, other])

    def __sub__(self, other: Pixels) -> Pixels:
        return self & other.complement if self and other else self

    def __bool__(self) -> bool:
        return len(self.starts) > 0

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        return isinstance(other, Pixels) and self.area == other.area == (self & other).area

    def __hash__(self) -> int:
        return hash((self.area, self.box))

    def __getitem__(self, runs: Array | slice) -> Pixels:
        return Pixels(self.starts[runs], self.ends[runs])

    @cached_property
    def complement(self) -> Pixels:
        """All other keys. It is only of use in an intersection."""
        gaps = Pixels(np.r_[-1, self.ends], np.r_[self.starts, ROW * ROW])
        return gaps[gaps.lengths > 0]

    @property
    def lengths(self) -> Array:
        return self.ends - self.starts

    @cached_property
    def area(self) -> int:
        return int(self.lengths.sum())

    @cached_property
    def box(self) -> Box:
        if not self:
            return Box(0, 0, 0, 0)
        x0 = int((self.starts % ROW).min())
        x1 = int((self.ends % ROW).max())
        y0 = int(self.starts[0] >> SHIFT)
        y1 = int(self.starts[-1] >> SHIFT) + 1
        return Box(x0, y0, x1, y1)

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
        starts = self.starts[low:high]
        ends = self.ends[low:high]
        rows = ((starts >> SHIFT) - y) // step
        left = np.clip(((starts & (ROW - 1)) - x) // step, 0, width)
        right = np.clip(((ends & (ROW - 1)) - 1 - x) // step + 1, 0, width)
        lengths = right - left
        cells = spans(rows * width + left, lengths)
        canvas.reshape(-1)[cells] = values if isinstance(values, int) else np.repeat(values[low:high], lengths)

    def mask(self, box: Box | None = None) -> Mask:
        """The part in `box`, or else in the set's own box."""
        box = box or self.box
        canvas = np.zeros((box.height, box.width), bool)
        self.paint(canvas, 1, box.x0, box.y0)
        return canvas

    def grown(self, by: int) -> Pixels:
        """Dilated by a square."""
        row_starts = self.starts >> SHIFT << SHIFT
        tall = Pixels.merged(np.maximum(self.starts - by, row_starts), self.ends + by)
        reach = 0
        while reach < by:  # Each round triples its height. A copy for each row would not fit the memory.
            step = min(2 * reach + 1, by - reach)
            shifts = np.array([[-step], [0], [step]]) * ROW
            tall = Pixels.merged((tall.starts + shifts).ravel(), (tall.ends + shifts).ravel())
            reach += step
        return tall[tall.starts >= 0]

    def connect(self) -> tuple[int, Array]:
        """The number of 8-connected pieces, and the piece of each run."""
        count = len(self.starts)
        underneath = Pixels(self.starts + (ROW - 1), self.ends + (ROW + 1))
        below, above, _ = self.meet(underneath)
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
        """The 8-connected pieces."""
        _, piece_of_run = self.connect()
        return self.split(piece_of_run)

    def encode(self) -> str:
        """Base 64 of the deflated little-endian int64 differences of start, end, start, end..."""
        steps = np.diff(np.c_[self.starts, self.ends].ravel(), prepend=0).astype("<i8")
        return base64.b64encode(zlib.compress(steps.tobytes(), COMPRESSION)).decode()

    @staticmethod
    def decode(text: str) -> Pixels:
        """The reverse of `encode`."""
        steps = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i8")
        keys = np.cumsum(steps)
        return Pixels(keys[::2].copy(), keys[1::2].copy())
