"""Roughly where the staves and noteheads of a printed page are, so that a simulated musician can write at them."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator.chance import Rng
from faam_review.learning.simulator.hand import PenStrokes
from faam_review.learning.simulator.musician import annotate
from faam_review.learning.simulator.passage import STAFF_HEIGHT, Written

SHORTEST_LINE = 3.0
NOTEHEAD = (0.9, 0.65)
"""Staff spaces: the width and height of an ellipse that fits into a filled notehead."""
LARGEST_NOTEHEAD = 2.2
"""Staff spaces across. What is wider is a beam."""
MARKS_A_PASSAGE = 2
"""On average."""
LEDGER_LINES = 3
"""Staff spaces above and below a staff in which its notes may lie."""


def _box(height: float, width: float) -> Array:
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def _noteheads(ink: Mask, space: float) -> Array:
    ellipse = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, [round(side * space) for side in NOTEHEAD])
    _, _, boxes, middles = cv2.connectedComponentsWithStats(cv2.erode(ink.view(np.uint8), ellipse))
    heads = middles[1:][boxes[1:, cv2.CC_STAT_WIDTH] < (LARGEST_NOTEHEAD - NOTEHEAD[0]) * space] / space
    return np.asarray(heads[np.argsort(heads[:, 0])])


def staves_on(ink: Mask, space: float) -> list[tuple[float, Array]]:
    """The top and the noteheads (n, 2) of each level staff that has any, in staff spaces."""
    lines = cv2.morphologyEx(cv2.dilate(ink.view(np.uint8), _box(3, 1)), cv2.MORPH_OPEN, _box(1, SHORTEST_LINE * space))
    bands = cv2.morphologyEx(lines, cv2.MORPH_CLOSE, _box(space, 1))
    bands = cv2.morphologyEx(bands, cv2.MORPH_OPEN, _box((STAFF_HEIGHT - 1) * space, 1))
    heads = _noteheads(ink, space)
    staves = []
    for middle in cv2.connectedComponentsWithStats(bands)[3][1:, 1] / space:
        own = heads[np.abs(heads[:, 1] - middle) < STAFF_HEIGHT / 2 + LEDGER_LINES]
        if len(own):
            staves.append((middle - STAFF_HEIGHT / 2, own))
    return staves


def written_on(rng: Rng, strokes: PenStrokes, printed: Image, space: float, marks: int) -> list[Written]:
    """About so many marks by one musician, at the notes of a BGR page. There are none if it has no notes."""
    grey = cv2.cvtColor(printed, cv2.COLOR_BGR2GRAY)
    ink = cv2.threshold(grey, 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1] > 0
    staves = staves_on(ink, space)
    return list(annotate(rng, strokes, staves, marks // MARKS_A_PASSAGE)) if staves else []
