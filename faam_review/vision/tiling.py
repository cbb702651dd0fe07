"""Cover some cells of a grid with rectangles, so that a network sees little besides them."""

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.box import Box

PRICE_OF_A_TILE = 8
"""Cells that a network gets through in the time that it takes to start it."""


def _tightened(wanted: Mask, box: Box) -> Box:
    part = wanted[box.slices]
    rows = np.flatnonzero(part.any(axis=1)).tolist()
    columns = np.flatnonzero(part.any(axis=0)).tolist()
    return Box(box.x0 + columns[0], box.y0 + rows[0], box.x0 + columns[-1] + 1, box.y0 + rows[-1] + 1)


def _price(tiles: list[Box], overlap: int) -> int:
    return sum(tile.grown(overlap).area + PRICE_OF_A_TILE for tile in tiles)


def _areas_from_the_top(part: Mask, overlap: int) -> Array:
    """For each row, the area of the tile round what is wanted down to there. The first row has a wanted cell."""
    is_used = part.any(axis=1)
    heights = np.maximum.accumulate(np.where(is_used, np.arange(len(part)) + 1, 0))
    lefts = np.minimum.accumulate(np.where(is_used, part.argmax(axis=1), part.shape[1]))
    rights = np.maximum.accumulate(np.where(is_used, part.shape[1] - part[:, ::-1].argmax(axis=1), 0))
    return np.asarray((heights + 2 * overlap) * (rights - lefts + 2 * overlap))


def _best_cut(part: Mask, overlap: int) -> tuple[float, int]:
    """The area of the two tiles above and below the best cut between rows, and the first row below it."""
    if len(part) == 1:
        return np.inf, 0
    above = _areas_from_the_top(part, overlap)[:-1]
    below = _areas_from_the_top(part[::-1], overlap)[::-1][1:]
    rows = np.arange(1, len(part))
    # Where no cut saves anything yet, one near the middle leads soonest to those that do.
    areas = above + below + np.abs(rows - len(part) / 2)
    return float(areas.min()), int(rows[areas.argmin()])


def _halves(wanted: Mask, box: Box, overlap: int) -> tuple[Box, Box]:
    across, row = _best_cut(wanted[box.slices], overlap)
    down, column = _best_cut(wanted[box.slices].T, overlap)
    if across <= down:
        return box._replace(y1=box.y0 + row), box._replace(y0=box.y0 + row)
    return box._replace(x1=box.x0 + column), box._replace(x0=box.x0 + column)


def _cover(wanted: Mask, box: Box, overlap: int, largest: int) -> list[Box]:
    box = _tightened(wanted, box)
    fits = box.area <= largest
    spare = box.area - np.count_nonzero(wanted[box.slices])
    if fits and spare <= PRICE_OF_A_TILE + 2 * overlap * min(box.width, box.height):  # Less than a cut would cost.
        return [box]
    parts = [tile for half in _halves(wanted, box, overlap) for tile in _cover(wanted, half, overlap, largest)]
    return [box] if fits and _price([box], overlap) <= _price(parts, overlap) else parts


def tiles_over(wanted: Mask, overlap: int, largest: int) -> list[Box]:
    """Boxes that do not meet, of at most `largest` cells. Each will be seen with `overlap` cells round it."""
    if not wanted.any():
        return []
    return _cover(wanted, Box(0, 0, wanted.shape[1], wanted.shape[0]), overlap, largest)
