"""The staff space: the page's own unit of length."""

import math

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faam_review.core.arrays import Image

COLUMNS = 240
SPACES_ALONG_A_PAGE = 170
LONGEST_PAGE = 2.0
"""A page's length against its width."""
MOST_SPACES = 700
"""Anything finer is a halftone screen, and would have the page enlarged beyond the memory."""


def _page_length(shape: tuple[int, ...]) -> float:
    """The longer side of a page. A roll or a strip counts as a page of its area: it holds more music, not larger."""
    return min(max(shape[:2]), math.sqrt(LONGEST_PAGE * shape[0] * shape[1]))


def staff_space(grey: Image, shape: tuple[int, ...] | None = None) -> float | None:
    """Distance between staff lines in pixels, or None on a page without staves.

    Looks down sampled columns for five ink runs with four equal gaps. Runs are
    located by their centres, so the weight of the ink does not matter. `shape`
    is that of the page, if `grey` is a turned copy on a larger canvas.
    """
    height, width = grey.shape
    if min(height, width) < 24:
        return None
    at = np.linspace(1, width - 2, min(COLUMNS, width - 2)).astype(int)
    columns = np.ascontiguousarray(sum(grey[:, at + d].T.astype(np.float32) for d in (-1, 0, 1)))
    length = _page_length(shape or grey.shape)
    extent = int(min(height, length))
    columns = cv2.blur(columns, (max(extent // 2500, 1), 1))
    ink = columns < 0.87 * cv2.blur(columns, (max(extent // 80, 15), 1))
    column, row = np.nonzero(np.diff(ink, axis=1, prepend=False, append=False))
    if len(row) < 12:
        return None
    centres = column[::2] * 4.0 * height + (row[::2] + row[1::2]) / 2
    gaps = sliding_window_view(np.diff(centres), 4)
    mean = gaps.mean(axis=1)
    finest = max(4.5, length / MOST_SPACES)
    even = (np.ptp(gaps, axis=1) <= np.maximum(0.14 * mean, 1.0)) & (mean >= finest) & (mean < height / 5)
    found = np.sort(mean[even])
    if len(found) < 40:
        return None
    low, high = np.searchsorted(found, found * 0.94), np.searchsorted(found, found * 1.06)
    # Weighting by length keeps halftone screens and paper grain from outvoting the staves.
    best = int(np.argmax((high - low) * found))
    agreeing = found[low[best] : high[best]]
    if len(agreeing) < 40 or len(agreeing) * found[best] < 0.3 * found.sum():
        return None
    return float(agreeing.mean())


def usual_space(shape: tuple[int, ...]) -> float:
    """The staff space that a page of this size would have if it had staves."""
    return max(_page_length(shape) / SPACES_ALONG_A_PAGE, 6.0)
