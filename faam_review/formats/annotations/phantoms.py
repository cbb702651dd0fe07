"""Annotations that mark no ink, and so must not become marks."""

from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import corners
from faam_review.formats.annotations.entries import dict_at
from faam_review.formats.annotations.geometry import has_area
from faam_review.formats.annotations.ground_truth import LabelledPage


def _is_empty(mark: Mark) -> bool:
    if mark.pixels is not None:
        return False
    rings = mark.rings or (corners(mark.bounds),)
    return not any(map(has_area, rings))


def drop_empty(page: LabelledPage) -> int:
    """Take out the shapes that have no area, and return how many were of no use.

    COCO has no tags, so tools write one as a box of 0, 0, 0, 0. That is kept as a tag.
    """
    marks = page.marks
    page.marks = []
    dropped = 0
    for mark in marks:
        if not _is_empty(mark):
            page.marks.append(mark)
            continue
        if mark.category == CLEAN or not any(mark.bounds):
            page.add_tag(mark.category, dict_at(mark.raw, "attributes"))
        if mark.category != CLEAN:
            dropped += 1
    return dropped


def drop_outside(page: LabelledPage, size: tuple[int, int]) -> int:
    """Take out the marks that lie wholly off an image of `size`, and return how many."""
    width, height = size

    def is_on_page(mark: Mark) -> bool:
        x0, y0, x1, y1 = mark.bounds
        return mark.category == CLEAN or (x1 > 0 and y1 > 0 and x0 < width and y0 < height)

    before = len(page.marks)
    page.marks = list(filter(is_on_page, page.marks))
    return before - len(page.marks)
