"""CLAHE, on a whole page or on just the window in view."""

from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.binarizers.otsu import histogram
from faam_review.vision.page.scan import Scan, Window

LEVELS = 256


class _Band(NamedTuple):
    """The rows, or the columns, between the centres of two neighbouring tiles."""

    cells: slice
    tile: int
    next_tile: int
    weights: Array
    """Of the next tile, for each cell."""


def _tile_size(scan: Scan, tiles: int) -> tuple[int, int]:
    """Unless both sides divide evenly, OpenCV lengthens both."""
    page = scan.box
    more = bool(page.width % tiles or page.height % tiles)
    return page.width // tiles + more, page.height // tiles + more


def _tile_histograms(scan: Scan, tiles: int, flattened: bool) -> Array:
    """(tiles, tiles, LEVELS)."""
    grey = scan.whole().flat_grey() if flattened else scan.grey()
    width, height = _tile_size(scan, tiles)
    below = tiles * height - scan.box.height
    beside = tiles * width - scan.box.width
    padded = cv2.copyMakeBorder(grey, 0, below, 0, beside, cv2.BORDER_REFLECT_101)
    rows = np.vsplit(padded, tiles)
    return np.array([[histogram(tile) for tile in np.hsplit(row, tiles)] for row in rows], np.int64)


def _tables(histograms: Array, clip: float) -> Array:
    """Each tile's new tone for each old one.

    They are made in whole numbers, as OpenCV does it: near the paper's tone, one level decides much.
    """
    area = int(histograms[0, 0].sum())
    limit = max(int(clip * area / LEVELS), 1)
    kept = np.minimum(histograms, limit)
    # What was clipped off is dealt out to all levels, and what is left of it to every nth.
    each, rest = np.divmod(area - kept.sum(axis=-1, keepdims=True), LEVELS)
    every = LEVELS // np.maximum(rest, 1)
    levels = np.arange(LEVELS)
    kept += each + ((levels % every == 0) & (levels // every < rest))
    return np.rint(kept.cumsum(axis=-1) * (255 / area)).astype(np.float32)


def _bands(first: int, count: int, step: int, side: int, tiles: int) -> list[_Band]:
    """For `count` cells from the page's pixel `first` on, where a tile is `side` pixels long."""
    place = (first + step * np.arange(count, dtype=np.float32)) / side - 0.5
    tile_before = np.floor(place).astype(int)
    changes = np.flatnonzero(np.diff(tile_before)) + 1
    bands = []
    for start, end in pairwise([0, *changes.tolist(), count]):
        tile = int(tile_before[start])
        bands.append(_Band(slice(start, end), max(tile, 0), min(tile + 1, tiles - 1), place[start:end] - tile))
    return bands


def equalize(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """OpenCV's CLAHE for a whole page. A smaller window uses the page's cached tile histograms, and agrees closely."""
    grey = window.flat_grey() if flattened else window.grey
    if window.is_whole:
        return cv2.createCLAHE(clip, (tiles, tiles)).apply(grey)
    scan = window.scan
    histograms = scan.remember(("tiles", tiles, flattened), lambda: _tile_histograms(scan, tiles, flattened))
    width, height = _tile_size(scan, tiles)
    down = _bands(window.box.y0, grey.shape[0], window.step, height, tiles)
    across = _bands(window.box.x0, grey.shape[1], window.step, width, tiles)
    return _looked_up(grey, _tables(histograms, clip), down, across)


def _looked_up(grey: Image, tables: Array, down: list[_Band], across: list[_Band]) -> Image:
    """Each pixel's new tone, blended from the tables of the four tiles round it."""
    result = np.empty(grey.shape, np.uint8)
    for rows in down:
        # The blend down the page is folded into one table a row, which leaves two look-ups a pixel.
        above = tables[rows.tile]
        blended = above + rows.weights[:, None, None] * (tables[rows.next_tile] - above)
        blended = np.ascontiguousarray(blended.transpose(1, 0, 2)).reshape(len(tables), -1)
        row_starts = np.arange(len(rows.weights), dtype=np.intp)[:, None] * LEVELS
        for columns in across:
            entries = grey[rows.cells, columns.cells] + row_starts
            left = blended[columns.tile].take(entries)
            right = blended[columns.next_tile].take(entries)
            result[rows.cells, columns.cells] = left + columns.weights * (right - left) + 0.5
    return result


def equalized_sample(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """Pixels with the histogram of the whole equalized page."""
    return cv2.createCLAHE(clip, (tiles, tiles)).apply(window.scan.sample(flattened))
