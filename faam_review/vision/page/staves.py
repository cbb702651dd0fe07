"""The staff space: the page's own unit of length."""

import math

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faam_review.core.arrays import Array, Image, Mask

SPACES_ALONG_A_PAGE = 170
"""What is assumed of a page without staves."""
SMALLEST_USUAL_SPACE = 6.0
"""Pixels, so that a thumbnail is not enlarged without end."""
LONGEST_PAGE = 2.0
"""A page's length against its width."""

SMALLEST_PAGE = 24
"""Pixels. A staff does not fit on less."""
COLUMNS = 240
"""How many columns of the page are searched."""
GRAIN_ALONG_A_PAGE = 2500
"""A column is smoothed over one such part of the page's length, against grain."""
SURROUNDINGS_ALONG_A_PAGE = 80
LEAST_SURROUNDINGS = 15
"""A pixel is compared with one such part of the page's length, and with at least so many pixels."""
LIGHTEST_LINE = 0.87
"""Against the tone of those surroundings."""

GAPS = 4
"""Between the five lines of a staff."""
UNEVENNESS = 0.14
"""Staff spaces by which the gaps of one staff may differ. A pixel is always allowed."""
FINEST_SPACE = 4.5
"""Pixels. Any closer, and lines cannot be told from grain."""
MOST_SPACES = 700
"""Anything finer is a halftone screen, and would have the page enlarged beyond the memory."""

AGREEMENT = 0.06
"""The share by which two measures of one staff space may differ."""
FEWEST_VOTES = 40
LEAST_MAJORITY = 0.3
"""How many of the measures must agree, and which share of their summed lengths, for the page to have staves."""


def staff_space(grey: Image, shape: tuple[int, ...] | None = None) -> float | None:
    """Distance between staff lines in pixels, or None on a page without staves.

    Looks down sampled columns for five ink runs with four equal gaps. Runs are
    located by their centres, so the weight of the ink does not matter. `shape`
    is that of the page, if `grey` is a turned copy on a larger canvas.
    """
    if min(grey.shape) < SMALLEST_PAGE:
        return None
    length = _page_length(shape or grey.shape)
    spaces = _even_gaps(_ink_in_columns(grey, length))
    finest = max(FINEST_SPACE, length / MOST_SPACES)
    widest = len(grey) / (GAPS + 1)
    return _agreed(spaces[(spaces >= finest) & (spaces < widest)])


def usual_space(shape: tuple[int, ...]) -> float:
    """The staff space that a page of this size would have if it had staves."""
    return max(_page_length(shape) / SPACES_ALONG_A_PAGE, SMALLEST_USUAL_SPACE)


def _page_length(shape: tuple[int, ...]) -> float:
    """The longer side of a page. A roll or a strip counts as a page of its area: it holds more music, not larger."""
    return min(max(shape[:2]), math.sqrt(LONGEST_PAGE * shape[0] * shape[1]))


def _ink_in_columns(grey: Image, page_length: float) -> Mask:
    """(columns, height). Each column is the sum of three of the page's."""
    height, width = grey.shape
    x = np.linspace(1, width - 2, min(COLUMNS, width - 2)).astype(int)
    columns = np.ascontiguousarray(sum(grey[:, x + dx].T.astype(np.float32) for dx in (-1, 0, 1)))
    extent = int(min(height, page_length))
    grain = max(extent // GRAIN_ALONG_A_PAGE, 1)
    surroundings = max(extent // SURROUNDINGS_ALONG_A_PAGE, LEAST_SURROUNDINGS)
    columns = cv2.blur(columns, (grain, 1))
    return columns < LIGHTEST_LINE * cv2.blur(columns, (surroundings, 1))


def _even_gaps(ink: Mask) -> Array:
    """The mean gap, in pixels, of every five runs in a column that are evenly spaced."""
    column, edge = np.nonzero(np.diff(ink, axis=1, prepend=False, append=False))
    middles = (edge[::2] + edge[1::2]) / 2
    if len(middles) <= GAPS:
        return np.zeros(0)
    apart = 4.0 * ink.shape[1]  # The columns are laid end to end, too far apart for a staff to span two.
    gaps = sliding_window_view(np.diff(column[::2] * apart + middles), GAPS)
    mean = gaps.mean(axis=1)
    return mean[np.ptp(gaps, axis=1) <= np.maximum(UNEVENNESS * mean, 1.0)]


def _agreed(spaces: Array) -> float | None:
    """The mean of the largest group of `spaces` that agree, if it is large enough."""
    if len(spaces) < FEWEST_VOTES:
        return None
    spaces = np.sort(spaces)
    low = np.searchsorted(spaces, spaces * (1 - AGREEMENT))
    high = np.searchsorted(spaces, spaces * (1 + AGREEMENT))
    # Weighting by length keeps halftone screens and paper grain from outvoting the staves.
    best = int(np.argmax((high - low) * spaces))
    agreeing = spaces[low[best] : high[best]]
    if len(agreeing) < FEWEST_VOTES or len(agreeing) * spaces[best] < LEAST_MAJORITY * spaces.sum():
        return None
    return float(agreeing.mean())
