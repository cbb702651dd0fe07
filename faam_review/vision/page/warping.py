"""Turn and shift images of any size."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box

TILE = 4096
"""Pixels. OpenCV warps no image above 32,767 a side, so each tile is made from its own part of the source."""
RIM = 3
"""Pixels round a tile's source that interpolation may read."""


def mapped(matrix: Array, points: Array) -> Array:
    """`points` (n, 2) after the affine `matrix` (2, 3)."""
    return points @ matrix[:, :2].T + matrix[:, 2]


def _corners(box: Box) -> Array:
    return np.array([(box.x0, box.y0), (box.x1, box.y0), (box.x1, box.y1), (box.x0, box.y1)], float)


def source_of(tile: Box, to_source: Array, source: Box) -> Box:
    """The part of `source` that a tile is read from: at least a pixel, which a tile off the image can repeat."""
    corners = mapped(to_source, _corners(tile))
    x0, y0 = np.floor(corners.min(axis=0)).astype(int).tolist()
    x1, y1 = np.ceil(corners.max(axis=0)).astype(int).tolist()
    part = Box(x0, y0, x1, y1).grown(RIM).within(source)
    return Box(min(part.x0, source.x1 - 1), min(part.y0, source.y1 - 1), max(part.x1, 1), max(part.y1, 1))


def warp(
    image: Image, to_source: Array, size: tuple[int, int], outside: int | None = None, sharp: bool = False
) -> Image:
    """An image of `size` (width, height) whose pixel (x, y) is read from `image` at `to_source` (2, 3) of it.

    What lies off `image` has the tone `outside`, or with None that of the nearest edge.
    """
    width, height = size
    source = Box(0, 0, image.shape[1], image.shape[0])
    flags = (cv2.INTER_CUBIC if sharp else cv2.INTER_LINEAR) | cv2.WARP_INVERSE_MAP
    border = cv2.BORDER_REPLICATE if outside is None else cv2.BORDER_CONSTANT
    result = np.empty((height, width, *image.shape[2:]), image.dtype)
    for top in range(0, height, TILE):
        for left in range(0, width, TILE):
            tile = Box(left, top, min(left + TILE, width), min(top + TILE, height))
            part = source_of(tile, to_source, source)
            corner = mapped(to_source, np.array([left, top])) - (part.x0, part.y0)
            result[tile.slices] = cv2.warpAffine(
                image[part.slices],
                np.c_[to_source[:, :2], corner],
                (tile.width, tile.height),
                flags=flags,
                borderMode=border,
                borderValue=(outside or 0,) * 3,
            )
    return result


def axes(angle: float) -> Array:
    """(2, 2): the directions along and down a page that lies turned clockwise by `angle` degrees, as rows."""
    cosine = round(math.cos(math.radians(angle)), 12)  # Rounded, so that a quarter turn moves pixels exactly.
    sine = round(math.sin(math.radians(angle)), 12)
    return np.array([(cosine, sine), (-sine, cosine)])


@dataclass(frozen=True)
class Turn:
    """Between a map of a scan, whose page lies turned clockwise by `angle` degrees, and the same map made level."""

    angle: float
    shape: tuple[int, ...]
    """Of the map as it lies in the scan."""

    @property
    def _size(self) -> tuple[int, int]:
        return self.shape[1], self.shape[0]

    @property
    def _level_size(self) -> tuple[int, int]:
        width, height = np.ceil(np.abs(axes(self.angle)) @ self._size).astype(int).tolist()
        return width, height

    def _about_the_middle(self, rotation: Array, size: tuple[int, int], source_size: tuple[int, int]) -> Array:
        middle = (np.array(size) - 1) / 2
        source_middle = (np.array(source_size) - 1) / 2
        return np.c_[rotation, source_middle - rotation @ middle]

    def level(self, image: Image, outside: int | None = None) -> Image:
        """`image` with its staves level, on a canvas that holds all of it."""
        if not self.angle:
            return image
        to_source = self._about_the_middle(axes(self.angle).T, self._level_size, self._size)
        return warp(image, to_source, self._level_size, outside, sharp=True)

    def back(self, level: Image) -> Image:
        """The reverse of `level`."""
        if not self.angle:
            return level
        return warp(level, self._about_the_middle(axes(self.angle), self._size, self._level_size), self._size)

    def points_back(self, points: Array) -> Array:
        """Where points (n, 2) of the level map are in the map as it lies."""
        if not self.angle:
            return points
        return mapped(self._about_the_middle(axes(self.angle).T, self._level_size, self._size), points)
