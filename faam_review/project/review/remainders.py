"""What is left of the model's predictions, once people have decided on some of their ink.

A page is grouped once, and edits only take from the result. So no edit regroups the predictions beside it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.box import as_array
from faam_review.core.marks import Prediction
from faam_review.core.pixels import Pixels
from faam_review.vision.marks.grouping import SMALLEST

LEAST_AREA = 0.12
"""Square staff spaces. Less is the rim of a stroke that was taken."""
REMEMBERED_PARTS = 256
"""Predictions of which only a part is decided: more than a page has."""
CELL = 16
"""Pixels. On so coarse a grid, most predictions are seen at once to be far from any edit."""


def _either_side(rest: Pixels, taken: Pixels) -> list[Pixels]:
    """`rest` in parts, so that none reaches across what was `taken` out of a row or a stack."""
    if not taken:
        return [rest]
    whole = (rest | taken).box
    axis = int(whole.height > whole.width)
    count, piece_of_run = rest.connect()
    boxes = np.array([piece.box for piece in rest.split(piece_of_run)])
    starts, ends = boxes[:, axis], boxes[:, axis + 2]
    holes = [(piece.box[axis] + piece.box[axis + 2]) / 2 for piece in taken.pieces()]
    borders = sorted(hole for hole in holes if not ((starts <= hole) & (hole < ends)).any())
    if count == 1 or not borders:
        return [rest]
    return rest.split(np.searchsorted(borders, starts)[piece_of_run])


def _is_a_mark(pixels: Pixels, space: float) -> bool:
    return pixels.box.length >= SMALLEST * space and pixels.area >= LEAST_AREA * space**2


def _near(boxes: Array, gone: Pixels) -> Mask:
    """For each of (n, 4) boxes, whether some of `gone` may lie in it."""
    x0, y0 = boxes[:, :2].T // CELL
    x1, y1 = (boxes[:, 2:].T - 1) // CELL + 1
    cells = np.zeros((y1.max(), x1.max()), np.uint8)
    gone.paint(cells, 1, step=CELL)
    sums = cv2.integral(cells)
    return np.asarray(sums[y1, x1] - sums[y0, x1] - sums[y1, x0] + sums[y0, x0] > 0)


@lru_cache(REMEMBERED_PARTS)
def _rest_of(prediction: Prediction, gone: Pixels, written: Pixels, space: float) -> list[Prediction]:
    """`gone` and `written` are parts of it. So an edit elsewhere leaves the answer as it was."""
    parts = _either_side(prediction.pixels - gone, written)
    return [replace(prediction, pixels=part) for part in parts if _is_a_mark(part, space)]


def remainders(predictions: Sequence[Prediction], written: Pixels, other: Pixels, space: float) -> Iterator[Prediction]:
    """The `predictions` without the pixels that are `written` in marks, and those that are known to be `other`."""
    if not predictions:
        return
    gone = written | other
    near = _near(as_array([prediction.pixels.box for prediction in predictions]), gone)
    for prediction, is_near in zip(predictions, near.tolist(), strict=True):
        pixels = prediction.pixels
        if not (is_near and (own := pixels & gone)):
            yield prediction
        elif own.area < pixels.area:
            yield from _rest_of(prediction, own, own & written, space)
