"""What a network practises on: distorted glyphs, and most often those that it still doubts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

SCALES = (0.92, 1.1)
DISTORTION = ((0.08, 0.08), (0.07, 0.04))
"""The spread of each entry of a jitter's matrix: the width and the slant; the tilt and the height."""
BEND = 0.016
"""Share of a glyph's side: the spread of the shift at each of `BEND_KNOTS` knots a side."""
BEND_KNOTS = 4
SHIFT = 0.025
"""Share of a glyph's side."""

LEAST_DOUBT = 0.1
"""Added to each glyph's doubt, 0 to 1, so that a known one still comes round."""
DOUBT_RENEWAL = 0.7
"""How much the latest try counts in a glyph's doubt. Not all, since its jitter may have been lucky."""


@dataclass(frozen=True)
class Schedule:
    rate: float
    """The learning rate at its peak."""
    batch: int
    """Glyphs a step."""
    epochs: int


def _jittered(rng: np.random.Generator, glyph: Image) -> Image:
    """Scaled, slanted, shifted and gently bent."""
    side = len(glyph)
    linear = np.eye(2) * rng.uniform(*SCALES) + rng.normal(0, DISTORTION)
    knots = rng.normal(0, BEND * side, (BEND_KNOTS, BEND_KNOTS, 2))
    bend = cv2.resize(knots, (side, side), interpolation=cv2.INTER_CUBIC).astype(np.float32)
    middle = side / 2 + rng.normal(0, SHIFT * side, 2)

    from_middle = np.arange(side, dtype=np.float32) - side / 2
    grid = np.stack(np.meshgrid(from_middle, from_middle), axis=2)
    sources = cv2.transform(grid, np.column_stack([linear, middle])) + bend
    return cv2.remap(glyph, sources[..., 0], sources[..., 1], cv2.INTER_LINEAR)


def _batches(rng: np.random.Generator, doubt: Array, size: int) -> Iterator[Array]:
    """Endless. Every row once, and then a third at a time, drawn mostly from those that are still in `doubt`.

    The caller keeps `doubt` up to date, in place.
    """
    count = len(doubt)
    third = min(max(count // 3, size), count)
    rows: Array = np.arange(count)
    while True:
        yield from np.array_split(rng.permutation(rows), max(len(rows) // size, 1))
        chance = doubt + LEAST_DOUBT
        rows = rng.choice(count, third, replace=False, p=chance / chance.sum())


class Drills:
    def __init__(self, glyphs: Array, y: Array, batch: int) -> None:
        """`y` is the index of each glyph's class."""
        self._glyphs = glyphs
        self._y = y
        self._rng = np.random.default_rng(0)
        self._doubt = np.ones(len(y))
        self._batches = _batches(self._rng, self._doubt, batch)

    def practise(self, learn: Callable[[Array, Array], Array]) -> None:
        """One batch. `learn` takes glyphs and their classes, and returns the shares that it gave to all classes."""
        rows = next(self._batches)
        jittered = np.stack([_jittered(self._rng, glyph) for glyph in self._glyphs[rows]])
        shares = learn(jittered, self._y[rows])
        latest_doubt = 1 - shares[np.arange(len(rows)), self._y[rows]]
        self._doubt[rows] += DOUBT_RENEWAL * (latest_doubt - self._doubt[rows])
