"""Carry a set of pixels onto the same page at another size, or turned upright."""

from __future__ import annotations

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.pixels import ROW, Pixels, spans

UPRIGHT = 1
"""The EXIF orientation of an image that needs no turning."""
FLIPS_X = (2, 3, 6, 7)
FLIPS_Y = (3, 4, 7, 8)
"""The EXIF orientations that mirror each axis, after `swaps_axes`."""


def swaps_axes(orientation: int) -> bool:
    """Whether an image with this EXIF orientation is stored on its side."""
    return orientation > 4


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


def carried_pixels(pixels: Pixels, size: tuple[int, int], orientation: int, onto: tuple[int, int]) -> Pixels:
    """From an image of `size`, which the EXIF `orientation` turns upright, onto a page of the size `onto`."""
    pixels &= Pixels.of_box(Box(0, 0, *size))
    if pixels and orientation != UPRIGHT:
        corner = _turned_corner(pixels.box, size, orientation)
        pixels = Pixels.of_mask(upright(pixels.mask(), orientation), *corner)
    upright_size = size[::-1] if swaps_axes(orientation) else size
    return scaled(pixels, upright_size, onto)


def _turned_corner(box: Box, size: tuple[int, int], orientation: int) -> tuple[int, int]:
    """Where the top left corner of `box` is once the image is upright."""
    width, height = size
    if swaps_axes(orientation):
        box = Box(box.y0, box.x0, box.y1, box.x1)
        width, height = height, width
    left = width - box.x1 if orientation in FLIPS_X else box.x0
    top = height - box.y1 if orientation in FLIPS_Y else box.y0
    return left, top


def upright(image: Array, orientation: int) -> Array:
    """Apply an EXIF orientation."""
    if swaps_axes(orientation):
        image = image.swapaxes(0, 1)
    rows = -1 if orientation in FLIPS_Y else 1
    columns = -1 if orientation in FLIPS_X else 1
    return np.ascontiguousarray(image[::rows, ::columns])
