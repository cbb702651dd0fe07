"""Edits that say what ink is. Handwriting goes into marks and the rest into corrections, all as pixels."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from faam_review.core.labels import Label
from faam_review.core.marks import CLEAN, DETAILS, Mark, Origin, Prediction
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.core.text import counted
from faam_review.project.review.page_review import Review, is_predicted, proposal
from faam_review.project.store.project import Project
from faam_review.project.store.records.edits import Edit
from faam_review.vision.pipeline import Analysis

HELD_SHARE = 0.5
"""A rough mark takes in new handwriting if at least this share of it lies inside."""


@dataclass(frozen=True, eq=False)
class Fix:
    """What the user has just said of one mark's ink. It may hold for like cases too."""

    page_id: int
    pixels: Pixels
    label: Label
    """Handwriting if it was taken, accepted or given a kind."""
    kind: str = ""
    """The kind that was given, if any."""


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


def rough_host(review: Review, pixels: Pixels) -> Mark | None:
    """The smallest rough mark that holds new handwriting, which then belongs to it."""
    rough = (mark for mark in review.marks if mark.is_rough and mark.box.meets(pixels.box))
    holding = [mark for mark in rough if (mark.region & pixels).area >= HELD_SHARE * pixels.area]
    return min(holding, key=lambda mark: mark.box.area, default=None)


def _hand_of(pixels: Pixels, analysis: Analysis) -> str:
    """That of the component which has most of the pixels, if the separator has told one."""
    overlap = analysis.components.overlap(pixels)
    return analysis.hands.get(int(overlap.argmax()), "") if overlap.any() else ""


def _take_out_of_marks(edit: Edit, review: Review, pixels: Pixels, marks: Iterable[Mark]) -> list[Mark]:
    """Returns those of `marks` that had some of the pixels, the one that had most first."""
    losses = []
    for mark in marks:
        written = review.written_pixels(mark) if mark.box.meets(pixels.box) else Pixels()
        if not (lost := written & pixels):
            continue
        losses.append((lost.area, mark))
        if rest := written - pixels:
            edit.replace_mark(review.page.id, mark.reshaped(rest, Origin.CORRECTED))
        else:
            edit.delete_mark(mark.id)
    return [mark for _, mark in sorted(losses, key=lambda loss: -loss[0])]


def joined_details(marks: Sequence[Mark]) -> dict[str, Any]:
    """For a mark that is made of `marks`. It has their first kind, hand and given place, and all their words."""
    details: dict[str, Any] = {"given_place": next((mark.given_place for mark in marks if mark.given_place), None)}
    for name in DETAILS:
        texts = list(dict.fromkeys(filter(None, (getattr(mark, name) for mark in marks))))
        details[name] = "; ".join(texts[:1] if name in ("kind", "hand") else texts)
    return details


def make_mark(review: Review, pixels: Pixels, joined: Sequence[Mark] = (), title: str = "Make a mark") -> list[int]:
    """One mark of exactly these pixels, in place of the `joined` ones. Returns its id, unless it is off the page.

    Other marks lose what they had of the pixels. A part that is so taken from a mark keeps what was said of that.
    """
    page = review.page
    pixels &= Pixels.of_box(page.box)
    if not pixels:
        return []
    if len(joined) == 1 and joined[0].pixels == pixels:
        return accept_marks(review, joined, {})
    stored = [mark for mark in joined if not is_predicted(mark)]
    replaced = {mark.id for mark in stored}
    with editing(review.project, page, title) as edit:
        forget_corrections(review.project, edit, page, pixels)
        donors = _take_out_of_marks(edit, review, pixels, (one for one in review.marks if one.id not in replaced))
        for mark in stored[1:]:
            edit.delete_mark(mark.id)
        heir = stored[0] if stored else Mark.of(pixels, Origin.CORRECTED)
        details = joined_details([*stored, *donors])
        details["hand"] = details["hand"] or _hand_of(pixels, review.analysis)
        return [store(edit, page, replace(heir.reshaped(pixels, Origin.CORRECTED), **details))]


def label_pixels(review: Review, pixels: Pixels, label: Label) -> None:
    """Handwriting becomes one mark, or joins the rough mark round it. UNKNOWN takes labels away."""
    page = review.page
    pixels &= Pixels.of_box(page.box)
    if not pixels:
        return
    if label is Label.HANDWRITING:
        hosts = list(filter(None, [rough_host(review, pixels)]))
        make_mark(review, Pixels.union([pixels, *map(review.written_pixels, hosts)]), hosts)
        return
    title = "Forget what was said of ink" if label is Label.UNKNOWN else f"Count ink as {label}"
    with editing(review.project, page, title) as edit:
        forget_corrections(review.project, edit, page, pixels)
        _take_out_of_marks(edit, review, pixels, review.marks)
        if label is not Label.UNKNOWN and (ink := review.analysis.components.runs & pixels):
            edit.add_correction(page.id, label, Pixels.merged(ink.starts, ink.ends))


def store(edit: Edit, page: Page, mark: Mark) -> int:
    """Keep a mark, be it a new one, a prediction or one that is stored already. Returns its id."""
    if mark.id > 0:
        edit.replace_mark(page.id, mark)
        return mark.id
    origin = Origin.CONFIRMED if mark.origin is Origin.PREDICTED else mark.origin
    return edit.add_mark(page.id, replace(mark, origin=origin))


def confirm(edit: Edit, review: Review, predictions: Sequence[Prediction]) -> list[int]:
    """Make a mark of each, as part of a larger edit. Returns their ids."""
    return [store(edit, review.page, proposal(prediction)) for prediction in predictions]


def _in_words(marks: Sequence[Mark]) -> str:
    noun = "prediction" if all(map(is_predicted, marks)) else "mark"
    return f"a {noun}" if len(marks) == 1 else counted(len(marks), noun)


def accept_marks(review: Review, marks: Sequence[Mark], kinds: Mapping[int, str]) -> list[int]:
    """Predictions become marks, and imported marks count as checked. `kinds`, by id, go to those that have none."""
    ids = []
    with editing(review.project, review.page, f"Accept {_in_words(marks)}") as edit:
        for mark in marks:
            is_unchecked_box = mark.is_rough and mark.origin is Origin.IMPORTED
            origin = Origin.CONFIRMED if is_unchecked_box else mark.origin
            kind = mark.kind or kinds.get(mark.id, "")
            ids.append(store(edit, review.page, replace(mark, origin=origin, kind=kind)))
    return ids


def reject(review: Review, marks: Sequence[Mark], label: Label = Label.PRINT) -> None:
    """Their ink gets the `label`, so that the model does not propose it again. A rough mark is only deleted."""
    written = review.project.written
    with editing(review.project, review.page, f"Reject {_in_words(marks)}") as edit:
        for mark in marks:
            if not is_predicted(mark):
                edit.delete_mark(mark.id)
            if mark.pixels is not None and mark.category in written:
                edit.add_correction(review.page.id, label, mark.pixels)


def accept(review: Review, predictions: Sequence[Prediction]) -> None:
    """Make a confirmed mark of each."""
    accept_marks(review, [proposal(prediction) for prediction in predictions], {})


def accept_and_finish(review: Review) -> None:
    with review.project.edit("Finish the page", review.page.id) as edit:
        confirm(edit, review, review.open_predictions)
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
