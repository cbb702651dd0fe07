"""Score predicted boxes against true ones, one to one.

A mark is whole when a single predicted box fits it. Every other box is false, unless half of it lies on unsure regions.
So a hairpin in two parts, or two fingerings in one box, costs what it costs the user: a repair.
"""

from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.learning.measures.scoring import PageScore, lies_on

MARGIN = 3
"""Pixels. A predicted box hugs its ink, and a true one was drawn with about this much room around it."""
LEAST_IOU = 0.5
"""The intersection over union at which a box fits a mark, as is usual in object detection."""


def _overlaps(marks: Sequence[Box], predicted: Sequence[Box]) -> Array:
    """(predicted, marks): the intersection over union of each box, widened by the margin, with each mark."""
    overlaps = np.zeros((len(predicted), len(marks)))
    for row, box in enumerate(predicted):
        widened = box.grown(MARGIN)
        overlaps[row] = [widened.iou(mark) for mark in marks]
    return overlaps


def matched_pairs(marks: Sequence[Box], predicted: Sequence[Box]) -> dict[int, int]:
    """From the index of a predicted box to that of the mark it fits. Each is used once, the best overlap first."""
    overlaps = _overlaps(marks, predicted)
    pairs = {}
    while overlaps.max(initial=0) >= LEAST_IOU:
        box, mark = divmod(int(overlaps.argmax()), len(marks))
        pairs[box] = mark
        overlaps[box, :] = 0
        overlaps[:, mark] = 0
    return pairs


def score_whole_marks(marks: Sequence[Box], unsure: Sequence[Box], predicted: Sequence[Box]) -> PageScore:
    """Score one page. A mark counts as found only if it is whole."""
    pairs = matched_pairs(marks, predicted)
    whole = set(pairs.values())
    unmatched = [box for index, box in enumerate(predicted) if index not in pairs]
    return PageScore(
        found=[index in whole for index in range(len(marks))],
        false=[box for box in unmatched if not lies_on(box, unsure)],
    )
