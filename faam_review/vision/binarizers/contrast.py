"""CLAHE, on a whole page or on just the window in view."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.vision.binarizers.otsu import histogram
from faam_review.vision.page.scan import Window
from faam_review.vision.page.warping import TILE

LEVELS = 256
ROWS = 64
"""Of a huge page at a time, since a lookup takes eight bytes a pixel."""


def _tile_size(page: Box, tiles: int) -> tuple[int, int]:
    """Unless both sides divide evenly, OpenCV lengthens both."""
    more = bool(page.width % tiles or page.height % tiles)
    return page.width // tiles + more, page.height // tiles + more


def _grey(window: Window, flattened: bool) -> Image:
    return window.flat_grey() if flattened else window.grey


def _tile_histograms(page: Box, grey_in: Callable[[Box], Image], tiles: int) -> Array:
    """(tiles, tiles, LEVELS). The page is mirrored where the tiles stick out."""

    def spread(length: int, side: int) -> list[Array]:
        return np.split(np.pad(np.arange(length), (0, tiles * side - length), "reflect"), tiles)

    def of_tile(rows: Array, columns: Array) -> Array:
        box = Box(int(columns.min()), int(rows.min()), int(columns.max()) + 1, int(rows.max()) + 1)
        grey = grey_in(box)
        is_mirrored = grey.shape != (len(rows), len(columns))
        return histogram(grey[np.ix_(rows - box.y0, columns - box.x0)] if is_mirrored else grey)

    width, height = _tile_size(page, tiles)
    across = spread(page.width, width)
    return np.array([[of_tile(rows, columns) for columns in across] for rows in spread(page.height, height)], np.int64)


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
    return np.rint(kept.cumsum(axis=-1) * (255 / area)).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class _Lookup:
    """All of CLAHE for some pixels that does not depend on the clip limit.

    The tables are laid out as an image in which each tone has a square of tiles. To blend the four tiles round a pixel
    is then to read that image between its pixels, which OpenCV does several times as fast as its CLAHE.
    """

    histograms: Array
    x: Array
    y: Array
    """Where each pixel reads."""

    @staticmethod
    def of(grey: Image, box: Box, step: int, page: Box, histograms: Array) -> "_Lookup":
        """`grey` shows `box` of the `page`, with one pixel for `step` of the page's."""
        tiles = len(histograms)
        width, height = _tile_size(page, tiles)

        def among_tiles(first: int, count: int, side: int) -> Array:
            return np.clip((first + step * np.arange(count)) / side - 0.5, 0, tiles - 1).astype(np.float32)

        x = grey * np.float32(tiles)
        x += among_tiles(box.x0, grey.shape[1], width)
        y = np.repeat(among_tiles(box.y0, grey.shape[0], height)[:, None], grey.shape[1], axis=1)
        return _Lookup(histograms, x, y)

    def equalized(self, clip: float) -> Image:
        tables = _tables(self.histograms, clip).transpose(0, 2, 1).reshape(len(self.histograms), -1)
        result = np.empty(self.x.shape, np.uint8)
        height, width = self.x.shape
        for top, left in product(range(0, height, TILE), range(0, width, TILE)):
            part = np.s_[top : top + TILE, left : left + TILE]
            result[part] = cv2.remap(tables, self.x[part], self.y[part], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
        return result


def equalize(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """OpenCV's CLAHE for a whole page. A smaller window uses the page's cached tile histograms, and agrees closely."""
    if window.is_whole:
        return cv2.createCLAHE(clip, (tiles, tiles)).apply(_grey(window, flattened))
    scan = window.scan

    def of_the_page() -> Array:
        return _tile_histograms(scan.box, lambda box: _grey(Window(scan, box, 1), flattened), tiles)

    def lookup(part: Window) -> _Lookup:
        histograms = scan.remember(("tiles", tiles, flattened), of_the_page)
        return _Lookup.of(_grey(part, flattened), part.box, part.step, scan.box, histograms)

    if scan.is_huge and window.step == 1 and window.box.width == scan.box.width:  # A strip, which is seen only once.
        box = window.box
        parts = (box._replace(y0=top, y1=min(top + ROWS, box.y1)) for top in range(box.y0, box.y1, ROWS))
        return np.concatenate([lookup(Window(scan, part, 1)).equalized(clip) for part in parts])
    view = (window.box, window.step, tiles, flattened)
    return scan.latest("view's lookup", view, lambda: lookup(window)).equalized(clip)


def equalized_sample(window: Window, clip: float, tiles: int, flattened: bool) -> Image:
    """Pixels with the histogram of the whole equalized page."""
    sample = window.scan.sample(flattened)
    if window.is_whole:
        return cv2.createCLAHE(clip, (tiles, tiles)).apply(sample)

    def lookup() -> _Lookup:
        box = Box(0, 0, sample.shape[1], sample.shape[0])
        return _Lookup.of(sample, box, 1, box, _tile_histograms(box, lambda part: sample[part.slices], tiles))

    return window.scan.latest("sample's lookup", (tiles, flattened), lookup).equalized(clip)
