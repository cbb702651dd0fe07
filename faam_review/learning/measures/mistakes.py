"""Why marks were not found whole, as far as boxes can tell."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from faam_review.core.box import Box
from faam_review.learning.measures.scoring import lies_on
from faam_review.learning.measures.whole_marks import MARGIN, matched_pairs

MOST_OVERSIZE = 20
"""Times a mark's area. A larger box that holds no second mark is round something else, such as the page's edge."""


class Cause(StrEnum):
    """The words are keys of `evaluate --json`."""

    MISSED = "missed"
    IN_PIECES = "in_pieces"
    RUN_TOGETHER = "run_together"
    ILL_FITTING = "ill_fitting"
    FALSE = "false"


@dataclass(frozen=True)
class Mistake:
    cause: Cause
    place: Box
    """The true mark, or the false box."""
    boxes: tuple[Box, ...] = ()
    """What was predicted there."""


def _holds(box: Box, mark: Box) -> bool:
    return box.meets(mark) and lies_on(mark, [box])


def _joins(box: Box, mark: Box, marks: Sequence[Box]) -> bool:
    """Whether it holds the mark and one beside it. Any box round a circle holds what is written in the circle."""
    if not _holds(box, mark):
        return False
    held = (other for other in marks if other != mark and _holds(box, other))
    return any(not _holds(other, mark) and not _holds(mark, other) for other in held)


def _mistake(mark: Box, marks: Sequence[Box], predicted: Sequence[Box], wrong: Sequence[Box]) -> Mistake:
    """On a mark that is not whole. The `wrong` boxes are those of the `predicted` that fit no mark."""
    parts = tuple(box for box in wrong if box.meets(mark) and lies_on(box, [mark]))
    if len(parts) > 1:
        return Mistake(Cause.IN_PIECES, mark, parts)
    if joining := tuple(box for box in predicted if _joins(box, mark, marks)):
        return Mistake(Cause.RUN_TOGETHER, mark, joining)
    larger = tuple(box for box in wrong if _holds(box, mark) and box.grown(MARGIN).area <= MOST_OVERSIZE * mark.area)
    if parts or larger:
        return Mistake(Cause.ILL_FITTING, mark, parts or larger)
    return Mistake(Cause.MISSED, mark)


def find_mistakes(marks: Sequence[Box], unsure: Sequence[Box], predicted: Sequence[Box]) -> list[Mistake]:
    """One for each mark that is not whole, and one for each wrong box that none of those accounts for."""
    pairs = matched_pairs(marks, predicted)
    whole = set(pairs.values())
    wrong = [box for index, box in enumerate(predicted) if index not in pairs]
    mistakes = [_mistake(mark, marks, predicted, wrong) for index, mark in enumerate(marks) if index not in whole]
    accounted_for = {box for mistake in mistakes for box in mistake.boxes}
    false = [box for box in wrong if box not in accounted_for and not lies_on(box, unsure)]
    return mistakes + [Mistake(Cause.FALSE, box, (box,)) for box in false]
