"""CLAHE, on a whole page or on just the window in view."""

from itertools import pairwise

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.page.scan import Scan, Window


def _tile_size(scan: Scan, tiles: int) -> tuple[int, int]:
    """Unless both sides divide evenly, OpenCV lengthens both."""
    width, height = scan.box[2:]
    more = bool(width % tiles or height % tiles)
    return width // tiles + more, height // tiles + more


def _tile_histograms(scan: Scan, tiles: int, flattened: bool) -> Array:
    grey, (width, height) = scan.whole().flat_grey() if flattened else scan.grey(), _tile_size(scan, tiles)
    padded = cv2.copyMakeBorder(
        grey, 0, tiles * height - grey.shape[0], 0, tiles * width - grey.shape[1], cv2.BORDER_REFLECT_101
    )
    parts = [part for row in np.vsplit(padded, tiles) for part in np.hsplit(row, tiles)]
    return np.array([cv2.calcHist([part], [0], None, [256], [0, 256]) for part in parts], np.int64).reshape(
        tiles, tiles, 256
    )


def _tables(histograms: Array, clip: float) -> Array:
    """In whole numbers, as OpenCV makes them: near the paper's tone, one level decides much."""
    area, levels = int(histograms[0, 0].sum()), np.arange(256)
    kept = np.minimum(histograms, max(int(clip * area / 256), 1))
    each, rest = np.divmod(area - kept.sum(axis=-1, keepdims=True), 256)
    every = 256 // np.maximum(rest, 1)
    kept += each + ((levels % every == 0) & (levels // every < rest))
    return np.asarray(np.rint(kept.cumsum(axis=-1) * (255 / area)), np.float32)


def _bands(first: int, count: int, step: int, side: int, tiles: int) -> list[tuple[slice, int, int, Array]]:
    """Stretches between neighbouring tile centres: (cells, one tile, the next tile, the next one's weight)."""
    at = (first + step * np.arange(count, dtype=np.float32)) / side - 0.5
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
    histograms = scan.remember(("tiles", tiles, flattened), lambda: _tile_histograms(scan, tiles, flattened))
    tables, (width, height) = _tables(histograms, clip), _tile_size(scan, tiles)
    result = np.empty(grey.shape, np.uint8)
    across = _bands(window.box.x0, grey.shape[1], window.step, width, tiles)
    for rows, top, bottom, down in _bands(window.box.y0, grey.shape[0], window.step, height, tiles):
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
