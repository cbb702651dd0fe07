"""How a page is barred: as usual, with lines that overshoot the staff, or not at all."""

import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.systems.bands import SPACE
from faam_review.vision.systems.joining import ENDS, LIKELY, Scores, is_closed
from faam_review.vision.systems.judging import judge, trimmed
from faam_review.vision.systems.strokes import Gap, Strokes

SURE = 0.98
"""The middling barline of a page scores over 0.99, and the middling stem that passes for one about 0.9 at most."""
FEWEST_OVERSHOOTING = 2
"""For each staff. Fewer are more likely pencilled than the engraver's habit."""


def _likely(scores: Scores) -> Array:
    """The scores of what may be barlines, from after the clefs to the ends of the staves."""
    on_the_staves = [
        own[(staff.xs > staff.band.start + ENDS) & (staff.xs < staff.band.end + SPACE)] for staff, own in scores.items()
    ]
    pooled = np.concatenate([np.zeros(0), *on_the_staves])
    return pooled[pooled > LIKELY]


def _are_sure(scores: Scores, fewest: int) -> bool:
    likely = _likely(scores)
    return len(likely) >= max(fewest, 1) and bool(np.median(likely) > SURE)


def judge_page(staves: list[Strokes], gaps: list[Gap], depth: float, writing: Image | None) -> Scores:
    """One stroke that overshoots is pencil, and one doubtful stroke may be a worn barline. A page of them is not."""
    scores = {staff: judge(staff, gaps, depth, writing) for staff in staves}
    if _are_sure(scores, fewest=1):
        return scores
    within = {staff: judge(trimmed(staff), [], depth, writing) for staff in staves}
    if _are_sure(within, fewest=FEWEST_OVERSHOOTING * len(staves)):
        return within
    is_worn = sum(is_closed(staff, scores) for staff in staves) >= len(staves) / 2
    return scores if is_worn else {staff: own * (own > SURE) for staff, own in scores.items()}
