"""Tell from the clefs whether a level page is the right way up."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import Pixels
from faam_review.vision.page.paper import WORKING_SPACE

SPACE = int(WORKING_SPACE)
INK = 0.2
"""The share of solid print's darkness from which a pixel is ink."""
SHORTEST_STAFF = 20 * SPACE
"""Pixels, like all lengths here. A shorter band is an ossia or no staff at all."""
END_WIDTH = 6 * SPACE
"""Room for a clef and a key signature."""
END_HEIGHT = 8 * SPACE
"""The staff, and what a treble clef reaches beyond it."""
CLEF_WIDTH = 3 * SPACE
BARLINE = SPACE
"""Both ends of a staff have a barline, which is skipped."""
END_BLUR = 0.2 * SPACE
"""So that two clefs still agree when they lie a pixel or two apart."""
WEIGHT_OF_INK = 0.25
"""How much the ink at a staff's end counts, beside its likeness to the other staves'."""
INK_FLOOR = 0.01
"""The share of ink added to both ends, so that an empty one does not decide alone."""
SHORTEST_LINE = 3 * SPACE
THINNEST_STAFF = 3 * SPACE
"""Less than its four spaces, and more than a beam or a pair of ledger lines."""
WIDEST_BREAK = 4 * SPACE
"""A staff goes on across a gap of this length."""
THINNEST_SIGN = SPACE // 3
"""Thicker than a staff line."""


def _ones(height: int, width: int) -> Array:
    return np.ones((height | 1, width | 1), np.uint8)


def _staves(ink: Image) -> Image:
    """1 between the top and the bottom line of each staff."""
    lines = cv2.morphologyEx(cv2.dilate(ink, _ones(3, 1)), cv2.MORPH_OPEN, _ones(1, SHORTEST_LINE))
    bands = cv2.morphologyEx(lines, cv2.MORPH_CLOSE, _ones(SPACE, 1))
    bands = cv2.morphologyEx(bands, cv2.MORPH_OPEN, _ones(THINNEST_STAFF, 1))
    return cv2.morphologyEx(bands, cv2.MORPH_CLOSE, _ones(1, WIDEST_BREAK))


def _staff_ends(ink: Image) -> tuple[list[Array], list[Array]]:
    """Blurred pictures of the signs at the left and at the right end of each staff."""
    signs = cv2.morphologyEx(ink, cv2.MORPH_OPEN, _ones(THINNEST_SIGN, 1))
    signs = np.pad(signs, [(END_HEIGHT // 2,) * 2, (0, 0)])

    def end(staff: Pixels, left: int) -> Array:
        columns = slice(left, left + END_WIDTH)
        filled = staff.mask(staff.box._replace(x0=left, x1=left + END_WIDTH)).sum(axis=1)
        middle = staff.box.y0 + round(np.average(np.arange(len(filled)), weights=filled))
        return cv2.GaussianBlur(signs[middle : middle + END_HEIGHT, columns].astype(np.float32), (0, 0), END_BLUR)

    lefts = []
    rights = []
    for staff in Pixels.of_mask(_staves(ink)).pieces():
        box = staff.box
        cropped = box.width >= ink.shape[1] - 2  # It runs off both sides, so its ends are no ends.
        if box.width >= SHORTEST_STAFF and not cropped:
            lefts.append(end(staff, box.x0 + BARLINE))
            rights.append(end(staff, box.x1 - BARLINE - END_WIDTH))
    return lefts, rights


def _likeness(ends: Array) -> Array:
    """For each of `ends` (n, height, width), its correlation with the likest of the others."""
    ends = ends - ends.mean(axis=1, keepdims=True)
    ends = ends - ends.mean(axis=2, keepdims=True)
    rows = ends.reshape(len(ends), -1)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1
    with_others = rows @ rows.T * (1 - np.eye(len(rows)))
    return with_others.max(axis=1)


def uprightness(flat: Image, depth: float) -> float:
    """Above 0 if a level page is the right way up, and below 0 if it is upside down. From about 0.8, that is sure.

    Staves start with clefs and key signatures, so their left ends hold more ink and are more alike than their right
    ones. `flat` is on white paper at `WORKING_SPACE`, and `depth` is the darkness of its print.
    """
    ink = (cv2.extractChannel(flat, 1) < 255 * (1 - INK * depth)).view(np.uint8)
    lefts, rights = map(np.array, _staff_ends(ink))
    if not len(lefts):
        return 0.0
    rows = slice(SPACE, -SPACE)
    left_ink = lefts[:, rows, :CLEF_WIDTH].mean(axis=(1, 2)) + INK_FLOOR
    right_ink = rights[:, rows, -CLEF_WIDTH:].mean(axis=(1, 2)) + INK_FLOOR
    more_ink = np.clip(np.log(left_ink / right_ink), -1, 1)
    votes = _likeness(lefts) - _likeness(rights) + WEIGHT_OF_INK * more_ink
    return float(votes.sum() / np.sqrt(len(votes)))
