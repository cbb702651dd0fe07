"""Put a claim's annotations on a page, and take them off again when they prove to be another's."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from faam_review.core.carrying import carried_pixels
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.pages import Page, Status
from faam_review.formats.annotations.entries import BAD_ENTRY, why
from faam_review.formats.annotations.geometry import from_rle, to_rle
from faam_review.formats.annotations.ground_truth import LabelledPage, joined
from faam_review.project.jobs.importing.citing import take_citing
from faam_review.project.store.project import Project
from faam_review.project.store.records.claims import Claim, fingerprint, split_fingerprint
from faam_review.project.store.records.imports import Traces

CORRECTIONS = {"print": Label.PRINT, "stain": Label.STAIN, "left_out": Label.LEFT_OUT}
"""Their names in exported files."""
SAME_PLACE = 1.0
"""Pixels by which rounding and scaling may move the sides of a mark that is imported again."""
UNDOING = {6: 8, 8: 6}
"""The EXIF orientation that undoes each. All others undo themselves."""
UNREVIEWED = (Status.NEW, Status.CLEAN)
"""The statuses that a page can have from its imported marks alone."""
GONE = 0
"""In place of the id of an imported mark that has since been edited or deleted."""


@dataclass
class Placed:
    added: int = 0
    known: int = 0
    """Marks that the page has had before."""
    problem: str = ""


def review_of(project: Project, page: Page) -> dict[str, Any]:
    """What an export of this program says of a page beyond its marks."""
    review: dict[str, Any] = {"status": str(page.status), "boxed": page.boxed}
    held = project.truth(page, marks=[]).corrections
    corrections = {
        name: to_rle(held[label], page.width, page.height) for name, label in CORRECTIONS.items() if label in held
    }
    if corrections:
        review["corrections"] = corrections
    return review


def _take_review(project: Project, page: Page, claim: Claim, review: dict[str, Any]) -> tuple[Status, bool]:
    """Add the corrections of a `review_of`. Returns the status that it gives the page, and whether it is boxed."""
    corrections = {CORRECTIONS[name]: from_rle(rle) for name, rle in review.get("corrections", {}).items()}
    status = Status(review["status"])
    size = page.width, page.height
    for label, pixels in corrections.items():
        if claim.size and claim.size != size:
            pixels = carried_pixels(pixels, claim.size, claim.orientation, size)
        if pixels:
            project.imports.add_correction(page, label, pixels)
    return status, bool(review.get("boxed"))


def _ids_by_fingerprint(present: list[Mark], imported: list[str]) -> dict[str, list[int]]:
    """Of every mark that a page has or has had imported."""
    had: dict[str, list[int]] = defaultdict(list)
    for mark in present:
        had[fingerprint(mark)].append(mark.id)
    for key, count in Counter(imported).items():
        had[key] += [GONE] * (count - len(had[key]))
    return had


def _recognise_nearby(marks: dict[int, Mark], had: dict[str, list[int]]) -> dict[int, int]:
    """As `_recognise`, for marks whose sides have moved by up to `SAME_PLACE`."""
    mark_ids = [mark_id for ids in had.values() for mark_id in ids]
    parts = [split_fingerprint(key) for key, ids in had.items() for _ in ids]
    categories = np.array([category for category, _ in parts], object)
    bounds = np.array([sides for _, sides in parts], float).reshape(-1, 4)
    found = {}
    for place, mark in marks.items():
        near = np.flatnonzero((np.abs(bounds - mark.bounds) <= SAME_PLACE).all(axis=1))
        alike = near[categories[near] == mark.category]
        if len(alike):
            found[place] = mark_ids[alike[0]]
            bounds[alike[0]] = np.inf  # Each is recognised only once.
    return found


def _recognise(marks: list[Mark], present: list[Mark], imported: list[str]) -> dict[int, int]:
    """For the place of each of `marks` that the page has had before: its id, or `GONE`."""
    had = _ids_by_fingerprint(present, imported)
    if not had:
        return {}
    found = {}
    strangers = {}
    for place, mark in enumerate(marks):
        if ids := had.get(fingerprint(mark)):
            found[place] = ids.pop(0)
        else:
            strangers[place] = mark
    return found | _recognise_nearby(strangers, had)


def _categories(marks: list[Mark]) -> set[str]:
    return {mark.category for mark in marks}


def _cover_the_page(marks: list[Mark], written: set[str]) -> bool:
    """Whether imported marks show that someone has looked for all the page's handwriting."""
    return bool(_categories(marks) & {*written, CLEAN})


def _status(page: Page, imported: list[Mark], written: set[str]) -> Status:
    """As the `imported` marks leave it."""
    categories = _categories(imported)
    if categories & written or page.marks:
        return Status.NEW if page.status is Status.CLEAN else page.status
    return Status.CLEAN if CLEAN in categories and page.status is Status.NEW else page.status


