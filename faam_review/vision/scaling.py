"""Carry a set of pixels onto the same page at another size."""

import numpy as np

from faam_review.vision.arrays import Array
from faam_review.vision.pixels import ROW, Box, Pixels, spans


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
