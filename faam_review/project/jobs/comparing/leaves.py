"""What a comparison needs to know of each page of a copy."""

from __future__ import annotations

from dataclasses import dataclass

from faam_review.core.citing.pages import NumberedPage
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.project.review.page_review import Review


@dataclass(frozen=True, eq=False)
class Leaf:
    """It keeps no analysis, since two whole volumes are held at once."""

    page: Page
    numbered: NumberedPage
    placement: Placement
    space: float
    marks: list[Mark]
    """In reading order. Predictions are among them, unless all the page's handwriting is known."""
    ink: dict[int, Pixels]
    """Of each mark, by its id."""

    @staticmethod
    def of(review: Review, numbered: NumberedPage) -> Leaf:
        marks = review.marks + ([] if review.page.is_complete else review.proposed)
        marks = numbered.in_reading_order(marks)
        ink = {mark.id: review.written_pixels(mark) for mark in marks}
        return Leaf(review.page, numbered, review.analysis.placement, review.analysis.space, marks, ink)
