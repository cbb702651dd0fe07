"""What the features of tone share: the pixels of a batch of components, and statistics of them."""

from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, SHIFT, Pixels, spans
from faam_review.vision.features.table import Column

DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))
"""(dy, dx) from a pixel to the neighbours that it is paired with."""
NO_VARIANCE = 1e-9
"""Square grey levels. Less is the rounding error of a component that has only one tone."""


class Spread(NamedTuple):
    mean: Column
    variance: Column

    @property
    def deviation(self) -> Column:
        return self.variance**0.5


class Texture(NamedTuple):
    """Statistics of the symmetric grey-level co-occurrence matrix (GLCM)."""

    contrast: Column
    correlation: Column
    energy: Column
    homogeneity: Column


class Tones:
    """The pixels of `runs`, component after component, as they were scanned.

    `image` is the page in BGR. `grey` and `side`, which tells the sides of the cut apart, have a border of one pixel.
    """

    def __init__(self, image: Image, grey: Image, side: Image, runs: Pixels, owner: Array) -> None:
        lengths = runs.lengths
        self._count = int(owner[-1]) + 1
        self._area = np.bincount(owner, lengths, self._count).astype(np.int64)
        self._first = np.cumsum(self._area) - self._area
        self._owner = np.repeat(owner.astype(np.uint32), lengths)
        y = runs.starts >> SHIFT
        x = runs.starts % ROW
        self._above_left = spans(y * grey.shape[1] + x, lengths)

        self.around = {(dy, dx): self._neighbours(grey, dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1)}
        """By (dy, dx), the grey level of that neighbour of each pixel."""
        self.grey = self.spread(self.around[0, 0])
        self._bin_owner, self.histogram = self._histograms()
        """For each grey level that a component has, the share of its pixels."""
        self.texture = self._texture(side)

        colours = image.reshape(-1, 3).take(spans(y * image.shape[1] + x, lengths), axis=0)
        hsv = cv2.cvtColor(colours[None], cv2.COLOR_BGR2HSV)[0]
        self.planes = np.ascontiguousarray(colours.T)
        """(3, pixels): blue, green and red."""
        self.blue, self.green, self.red = map(self.spread, self.planes)
        self.hue, self.saturation, self.value = map(self.spread, np.ascontiguousarray(hsv.T))

    def mean(self, values: Array) -> Column:
        """Of a whole number for each pixel."""
        return np.add.reduceat(values, self._first, dtype=np.int64) / self._area

    def spread(self, values: Array) -> Spread:
        """Of a whole number for each pixel."""
        mean = self.mean(values)
        mean_square = self.mean(np.square(values, dtype=np.int32))
        return Spread(mean, np.maximum(mean_square - mean**2, 0))

    def histogram_mean(self, values: Array) -> Column:
        """Of a value for each entry of `histogram`."""
        return np.bincount(self._bin_owner, self.histogram * values, self._count)

    def _neighbours(self, bordered: Image, dy: int, dx: int) -> Array:
        offset = (dy + 1) * bordered.shape[1] + dx + 1
        return bordered.ravel()[offset:].take(self._above_left)

    def _histograms(self) -> tuple[Array, Array]:
        keys, times = _tally(self._owner << 8 | self.around[0, 0])
        owner = keys >> 8
        return owner, times / self._area[owner]

    def _texture(self, side: Image) -> Texture:
        """Averaged over the directions in which a component has any pair of pixels."""
        grey = self.around[0, 0]
        own_side = self._neighbours(side, 0, 0)
        total = np.zeros((len(Texture._fields), self._count))
        directions = np.zeros(self._count)
        for direction in DIRECTIONS:
            # Touching pixels on one side of the cut are of one component, but for the few where a ring meets its tail.
            inside = self._neighbours(side, *direction) == own_side
            other = self.around[direction]
            pair = np.minimum(grey, other).astype(np.uint32) << 8 | np.maximum(grey, other)
            texture, pairs = _texture_of_pairs((self._owner << 16 | pair)[inside], self._count)
            total += np.array(texture) * (pairs > 0)
            directions += pairs > 0
        return Texture(*total / np.maximum(directions, 1))


def _tally(keys: Array) -> tuple[Array, Array]:
    """The distinct keys, and how often each occurs."""
    keys = np.sort(keys)
    first = np.flatnonzero(np.r_[len(keys) > 0, keys[1:] != keys[:-1]])
    return keys[first].astype(np.intp), np.diff(first, append=len(keys))


def _texture_of_pairs(packed: Array, count: int) -> tuple[Texture, Column]:
    """With each component's number of pairs. A pair is packed as its owner, its darker byte and its lighter byte."""
    keys, times = _tally(packed)
    owner = keys >> 16
    darker = keys >> 8 & 255
    lighter = keys & 255
    pairs = np.bincount(owner, times, count)
    share = times / pairs[owner]

    def mean(values: Array) -> Column:
        return np.bincount(owner, share * values, count)

    gap = (lighter - darker) ** 2
    cells = 1 + (gap > 0)  # Off the diagonal, a pair is spread over two cells of the matrix.
    contrast = mean(gap)
    variance = mean((darker * darker + lighter * lighter) / 2) - mean((darker + lighter) / 2) ** 2
    correlation = 1 - contrast / np.where(variance > NO_VARIANCE, 2 * variance, np.inf)
    return Texture(contrast, correlation, energy=mean(share / cells), homogeneity=mean(1 / (1 + gap))), pairs
