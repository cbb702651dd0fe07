"""Edits to whole marks: draw, reshape, delete, merge, split, tighten and describe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.outlines import Ring
from faam_review.core.pages import Page
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.placement import Placement
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.labelling import editing, forget_corrections, settle_status
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.project.store.rows import mark_of, mark_row

Outline = Box | tuple[Ring, ...]


def draw(project: Project, page: Page, outline: Outline) -> int:
    """A new rough mark. Returns its id."""
    with editing(project, page, "Draw a box" if isinstance(outline, Box) else "Draw a polygon") as edit:
        return edit.insert("marks", mark_row(Mark.of(outline, Origin.DRAWN), page.id))


def reshape(project: Project, page: Page, mark: Mark, outline: Outline) -> None:
    """Move or resize a rough mark. A mask stays on its ink, so it can only be cropped."""
    shape: Outline | Pixels = outline
    if mark.pixels is not None and not (shape := mark.pixels & Mark.of(outline, mark.origin).region):
        raise ReviewError("That would leave nothing of the mark. Press Delete to remove it.")
    with editing(project, page, "Reshape a mark") as edit:
        edit.update("marks", mark.id, mark_row(mark.reshaped(shape, Origin.CORRECTED), page.id))


def delete(project: Project, mark_ids: Sequence[int]) -> None:
    """The ink of a deleted mask counts as print, so that the model does not propose it again."""
    rows = [row for mark_id in mark_ids for row in project.store.rows("SELECT * FROM marks WHERE id = ?", mark_id)]
    pages, written = {row["page"] for row in rows}, project.written
    with project.store.edit(f"Delete {counted(len(rows), 'mark')}", min(pages, default=None)) as edit:
        for row in rows:
            edit.delete("marks", row["id"])
            if row["pixels"] and row["category"] in written:
                edit.insert("corrections", {"page": row["page"], "label": int(Label.PRINT), "pixels": row["pixels"]})
        for page in pages:
            settle_status(project, edit, page)


def describe(project: Project, mark_ids: Sequence[int], details: Mapping[str, str]) -> None:
    """Set the kind, hand, transcription or note."""
    values = {name: text.encode("utf-8", "replace").decode() for name, text in details.items() if name in DETAILS}
    with project.store.edit(f"Change the {' and '.join(values)} of {counted(len(mark_ids), 'mark')}") as edit:
        for mark_id in mark_ids:
            edit.update("marks", mark_id, values)


def name_kinds(project: Project, kinds: Mapping[int, str]) -> None:
    with project.store.edit(f"Confirm the kind of {counted(len(kinds), 'mark')}") as edit:
        for mark_id, kind in kinds.items():
            edit.update("marks", mark_id, {"kind": kind})


def merge(review: Review, marks: Sequence[Mark]) -> int:
    """The first mark takes in the others, and their words. Returns its id."""
    if len(marks) < 2:
        raise ReviewError("Select two or more marks to merge: hold Shift and click them with the box tool.")
    parts = [review.written_pixels(mark) for mark in marks]
    shape = Pixels.union(parts) if all(parts) else Box.around(mark.box for mark in marks)
    details = {name: "; ".join(dict.fromkeys(filter(None, (getattr(m, name) for m in marks)))) for name in DETAILS}
    with editing(review.project, review.page, f"Merge {len(marks)} marks") as edit:
        merged = replace(marks[0].reshaped(shape, Origin.CORRECTED), **details)  # type: ignore[arg-type]
        edit.update("marks", merged.id, mark_row(merged, review.page.id))
        for mark in marks[1:]:
            edit.delete("marks", mark.id)
    return merged.id


def _halves(pixels: Pixels) -> list[Pixels]:
    """Part a mask at its widest gap."""
    pieces = pixels.pieces()
    boxes, best = np.array([piece.box for piece in pieces]), (-ROW, np.zeros(0, int), np.zeros(0, int))
    for axis in (0, 1) if len(pieces) > 1 else ():
        order = np.argsort(boxes[:, axis])
        gaps = boxes[order[1:], axis] - np.maximum.accumulate(boxes[order, axis + 2])[:-1]
        if gaps.max() > best[0]:
            best = gaps.max(), order[: gaps.argmax() + 1], order[gaps.argmax() + 1 :]
    return [Pixels.union(pieces[i] for i in side) for side in best[1:] if len(side)]


def split(review: Review, mark: Mark) -> None:
    halves = _halves(review.written_pixels(mark))
    if len(halves) < 2:
        raise ReviewError("This mark is all one stroke. Cut it with the eraser first, and then split it.")
    first, second = (mark.reshaped(half, Origin.CORRECTED) for half in halves)
    with editing(review.project, review.page, "Split a mark") as edit:
        edit.update("marks", mark.id, mark_row(first, review.page.id))
        edit.insert("marks", mark_row(replace(second, raw={}), review.page.id))


@dataclass(frozen=True, eq=False)
class Tightening:
    """A rough mark, and the mask that it would become."""

    page: Page
    mark: Mark
    pixels: Pixels
    placement: Placement


def tightenings(review: Review, marks: Sequence[Mark] | None = None) -> list[Tightening]:
    """Boxes with no handwriting in them are left as they are. Ink in several boxes goes to the smallest."""
    found, taken = [], Pixels()
    for mark in sorted(review.marks if marks is None else marks, key=lambda mark: mark.box.area):
        if mark.is_rough and (pixels := review.written_pixels(mark)):
            found.append(Tightening(review.page, mark, pixels - taken or pixels, review.analysis.placement))
            taken |= pixels
    return sorted(found, key=lambda tightening: tightening.mark.id)


def all_tightenings(project: Project, progress: Progress = silent) -> tuple[list[Tightening], list[str]]:
    rough = {row[0] for row in project.store.rows("SELECT DISTINCT page FROM marks WHERE pixels IS NULL")}
    pages = [page for page in project.pages() if page.marks and page.id in rough]
    found, problems = for_pages(pages, lambda page, p: tightenings(Review.of(project, page, None, p)), progress)
    return [tightening for _, of_page in found for tightening in of_page], problems


def tighten(project: Project, chosen: Sequence[Tightening]) -> None:
    """A mark that was reshaped or deleted since the preview is left alone."""
    pages = {tightening.page.id for tightening in chosen}
    with project.store.edit(f"Tighten {counted(len(chosen), 'box', 'boxes')}", min(pages, default=None)) as edit:
        for one in chosen:
            for mark in map(mark_of, project.store.rows("SELECT * FROM marks WHERE id = ?", one.mark.id)):
                if mark.is_rough and mark.bounds == one.mark.bounds:
                    forget_corrections(project, edit, one.page, one.pixels)
                    edit.update("marks", mark.id, mark_row(mark.reshaped(one.pixels, Origin.CONFIRMED), one.page.id))
        for page in pages:
            settle_status(project, edit, page)
