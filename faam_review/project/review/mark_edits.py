"""Edits to whole marks: draw, reshape, delete, merge, split, tighten and describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.given_place import GivenPlace
from faam_review.core.labels import Label
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.outlines import Ring
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted, storable
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.labelling import (
    editing,
    forget_corrections,
    joined_details,
    make_mark,
    settle_status,
    store,
)
from faam_review.project.review.page_review import Review, is_predicted
from faam_review.project.store.project import Project
from faam_review.project.store.search import marks_by_id, pages_with_rough_marks

Outline = Box | tuple[Ring, ...]


def draw(project: Project, page: Page, outline: Outline) -> int:
    """A new rough mark. Returns its id."""
    title = "Draw a box" if isinstance(outline, Box) else "Draw a polygon"
    with editing(project, page, title) as edit:
        return edit.add_mark(page.id, Mark.of(outline, Origin.DRAWN))


def reshape(project: Project, page: Page, mark: Mark, outline: Outline) -> None:
    """Move or resize a rough mark."""
    with editing(project, page, "Reshape a mark") as edit:
        edit.replace_mark(page.id, mark.reshaped(outline, Origin.CORRECTED))


def delete(project: Project, mark_ids: Sequence[int]) -> None:
    """The ink of a deleted mask counts as print, so that the model does not propose it again."""
    found = marks_by_id(project, list(mark_ids))
    page_ids = {page_id for page_id, _ in found}
    written = project.written
    with project.edit(f"Delete {counted(len(found), 'mark')}", min(page_ids, default=None)) as edit:
        for page_id, mark in found:
            edit.delete_mark(mark.id)
            if mark.pixels is not None and mark.category in written:
                edit.add_correction(page_id, Label.PRINT, mark.pixels)
        for page_id in page_ids:
            settle_status(project, edit, page_id)


def _storable(details: Mapping[str, str]) -> dict[str, Any]:
    return {name: storable(text) for name, text in details.items() if name in DETAILS}


def _title_of_describing(details: Mapping[str, str], count: int) -> str:
    return f"Change the {' and '.join(details)} of {counted(count, 'mark')}"


def describe(project: Project, mark_ids: Sequence[int], details: Mapping[str, str]) -> None:
    """Set the kind, hand, transcription or note."""
    texts = _storable(details)
    with project.edit(_title_of_describing(texts, len(mark_ids))) as edit:
        for mark_id in mark_ids:
            edit.describe_mark(mark_id, texts)


def describe_on_page(review: Review, marks: Sequence[Mark], details: Mapping[str, str]) -> list[int]:
    """Like `describe`, but predictions may be among the marks, and are accepted by it. Returns the ids."""
    texts = _storable(details)
    with editing(review.project, review.page, _title_of_describing(texts, len(marks))) as edit:
        return [store(edit, review.page, replace(mark, **texts)) for mark in marks]


def give_place(review: Review, mark: Mark, given: GivenPlace | None) -> list[int]:
    """Overrule where a mark is cited, or with None stop doing so. A prediction is accepted by it. Returns the id."""
    with editing(review.project, review.page, "Change the place of a mark") as edit:
        return [store(edit, review.page, replace(mark, given_place=given))]


def name_kinds(project: Project, kinds: Mapping[int, str]) -> None:
    """Give marks, by id, a kind each, in one step."""
    with project.edit(f"Confirm the kind of {counted(len(kinds), 'mark')}") as edit:
        for mark_id, kind in kinds.items():
            edit.describe_mark(mark_id, {"kind": kind})


def merge(review: Review, marks: Sequence[Mark]) -> list[int]:
    """Of marks and predictions. Returns the id of the one mark that has all their ink and their words."""
    if len(marks) < 2:
        raise ReviewError("Drag from one mark to another to merge them.")
    title = f"Merge {len(marks)} marks"
    parts = [review.written_pixels(mark) for mark in marks]
    if all(parts):
        return make_mark(review, Pixels.union(parts), marks, title)
    first, *others = sorted(marks, key=is_predicted)
    merged = first.reshaped(Box.around(mark.box for mark in marks), Origin.CORRECTED)
    with editing(review.project, review.page, title) as edit:
        for mark in others:
            if not is_predicted(mark):
                edit.delete_mark(mark.id)
        return [store(edit, review.page, replace(merged, **joined_details(marks)))]


def split(review: Review, mark: Mark, parts: Sequence[Pixels]) -> list[int]:
    """Each part becomes a mark, with all that was said of the whole. Returns their ids."""
    first, *others = (mark.reshaped(part, Origin.CORRECTED) for part in parts)
    with editing(review.project, review.page, "Split a mark") as edit:
        return [store(edit, review.page, part) for part in (first, *(replace(one, id=0, raw={}) for one in others))]


@dataclass(frozen=True, eq=False)
class Tightening:
    """A rough mark, and the mask that it would become."""

    page: Page
    mark: Mark
    pixels: Pixels
    placement: Placement


def tightenings(review: Review, marks: Sequence[Mark] | None = None) -> list[Tightening]:
    """Of some marks or all. Boxes with no handwriting are left out, and ink in several boxes goes to the smallest."""
    rough = [mark for mark in (review.marks if marks is None else marks) if mark.is_rough]
    found = []
    taken = Pixels()
    for mark in sorted(rough, key=lambda mark: mark.box.area):
        if pixels := review.written_pixels(mark):
            own = pixels - taken
            found.append(Tightening(review.page, mark, own or pixels, review.analysis.placement))
            taken |= pixels
    return sorted(found, key=lambda tightening: tightening.mark.id)


def all_tightenings(project: Project, progress: Progress = silent) -> tuple[list[Tightening], list[str]]:
    """Those of every page, and the messages of the pages that failed."""

    def of_page(page: Page, report: Progress) -> list[Tightening]:
        return tightenings(Review.of(project, page, progress=report))

    rough = pages_with_rough_marks(project)
    pages = [page for page in project.pages() if page.marks and page.id in rough]
    found, problems = for_pages(pages, of_page, progress)
    return [tightening for _, some in found for tightening in some], problems


def tighten(project: Project, chosen: Sequence[Tightening]) -> None:
    """A mark that was reshaped or deleted since the preview is left alone."""
    page_ids = {tightening.page.id for tightening in chosen}
    with project.edit(f"Tighten {counted(len(chosen), 'box', 'boxes')}", min(page_ids, default=None)) as edit:
        for tightening in chosen:
            for _, mark in marks_by_id(project, [tightening.mark.id]):
                if mark.is_rough and mark.bounds == tightening.mark.bounds:
                    forget_corrections(project, edit, tightening.page, tightening.pixels)
                    edit.replace_mark(tightening.page.id, mark.reshaped(tightening.pixels, Origin.CONFIRMED))
        for page_id in page_ids:
            settle_status(project, edit, page_id)
