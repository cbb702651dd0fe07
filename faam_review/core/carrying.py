"""Carry a set of pixels onto the same page at another size."""

from __future__ import annotations

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.pixels import ROW, Pixels, spans


def _stretched(starts: Array, ends: Array, length: int, onto: int) -> tuple[Array, Array]:
    """Intervals that touched still touch, and none vanishes."""
    first = np.minimum((2 * starts * onto + length) // (2 * length), onto - 1)
    last = (2 * ends * onto + length) // (2 * length)
    return first, np.maximum(last, first + 1)


def scaled(pixels: Pixels, size: tuple[int, int], onto: tuple[int, int]) -> Pixels:
    """From a page of `size` to one of `onto`, both as width and height. It needs no mask of the page."""
    pixels = pixels & Pixels.of_box(Box(0, 0, *size))
    rows, columns = np.divmod(pixels.starts, ROW)
    left, right = _stretched(columns, columns + pixels.lengths, size[0], onto[0])
    top, bottom = _stretched(rows, rows + 1, size[1], onto[1])
    heights = bottom - top
    row_starts = spans(top, heights) * ROW
    return Pixels.merged(row_starts + np.repeat(left, heights), row_starts + np.repeat(right, heights))


FLIPS_X = (2, 3, 6, 7)
FLIPS_Y = (3, 4, 7, 8)
"""The EXIF orientations that mirror each axis, after those above 4 have swapped the two."""


def carried_pixels(pixels: Pixels, size: tuple[int, int], orientation: int, onto: tuple[int, int]) -> Pixels:
    """Like `Mark.carried`."""
    pixels &= Pixels.of_box(Box(0, 0, *size))
    if pixels and orientation != 1:
        corner = _turned_corner(pixels.box, size, orientation)
        pixels = Pixels.of_mask(upright(pixels.mask(), orientation), *corner)
    return scaled(pixels, (size[1], size[0]) if orientation > 4 else size, onto)


def _turned_corner(box: Box, size: tuple[int, int], orientation: int) -> tuple[int, int]:
    """Where the top left corner of `box` is once the image is upright."""
    width, height = size
    if orientation > 4:
        box = Box(box.y0, box.x0, box.y1, box.x1)
        width, height = height, width
    left = width - box.x1 if orientation in FLIPS_X else box.x0
    top = height - box.y1 if orientation in FLIPS_Y else box.y0
    return left, top


def upright(image: Array, orientation: int) -> Array:
    """Apply an EXIF orientation."""
    if orientation > 4:
        image = image.swapaxes(0, 1)
    rows = -1 if orientation in (3, 4, 7, 8) else 1
    columns = -1 if orientation in (2, 3, 6, 7) else 1
    return np.ascontiguousarray(image[::rows, ::columns])
