"""Edits that say what ink is. Handwriting goes into marks and the rest into corrections, all as pixels."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import CLEAN, Mark, Origin, Prediction
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.project.review.page_review import Review
from faam_review.project.store.database import Edit
from faam_review.project.store.project import Project
from faam_review.project.store.rows import mark_row
from faam_review.vision.marks.grouping import LONG, REACH, neighbourhoods
from faam_review.vision.pipeline import Analysis


def settle_status(project: Project, edit: Edit, page_id: int) -> None:
    """An edited page is in progress, unless it is done, or is clean and still has no marks."""
    page = project.page(page_id)
    if page.status is Status.NEW or (page.status is Status.CLEAN and page.marks):
        _put_status(project, edit, page, Status.IN_PROGRESS)


def _put_status(project: Project, edit: Edit, page: Page, status: Status) -> None:
    if page.status is Status.CLEAN and status is not Status.CLEAN:
        for mark in project.marks(page):
            if mark.category == CLEAN:
                edit.delete("marks", mark.id)
    edit.update("pages", page.id, {"status": str(status)})


@contextmanager
def editing(project: Project, page: Page, title: str) -> Iterator[Edit]:
    with project.store.edit(title, page.id) as edit:
        yield edit
        if edit.changes:
            settle_status(project, edit, page.id)


def forget_corrections(project: Project, edit: Edit, page: Page, pixels: Pixels) -> None:
    for row, _, held in project.corrections(page):
        if held.box.meets(pixels.box) and held & pixels:
            if rest := held - pixels:
                edit.update("corrections", row, {"pixels": rest.encode()})
            else:
                edit.delete("corrections", row)


def _beside(mark: Mark, pixels: Pixels, analysis: Analysis) -> bool:
    """Whether `pixels` belong to the mark, by the rule that groups predictions."""
    space = analysis.space
    if mark.pixels is None or not mark.box.grown(REACH[0] * space).meets(pixels.box):
        return False
    if mark.pixels & pixels.grown(1):
        return True
    if max(mark.box.width, mark.box.height, pixels.box.width, pixels.box.height) > LONG * space:
        return False
    return len(np.unique(neighbourhoods(mark.pixels | pixels, analysis))) == 1


def _write(edit: Edit, review: Review, marks: list[Mark], pixels: Pixels) -> None:
    """Put handwriting into the box that holds it, else into the mark beside it, else into a new mark."""
    analysis, page = review.analysis, review.page.id
    boxes = [m for m in marks if m.is_rough and 2 * (m.region & pixels).area >= pixels.area]
    host = (
        min(boxes, key=lambda m: m.box.area)
        if boxes
        else next((m for m in marks if _beside(m, pixels, analysis)), None)
    )
    if host is None:
        most = int(np.argmax(np.r_[review.analysis.components.overlap(pixels), 0.5]))
        mark = Mark.of(pixels, Origin.CORRECTED, hand=review.analysis.hands.get(most, ""))
        marks.append(replace(mark, id=edit.insert("marks", mark_row(mark, page))))
    else:
        grown = host.reshaped(review.written_pixels(host) | pixels, Origin.CORRECTED)
        marks[marks.index(host)] = grown
        edit.update("marks", host.id, mark_row(grown, page))


def _unwrite(edit: Edit, review: Review, pixels: Pixels) -> None:
    for mark in review.marks:
        if mark.box.meets(pixels.box) and (written := review.written_pixels(mark)) & pixels:
            if rest := written - pixels:
                edit.update("marks", mark.id, mark_row(mark.reshaped(rest, Origin.CORRECTED), review.page.id))
            else:
                edit.delete("marks", mark.id)


def label_pixels(review: Review, pixels: Pixels, label: Label, several: bool = False) -> None:
    """With `several`, handwriting is grouped into as many marks as it seems to be. UNKNOWN takes labels away."""
    project, page = review.project, review.page
    pixels &= Pixels.of_box(page.box)
    if not pixels:
        return
    with editing(project, page, f"Label as {label}" if label else "Take a label away") as edit:
        forget_corrections(project, edit, page, pixels)
        if label is not Label.HANDWRITING:
            _unwrite(edit, review, pixels)
            if label and (ink := review.analysis.components.runs & pixels):
                stored = Pixels.merged(ink.starts, ink.ends).encode()
                edit.insert("corrections", {"page": page.id, "label": int(label), "pixels": stored})
        elif fresh := pixels - Pixels.union(mark.pixels for mark in review.marks if mark.pixels):
            marks = list(review.marks)
            for part in fresh.split(neighbourhoods(fresh, review.analysis)) if several else [fresh]:
                _write(edit, review, marks, part)


def _confirm(edit: Edit, review: Review, predictions: Sequence[Prediction]) -> None:
    for prediction in predictions:
        mark = Mark.of(prediction.pixels, Origin.CONFIRMED, score=prediction.score, hand=prediction.hand)
        edit.insert("marks", mark_row(mark, review.page.id))


def accept(review: Review, predictions: Sequence[Prediction]) -> None:
    title = "Accept a prediction" if len(predictions) == 1 else f"Accept {len(predictions)} predictions"
    with editing(review.project, review.page, title) as edit:
        _confirm(edit, review, predictions)


def prediction_at(review: Review, box: Box) -> Prediction | None:
    """The smallest open prediction whose box meets `box`."""
    hits = [prediction for prediction in review.open_predictions if prediction.pixels.box.meets(box)]
    return min(hits, key=lambda prediction: prediction.pixels.box.area, default=None)


def accept_and_finish(review: Review) -> None:
    with review.project.store.edit("Accept all and mark the page as done", review.page.id) as edit:
        _confirm(edit, review, review.open_predictions)
        _put_status(review.project, edit, review.page, Status.DONE)


def set_status(project: Project, pages: Sequence[Page], status: Status) -> None:
    """Pages without handwriting lose their handwritten marks, until this is undone."""
    title = f"Mark {'the page' if len(pages) == 1 else f'{len(pages)} pages'} as {status}"
    with project.store.edit(title, pages[0].id) as edit:
        for page in pages:
            if status is Status.CLEAN:
                written = project.written
                for mark in project.marks(page):
                    if mark.category in written:
                        edit.delete("marks", mark.id)
            _put_status(project, edit, project.page(page.id), status)
