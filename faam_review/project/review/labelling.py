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
from faam_review.project.store.project import Project
from faam_review.project.store.records.edits import Edit
from faam_review.vision.marks.nearness import LONG, REACH, neighbourhoods
from faam_review.vision.pipeline import Analysis

HELD_SHARE = 0.5
"""A rough mark takes in new handwriting if at least this share of it lies inside."""


def settle_status(project: Project, edit: Edit, page_id: int) -> None:
    """An edited page is in progress, unless it is done, or is clean and still has no marks."""
    page = project.page(page_id)
    if page.status is Status.NEW or (page.status is Status.CLEAN and page.marks):
        _put_status(project, edit, page, Status.IN_PROGRESS)


def _put_status(project: Project, edit: Edit, page: Page, status: Status) -> None:
    """A page that stops being clean loses the imported marks that say so."""
    if page.status is Status.CLEAN and status is not Status.CLEAN:
        for mark in project.marks(page):
            if mark.category == CLEAN:
                edit.delete_mark(mark.id)
    edit.set_status(page.id, status)


@contextmanager
def editing(project: Project, page: Page, title: str) -> Iterator[Edit]:
    """An edit of one page, whose status follows if anything is changed."""
    with project.edit(title, page.id) as edit:
        yield edit
        if edit.has_changes:
            settle_status(project, edit, page.id)


def forget_corrections(project: Project, edit: Edit, page: Page, pixels: Pixels) -> None:
    """Take `pixels` out of every correction that holds some of them."""
    for correction in project.corrections(page):
        held = correction.pixels
        if not (held.box.meets(pixels.box) and held & pixels):
            continue
        if rest := held - pixels:
            edit.reshape_correction(correction.id, rest)
        else:
            edit.delete_correction(correction.id)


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


def _host(marks: list[Mark], pixels: Pixels, analysis: Analysis) -> Mark | None:
    """The mark that new handwriting joins: the smallest rough one that holds it, else the one beside it."""
    holding = [mark for mark in marks if mark.is_rough and (mark.region & pixels).area >= HELD_SHARE * pixels.area]
    if holding:
        return min(holding, key=lambda mark: mark.box.area)
    return next((mark for mark in marks if _beside(mark, pixels, analysis)), None)


def _hand_of(pixels: Pixels, analysis: Analysis) -> str:
    """That of the component which has most of the pixels, if the separator has told one."""
    overlap = analysis.components.overlap(pixels)
    return analysis.hands.get(int(overlap.argmax()), "") if overlap.any() else ""


def _add_handwriting(edit: Edit, review: Review, pixels: Pixels, several: bool) -> None:
    fresh = pixels - Pixels.union(mark.pixels for mark in review.marks if mark.pixels)
    if not fresh:
        return
    parts = fresh.split(neighbourhoods(fresh, review.analysis)) if several else [fresh]
    marks = list(review.marks)  # Kept up to date, since a later part may join an earlier one.
    for part in parts:
        if host := _host(marks, part, review.analysis):
            grown = host.reshaped(review.written_pixels(host) | part, Origin.CORRECTED)
            edit.replace_mark(review.page.id, grown)
            marks[marks.index(host)] = grown
        else:
            mark = Mark.of(part, Origin.CORRECTED, hand=_hand_of(part, review.analysis))
            mark_id = edit.add_mark(review.page.id, mark)
            marks.append(replace(mark, id=mark_id))


def _remove_handwriting(edit: Edit, review: Review, pixels: Pixels) -> None:
    for mark in review.marks:
        if not mark.box.meets(pixels.box):
            continue
        written = review.written_pixels(mark)
        if not written & pixels:
            continue
        if rest := written - pixels:
            edit.replace_mark(review.page.id, mark.reshaped(rest, Origin.CORRECTED))
        else:
            edit.delete_mark(mark.id)


def label_pixels(review: Review, pixels: Pixels, label: Label, several: bool = False) -> None:
    """With `several`, handwriting is grouped into as many marks as it seems to be. UNKNOWN takes labels away."""
    page = review.page
    pixels &= Pixels.of_box(page.box)
    if not pixels:
        return
    title = "Take a label away" if label is Label.UNKNOWN else f"Label as {label}"
    with editing(review.project, page, title) as edit:
        forget_corrections(review.project, edit, page, pixels)
        if label is Label.HANDWRITING:
            _add_handwriting(edit, review, pixels, several)
            return
        _remove_handwriting(edit, review, pixels)
        if label is not Label.UNKNOWN and (ink := review.analysis.components.runs & pixels):
            edit.add_correction(page.id, label, Pixels.merged(ink.starts, ink.ends))


def _confirm(edit: Edit, review: Review, predictions: Sequence[Prediction]) -> None:
    for prediction in predictions:
        mark = Mark.of(prediction.pixels, Origin.CONFIRMED, score=prediction.score, hand=prediction.hand)
        edit.add_mark(review.page.id, mark)


def accept(review: Review, predictions: Sequence[Prediction]) -> None:
    """Make a confirmed mark of each."""
    title = "Accept a prediction" if len(predictions) == 1 else f"Accept {len(predictions)} predictions"
    with editing(review.project, review.page, title) as edit:
        _confirm(edit, review, predictions)


def prediction_at(review: Review, box: Box) -> Prediction | None:
    """The smallest open prediction whose box meets `box`."""
    hits = [prediction for prediction in review.open_predictions if prediction.pixels.box.meets(box)]
    return min(hits, key=lambda prediction: prediction.pixels.box.area, default=None)


def accept_and_finish(review: Review) -> None:
    with review.project.edit("Accept all and mark the page as done", review.page.id) as edit:
        _confirm(edit, review, review.open_predictions)
        _put_status(review.project, edit, review.page, Status.DONE)


def set_status(project: Project, pages: Sequence[Page], status: Status) -> None:
    """Pages without handwriting lose their handwritten marks, until this is undone."""
    which = "the page" if len(pages) == 1 else f"{len(pages)} pages"
    with project.edit(f"Mark {which} as {status}", pages[0].id) as edit:
        for page in pages:
            if status is Status.CLEAN:
                for mark in project.written_marks(page):
                    edit.delete_mark(mark.id)
            _put_status(project, edit, project.page(page.id), status)