def _keep(project: Project, page: Page, claim: Claim) -> None:
    """Store a claim in the place of any earlier reading of it, whose marks it takes over."""
    others = []
    for held in project.claims.on(page.id):
        if held.entry == claim.entry:
            claim.marks = sorted({*held.marks, *claim.marks})
        else:
            others.append(held)
    project.claims.set(page.id, [*others, claim])


def put(project: Project, page: Page, claim: Claim, labelled: LabelledPage, written: set[str]) -> Placed:
    """Add the marks that the page has not had. They must already fit it. `claim` is kept with the page."""
    page = project.page(page.id)
    traces = project.imports.traces(page)
    present = project.marks(page)
    known = _recognise(labelled.marks, present, traces.fingerprints)
    new = [mark for place, mark in enumerate(labelled.marks) if place not in known]
    mark_ids = [project.imports.add_mark(page, mark) for mark in new]
    mark_ids += [mark_id for mark_id in known.values() if mark_id != GONE]
    placed = Placed(len(new), len(known))
    try:
        claim = take_citing(project, page, claim, labelled.review)
    except (*BAD_ENTRY, ReviewError) as error:
        placed.problem = f"{claim.title}: the bars, the label and the volume's description were skipped: {why(error)}."
    _keep(project, page, replace(claim, page=page.id, marks=mark_ids))

    status = _status(page, new, written)
    boxed = page.boxed or _cover_the_page(labelled.marks, written)
    if labelled.review and page.status is Status.NEW and not present and not project.corrections(page):
        try:
            status, boxed = _take_review(project, page, claim, labelled.review)
        except BAD_ENTRY as error:
            placed.problem = f"{claim.title}: the status and corrections were skipped: {why(error)}."

    subset = {"subset": claim.subset} if claim.subset and not page.root else {}
    raw = joined(traces.raw or {}, claim.raw | subset)
    fingerprints = traces.fingerprints + [fingerprint(mark) for mark in new]
    project.imports.update_page(page, Traces(raw, fingerprints), status, boxed)
    return placed


def _is_reviewed(project: Project, page: Page) -> bool:
    return page.status not in UNREVIEWED or bool(project.corrections(page))


def is_worked_on(project: Project, page: Page) -> bool:
    """Whether the user has done anything on this scan, so that its marks must not be taken away."""
    return page.root is not None and (_is_reviewed(project, page) or project.was_edited(page))


def _forget(project: Project, page: Page, gone: list[Mark], staying: list[Claim]) -> None:
    """Leave the page as if only the `staying` claims had been imported."""
    traces = project.imports.traces(page)
    written = project.written
    left = project.marks(page)
    raw = traces.raw if left else None
    if staying:
        raw = reduce(joined, (claim.raw for claim in staying))
    fingerprints = Counter(traces.fingerprints) - Counter(map(fingerprint, gone))
    status = page.status
    if status in UNREVIEWED:
        status = _status(replace(page, status=Status.NEW, marks=0), left, written)
    boxed = _cover_the_page(left, written)
    project.imports.update_page(page, Traces(raw, list(fingerprints.elements())), status, boxed)


def _as_stated(marks: list[Mark], claim: Claim, page: Page) -> list[Mark]:
    """Turned and scaled back from the page to the claim's image."""
    size = page.width, page.height
    if not claim.size or claim.size == size:
        return marks
    back = UNDOING.get(claim.orientation, claim.orientation)
    return [mark.carried(size, back, claim.size) for mark in marks]


def lift(project: Project, page: Page, claim: Claim) -> LabelledPage:
    """Take a claim off its page, and give it back as its file had it."""
    page = project.page(page.id)
    held = project.claims.on(page.id)
    staying = [one for one in held if one.entry != claim.entry]
    own = {mark_id for one in held if one.entry == claim.entry for mark_id in one.marks}
    shared = {mark_id for one in staying for mark_id in one.marks}
    # A mark that another claim has too stays, and a copy without an id goes.
    marks = [replace(mark, id=0) if mark.id in shared else mark for mark in project.marks(page) if mark.id in own]
    review = review_of(project, page) if _is_reviewed(project, page) else {}
    project.claims.set(page.id, staying)
    if page.root or staying:
        gone = [mark for mark in marks if mark.id]
        project.imports.delete_marks([mark.id for mark in gone])
        _forget(project, page, gone, staying)
    else:
        project.imports.delete_page(page)
    return LabelledPage(claim.file_name, claim.size, _as_stated(marks, claim, page), claim.raw, review, claim.subset)


def drop_predictions(labelled: LabelledPage) -> int:
    """Take out what an export has flagged as confirmed by nobody, and return how much."""
    before = len(labelled.marks)
    labelled.marks = [mark for mark in labelled.marks if mark.origin is not Origin.PREDICTED]
    return before - len(labelled.marks)
