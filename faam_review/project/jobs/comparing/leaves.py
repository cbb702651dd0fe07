"""What a comparison needs to know of each page of a copy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faam_review.core.citing.pages import NumberedPage
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.project.review.page_review import Review, proposal

JOINED_WITHIN = 0.5
"""Staff spaces round doubtful strokes. Those that meet so are taken together, as the letters of a word are."""
LEAST_INK = 0.25
"""Square staff spaces: about that of a small fingering. Less is dust."""


def _doubtful(review: Review) -> list[Mark]:
    analysis = review.analysis
    is_open = analysis.components.cut_off & (review.given_labels == Label.UNKNOWN) & ~analysis.excluded
    ink = analysis.components.pixels(np.flatnonzero(is_open)) - review.handwriting
    groups = (ink & patch for patch in ink.grown(round(JOINED_WITHIN * analysis.space)).pieces())
    return [proposal(Prediction(group, 0.0)) for group in groups if group.area >= LEAST_INK * analysis.space**2]


@dataclass(frozen=True, eq=False)
class Leaf:
    """It keeps no analysis, since two whole volumes are held at once."""

    page: Page
    numbered: NumberedPage
    placement: Placement
    space: float
    marks: list[Mark]
    """Predictions are among them, unless all the page's handwriting is known."""
    doubtful: list[Mark]
    """Ink that looks written but is not predicted. It counts as a mark if the other copy lacks it."""
    ink: dict[int, Pixels]
    """Of each of both, by its id."""

    @staticmethod
    def of(review: Review, numbered: NumberedPage) -> Leaf:
        is_complete = review.page.is_complete
        marks = review.marks + ([] if is_complete else review.proposed)
        doubtful = [] if is_complete else _doubtful(review)
        ink = {mark.id: review.written_pixels(mark) or mark.region for mark in marks + doubtful}
        return Leaf(review.page, numbered, review.analysis.placement, review.analysis.space, marks, doubtful, ink)
