"""Find by how much each part of a page is shifted in a copy that already lies nearly over it."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

SHORTEST_LINE = 4
"""Staff spaces for which ink must run level to pass for a staff line."""
STAFF_WEIGHT = 0.25
"""Staff lines count for little, since they match as well a line higher and anywhere along."""
FAINTEST_BLOCK = 70
"""A block with nothing as dark has nothing to match. Solid print is about 200."""
LEAST_CORRELATION = 0.6
"""Below this, a block's best match is chance."""


def without_staves(dark: Image, space: float) -> Image:
    """A map of darkness without its long, level lines."""
    thickened = cv2.dilate(dark, np.ones((3, 1), np.uint8))
    lines = cv2.morphologyEx(thickened, cv2.MORPH_OPEN, np.ones((1, int(SHORTEST_LINE * space) | 1), np.uint8))
    return cv2.subtract(dark, lines)


def block_shifts(marked: Image, laid_over: Image, space: float, block: float, reach: float) -> tuple[Array, Array]:
    """The middles of the blocks that match, and their shifts: each (n, 2), as x and y.

    Both images have `space` pixels a staff space. The results, `block` and `reach` are in staff spaces.
    """
    side = int(block * space)
    margin = int(reach * space)
    marked = _signs(marked, space)
    copy = cv2.copyMakeBorder(_signs(laid_over, space), margin, margin, margin, margin, cv2.BORDER_CONSTANT)
    middles = []
    shifts = []
    for y in _block_starts(marked.shape[0], side):
        for x in _block_starts(marked.shape[1], side):
            around = copy[y : y + side + 2 * margin, x : x + side + 2 * margin]
            if shift := _shift(marked[y : y + side, x : x + side], around, margin):
                middles.append((x + side / 2, y + side / 2))
                shifts.append(shift)
    return np.array(middles, float) / space, np.array(shifts, float) / space


def _signs(dark: Image, space: float) -> Image:
    mixed = cv2.addWeighted(without_staves(dark, space), 1 - STAFF_WEIGHT, dark, STAFF_WEIGHT, 0)
    return cv2.GaussianBlur(mixed, (0, 0), 1)


def _block_starts(length: int, side: int) -> Array:
    """Blocks overlap by about a third."""
    count = length * 3 // (2 * side) + 1
    return np.linspace(0, max(length - side, 0), count).astype(int)


def _shift(block: Image, around: Image, margin: int) -> tuple[float, float] | None:
    """Pixels from the middle of `around` to where `block` matches best, or None if it does not clearly match."""
    if block.max() < FAINTEST_BLOCK:
        return None
    correlation = cv2.matchTemplate(around, block, cv2.TM_CCOEFF_NORMED)
    _, best, _, (x, y) = cv2.minMaxLoc(correlation)
    within_reach = 0 < x < 2 * margin and 0 < y < 2 * margin
    if not (best > LEAST_CORRELATION and within_reach):
        return None
    # The top of a parabola through the peak and its neighbours gives the fraction of a pixel.
    before = np.array([correlation[y, x - 1], correlation[y - 1, x]])
    after = np.array([correlation[y, x + 1], correlation[y + 1, x]])
    fine_x, fine_y = (after - before) / np.maximum(4 * best - 2 * (before + after), 1e-6)
    return x - margin + fine_x, y - margin + fine_y
