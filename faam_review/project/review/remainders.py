"""What is left of the model's predictions, once people have decided on some of their ink.

A page is grouped once, and edits only take from the result. So no edit regroups the predictions beside it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from faam_review.core.arrays import Mask
from faam_review.core.marks import Prediction
from faam_review.core.pixels import Pixels
from faam_review.vision.marks.grouping import SMALLEST

LEAST_AREA = 0.12
"""Square staff spaces. Less is the rim of a stroke that was taken."""


def _either_side(rest: Pixels, taken: Pixels) -> list[Pixels]:
    """`rest` in parts, so that none reaches across what was `taken` out of a row or a stack."""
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


def _touched(predictions: Sequence[Prediction], gone: Pixels) -> Mask:
    """For each prediction, whether some of it is `gone`. All at once, since a dense page has a thousand."""
    masks = [Pixels(), *(prediction.pixels for prediction in predictions)]
    runs = Pixels(np.concatenate([mask.starts for mask in masks]), np.concatenate([mask.ends for mask in masks]))
    _, met, _ = gone.meet(runs)
    first_runs = np.cumsum([len(mask.starts) for mask in masks])
    return np.diff(np.searchsorted(met, first_runs)) > 0


def remainders(predictions: Sequence[Prediction], written: Pixels, other: Pixels, space: float) -> Iterator[Prediction]:
    """The `predictions` without the pixels that are `written` in marks, and those that are known to be `other`."""
    gone = written | other
    for prediction, is_touched in zip(predictions, _touched(predictions, gone), strict=True):
        pixels = prediction.pixels
        if not is_touched:
            yield prediction
        elif rest := pixels - gone:
            parts = _either_side(rest, pixels & written)
            yield from (replace(prediction, pixels=part) for part in parts if _is_a_mark(part, space))
