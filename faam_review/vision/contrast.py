"""CLAHE, on a whole page or on just the window in view."""

from itertools import pairwise

import cv2
import numpy as np

from faam_review.vision.arrays import Array, Image
from faam_review.vision.scan import Window


def _tile_histograms(sample: Image, tiles: int) -> Array:
    rows = np.array_split(sample, tiles)
    return np.array([[np.bincount(t.ravel(), minlength=256) for t in np.array_split(r, tiles, 1)] for r in rows])


def _tables(histograms: Array, clip: float) -> Array:
    share = histograms / np.maximum(histograms.sum(axis=-1, keepdims=True), 1)
    kept = np.minimum(share, clip / 256)
    kept += (1 - kept.sum(axis=-1, keepdims=True)) / 256
    return np.asarray(255 * kept.cumsum(axis=-1), np.float32)


def _bands(first: int, count: int, step: int, length: int, tiles: int) -> list[tuple[slice, int, int, Array]]:
    """Stretches between neighbouring tile centres: (cells, one tile, the next tile, the next one's weight)."""
    at = (first + step * np.arange(count, dtype=np.float32)) / -(-length // tiles) - 0.5
    tile = np.floor(at).astype(int)
    edges = [0, *(np.flatnonzero(np.diff(tile)) + 1).tolist(), count]
    return [
        (slice(a, b), max(tile[a], 0), min(tile[a] + 1, tiles - 1), (at[a:b] - int(tile[a])))
        for a, b in pairwise(edges)
    ]


def equalize(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """OpenCV's CLAHE for a whole page. A smaller window uses the page's cached tile histograms, and agrees closely."""
    grey = window.flat_grey() if flattened else window.grey
    if window.is_whole:
        return cv2.createCLAHE(clip, (tiles, tiles)).apply(grey)
    scan = window.scan
    histograms = scan.remember(("tiles", tiles, flattened), lambda: _tile_histograms(scan.sample(flattened), tiles))
    tables = _tables(histograms, clip)
    result = np.empty(grey.shape, np.uint8)
    across = _bands(window.box.x0, grey.shape[1], window.step, scan.box.width, tiles)
    for rows, top, bottom, down in _bands(window.box.y0, grey.shape[0], window.step, scan.box.height, tiles):
        # The blend down the page is folded into one table a row, which leaves two look-ups a pixel.
        blended = tables[top] + down[:, None, None] * (tables[bottom] - tables[top])
        blended = np.ascontiguousarray(blended.transpose(1, 0, 2)).reshape(tiles, -1)
        row_start = np.arange(len(down), dtype=np.intp)[:, None] * 256
        for columns, left, right, along in across:
            at = grey[rows, columns] + row_start
            near = blended[left].take(at)
            result[rows, columns] = near + along * (blended[right].take(at) - near) + 0.5
    return result


def equalized_sample(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """Pixels with the histogram of the whole equalized page."""
    return cv2.createCLAHE(clip, (tiles, tiles)).apply(window.scan.sample(flattened))
