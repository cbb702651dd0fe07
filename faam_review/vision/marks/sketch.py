"""A patch of handwriting on a small level grid, parted into strokes: what the recognizer looks at."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np
from scipy.spatial import KDTree

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import clusters
from faam_review.vision.marks.stroke_cells import CELLS, branches_of, strokes_of
from faam_review.vision.page.warping import axes

REACH = 2.6
"""Staff spaces: the widest gap inside a mark, as between the words of a large phrase."""
VIEW = (64, 32)
"""Width and height of the recognizer's picture."""
SURROUNDINGS = 1.3
"""Staff spaces that the picture shows round a grouping, at least."""
MOST_SQUEEZE = 3.0
"""How much more one side of a picture may be shrunk than the other. A phrase would otherwise be a mere line."""
MEASURES = 6
"""How many numbers go with each picture."""

Grouping = frozenset[int]
"""Strokes that may make one mark."""


def _cells_under(runs: Pixels, space: float, angle: float) -> Array:
    """(pixels, points, 2): the row and column of some points in each pixel."""
    # Coarse pixels get several points each, or they would leave cells between them empty.
    points_a_side = math.ceil(CELLS / space * (math.sqrt(2) if angle % 90 else 1))
    offsets = np.indices((points_a_side, points_a_side)).reshape(2, -1).T / points_a_side
    y, x = runs.points()
    places = (np.c_[x, y][:, None] + offsets).reshape(-1, 2) @ (axes(angle).T * CELLS / space)
    cells = (places - places.min(axis=0)).astype(np.intp)
    return cells[:, ::-1].reshape(len(x), len(offsets), 2)


def _numbered(keys: Array, inked: Mask) -> Array:
    """From 0 for each distinct key among the inked cells, and -1 elsewhere."""
    grid = np.full(inked.shape, -1, np.int32)
    grid[inked] = np.unique(keys[inked], return_inverse=True)[1]
    return grid


@dataclass(frozen=True, eq=False)
class Sketch:
    grid: Array
    """For each cell its stroke, or -1."""
    cell_of_pixel: Array
    """Into the flattened grid, for the pixels in the order of `Pixels.points`."""
    seen: dict[str, dict[Grouping, tuple[Array, Array]]] = field(default_factory=dict)
    """By a network's key, what it has made of each grouping so far."""
    _cuts: dict[Grouping, Sketch] = field(default_factory=dict)

    @staticmethod
    def of(runs: Pixels, sides: Array, space: float, angle: float) -> Sketch:
        """Runs with different `sides`, from 0, are never one stroke. The staves lie at `angle` degrees in the scan."""
        cells = _cells_under(runs, space, angle)
        row, column = cells[..., 0], cells[..., 1]
        side = np.full((row.max() + 1, column.max() + 1), -1, np.int64)
        side[row, column] = np.repeat(sides, runs.lengths)[:, None]
        inked = side >= 0
        grid = _numbered(side * inked.size + strokes_of(inked), inked)
        return Sketch(grid, row[:, 0] * grid.shape[1] + column[:, 0])

    def cut(self, strokes: Iterable[int]) -> Sketch:
        """With each of `strokes` cut into its branches. All strokes get new numbers."""
        key = frozenset(strokes)
        if key not in self._cuts:
            self._cuts[key] = self._cut(key)
        return self._cuts[key]

    def _cut(self, strokes: Grouping) -> Sketch:
        keys = self.grid * np.int64(self.grid.size)
        for stroke in strokes:
            place = self.box(frozenset([stroke])).slices
            own = self.grid[place] == stroke
            keys[place][own] += branches_of(own)[own]
        return Sketch(_numbered(keys, self.grid >= 0), self.cell_of_pixel)

    def parts_of(self, earlier: Sketch, strokes: Sequence[int]) -> list[int]:
        """What `cut` has made of some strokes of the `earlier` sketch."""
        return list(np.unique(self.grid[np.isin(earlier.grid, strokes)]).tolist())

    @cached_property
    def stroke_of_pixel(self) -> Array:
        return np.asarray(self.grid.ravel()[self.cell_of_pixel])

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        """(n, 2) places x, y of the inked cells, and the stroke of each."""
        row, column = np.nonzero(self.grid >= 0)
        return np.c_[column, row], self.grid[row, column]

    @cached_property
    def areas(self) -> Array:
        return np.bincount(self._cells[1])

    def __len__(self) -> int:
        return len(self.areas)

    @cached_property
    def _boxes(self) -> list[Box]:
        places, stroke = self._cells
        in_order = places[np.argsort(stroke, kind="stable")]
        first = np.cumsum(self.areas) - self.areas
        corners = np.c_[np.minimum.reduceat(in_order, first), np.maximum.reduceat(in_order, first) + 1]
        return [Box(*box) for box in corners.tolist()]

    def box(self, grouping: Grouping) -> Box:
        return Box.around(self._boxes[stroke] for stroke in grouping)

    @cached_property
    def gaps(self) -> Array:
        """(strokes, strokes) in staff spaces, to about a third of one. Infinite beyond `REACH`."""
        gaps = np.full((len(self), len(self)), np.inf)
        if len(self) > 1:
            places, stroke = self._cells
            coarse = places // (CELLS // 3)
            keys = (stroke.astype(np.int64) << 40) + (coarse[:, 0] << 20) + coarse[:, 1]
            some = np.unique(keys, return_index=True)[1]
            one, other = some[KDTree(places[some]).query_pairs(REACH * CELLS, output_type="ndarray")].T
            apart = stroke[one] != stroke[other]
            one, other = one[apart], other[apart]
            np.minimum.at(gaps, (stroke[one], stroke[other]), np.hypot(*(places[one] - places[other]).T) / CELLS)
        return np.minimum(gaps, gaps.T)

    def _view(self, grouping: Grouping) -> tuple[Image, list[float]]:
        x0, y0, x1, y1 = self.box(grouping)
        sides = np.array([x1 - x0, y1 - y0])
        shrink = (sides + 2 * np.maximum(SURROUNDINGS * CELLS, 0.1 * sides)) / VIEW
        shrink = np.maximum(shrink, shrink.max() / MOST_SQUEEZE)
        width, height = np.ceil(shrink * VIEW).astype(int).tolist()
        left = (x0 + x1 - width) // 2
        top = (y0 + y1 - height) // 2
        part = self.grid[max(top, 0) : top + height, max(left, 0) : left + width]
        planes = np.zeros((len(self) + 1, 2), np.uint8)  # The last row is for the empty cells.
        planes[:-1] = (0, 255)
        planes[list(grouping)] = (255, 0)
        picture = np.zeros((height, width, 2), np.uint8)
        picture[max(-top, 0) :, max(-left, 0) :][: part.shape[0], : part.shape[1]] = planes.take(part, axis=0)
        area = self.areas[list(grouping)].sum() / CELLS**2
        measures = np.log([*sides / CELLS, *shrink, area, len(grouping)])
        return cv2.resize(picture, VIEW, interpolation=cv2.INTER_AREA), measures.tolist()

    def views(self, groupings: Sequence[Grouping]) -> tuple[Array, Array]:
        """uint8 (n, height, width, 2), each grouping and the other strokes round it; and float32 (n, MEASURES)."""
        pictures, measures = zip(*map(self._view, groupings), strict=True)
        return np.stack(pictures), np.array(measures, np.float32)


def patches(runs: Pixels, space: float) -> Array:
    """For each run, a number that it shares with the runs within `REACH`. No mark spans two patches."""
    return clusters(runs, (REACH * space, REACH * space), max(round(space / 2), 1))
