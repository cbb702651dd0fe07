"""Describe glyphs by the mean over slightly shifted and scaled copies, which is steadier than one look."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress

BATCH = 32
"""Glyphs between two reports of progress."""


class View(NamedTuple):
    """A glyph scaled about its middle, and shifted in pixels."""

    scale: float
    right: int
    down: int


VIEWS = (
    View(1, 0, 0),
    View(1, 5, 4),
    View(1, -5, -4),
    View(1.06, -3, 2),
    View(1.06, 4, -2),
    View(0.93, 2, -7),
    View(0.93, -7, 5),
)
"""For a trained network, to which it matters where its grid cuts a stroke."""


def _viewed(glyphs: Array, view: View) -> Array:
    side = glyphs.shape[1]
    to_keep_the_middle = (1 - view.scale) * side / 2
    shift = to_keep_the_middle + np.array([view.right, view.down])
    move = np.column_stack([view.scale * np.eye(2), shift])
    return np.stack([cv2.warpAffine(glyph, move, (side, side)) for glyph in glyphs])


def mean_descriptors(
    describe: Callable[[Array], Array], width: int, glyphs: Array, views: Sequence[View], progress: Progress
) -> Array:
    """float32 (glyphs, `width`)."""
    descriptors = np.zeros((len(glyphs), width), np.float32)
    for first in range(0, len(glyphs), BATCH):
        progress(first / len(glyphs), "Describing")
        rows = slice(first, first + BATCH)
        descriptors[rows] = np.mean([describe(_viewed(glyphs[rows], view)) for view in views], axis=0)
    return descriptors
