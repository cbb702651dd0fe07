"""Put a claim's annotations on a page, and take them off again when they prove to be another's."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from faam_review.core.carrying import carried_pixels
from faam_review.core.labels import Label
from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.pages import Page, Status
from faam_review.formats.annotations.entries import BAD_ENTRY, why
from faam_review.formats.annotations.geometry import from_rle, to_rle
from faam_review.formats.annotations.ground_truth import LabelledPage, joined
from faam_review.project.store import claims
from faam_review.project.store.claims import Claim, Imports, fingerprint
from faam_review.project.store.project import Project
from faam_review.project.store.rows import mark_row

CORRECTIONS = {"print": Label.PRINT, "stain": Label.STAIN, "left_out": Label.LEFT_OUT}
"""Their names in exported files."""
SAME_PLACE = 1.0
"""Pixels by which rounding and scaling may move the sides of a mark that is imported again."""
UNDOING = {6: 8, 8: 6}
"""The EXIF orientation that undoes each. All others undo themselves."""


@dataclass
class Placed:
    added: int = 0
    known: int = 0
    problem: str = ""


def review_of(project: Project, page: Page) -> dict[str, Any]:
    """What an export of this program says of a page beyond its marks."""
    held = project.truth(page, []).corrections
    corrections = {
        name: to_rle(held[label], page.width, page.height) for name, label in CORRECTIONS.items() if label in held
    }
    return {"status": str(page.status), "boxed": page.boxed} | ({"corrections": corrections} if corrections else {})


def _take_review(project: Project, page: Page, claim: Claim, review: dict[str, Any]) -> dict[str, Any]:
    corrections = {CORRECTIONS[name]: from_rle(rle) for name, rle in review.get("corrections", {}).items()}
    columns = {"status": str(Status(review["status"])), "boxed": bool(review.get("boxed"))}
    size = page.width, page.height
    for label, pixels in corrections.items():
        fitted = (
            carried_pixels(pixels, claim.size, claim.orientation, size) if claim.size not in (None, size) else pixels
        )
        if fitted:
            project.store.insert("corrections", {"page": page.id, "label": int(label), "pixels": fitted.encode()})
    return columns


def _recognise(marks: list[Mark], present: list[Mark], imported: list[str]) -> dict[int, int]:
    """For the place of each of `marks` that the page has had before: its id, or 0 if it was edited or deleted."""
    had: dict[str, list[int]] = defaultdict(list)
    for mark in present:
        had[fingerprint(mark)].append(mark.id)
    for key, count in Counter(imported).items():
        had[key] += [0] * (count - len(had[key]))
    if not had:
        return {}
    found = {place: ids.pop(0) for place, mark in enumerate(marks) if (ids := had.get(fingerprint(mark)))}
    left = [(key.rsplit(" ", 4), mark_id) for key, ids in had.items() for mark_id in ids]
    categories = np.array([words[0] for words, _ in left], object)
    bounds = np.array([words[1:] for words, _ in left], float).reshape(-1, 4)
    for place, mark in enumerate(marks):
        if place not in found:
            near = np.flatnonzero((np.abs(bounds - mark.bounds) <= SAME_PLACE).all(axis=1))
            if len(alike := near[categories[near] == mark.category]):
                found[place] = left[alike[0]][1]
                bounds[alike[0]] = np.inf
    return found


def _status(page: Page, categories: set[str], written: set[str]) -> Status:
    """As the page's imported categories leave it."""
    if categories & written or page.marks:
        return Status.NEW if page.status is Status.CLEAN else page.status
    return Status.CLEAN if CLEAN in categories and page.status is Status.NEW else page.status


def _keep(project: Project, page: Page, claim: Claim) -> None:
    held = claims.claims_on(project, page)
    for earlier in (one for one in held if one.entry == claim.entry):
        claim.marks = sorted({*earlier.marks, *claim.marks})
    claims.set_claims(project, page, [*(one for one in held if one.entry != claim.entry), claim])


def put(project: Project, page: Page, claim: Claim, labelled: LabelledPage, written: set[str]) -> Placed:
    """Add the marks that the page has not had. They must already fit it. `claim` is kept with the page."""
    page = project.page(page.id)
    imports = claims.imports_on(project, page)
    present = project.marks(page)
    known = _recognise(labelled.marks, present, imports.fingerprints)
    new = [mark for place, mark in enumerate(labelled.marks) if place not in known]
    # A mark that has moved keeps its id, by which the history knows it.
    ids = [project.store.insert("marks", mark_row(mark, page.id) | {"id": mark.id or None}) for mark in new]
    _keep(project, page, replace(claim, page=page.id, marks=ids + [one for one in known.values() if one]))
    placed = Placed(len(new), len(known))
    categories = {mark.category for mark in labelled.marks}
    columns: dict[str, Any] = {
        "boxed": page.boxed or bool(categories & {*written, CLEAN}),
        "status": str(_status(page, {mark.category for mark in new}, written)),
    }
    if labelled.review and page.status is Status.NEW and not present and not project.corrections(page):
        try:
            columns |= _take_review(project, page, claim, labelled.review)
        except BAD_ENTRY as error:
            placed.problem = f"{claim.title}: the status and corrections were skipped: {why(error)}."
    raw = joined(imports.raw or {}, claim.raw | ({"subset": claim.subset} if claim.subset and not page.root else {}))
    claims.set_imports(project, page, Imports(raw, imports.fingerprints + list(map(fingerprint, new))), columns)
    return placed


def is_worked_on(project: Project, page: Page) -> bool:
    untouched = page.status in (Status.NEW, Status.CLEAN) and not project.corrections(page)
    return page.root is not None and (not untouched or claims.has_history(project, page))


def _forget(project: Project, page: Page, gone: list[Mark], staying: list[Claim]) -> None:
    """Leave the page as if only the `staying` claims had been imported."""
    imports = claims.imports_on(project, page)
    left = project.marks(page)
    raw = imports.raw if left else None
    if staying:
        raw = reduce(joined, (claim.raw for claim in staying))
    fingerprints = Counter(imports.fingerprints) - Counter(map(fingerprint, gone))
    categories = {mark.category for mark in left}
    columns: dict[str, Any] = {"boxed": bool(categories & {*project.written, CLEAN})}
    if page.status in (Status.NEW, Status.CLEAN):
        columns["status"] = str(_status(replace(page, status=Status.NEW, marks=0), categories, project.written))
    claims.set_imports(project, page, Imports(raw, list(fingerprints.elements())), columns)


def lift(project: Project, page: Page, claim: Claim) -> LabelledPage:
    """Take a claim off its page, and give it back as its file had it."""
    page = project.page(page.id)
    held = claims.claims_on(project, page)
    staying = [one for one in held if one.entry != claim.entry]
    own = {mark_id for one in held if one.entry == claim.entry for mark_id in one.marks}
    shared = {mark_id for one in staying for mark_id in one.marks}
    marks = [replace(mark, id=0) if mark.id in shared else mark for mark in project.marks(page) if mark.id in own]
    is_reviewed = page.status not in (Status.NEW, Status.CLEAN) or project.corrections(page)
    review = review_of(project, page) if is_reviewed else {}
    claims.set_claims(project, page, staying)
    if page.root or staying:
        claims.delete_marks(project, [mark.id for mark in marks])
        _forget(project, page, [mark for mark in marks if mark.id], staying)
    else:
        claims.delete_page(project, page)
    size = page.width, page.height
    if claim.size and claim.size != size:
        back = UNDOING.get(claim.orientation, claim.orientation)
        marks = [mark.carried(size, back, claim.size) for mark in marks]
    return LabelledPage(claim.file_name, claim.size, marks, claim.raw, review, claim.subset)


def page_without_scan(project: Project, claim: Claim) -> Page:
    """A new page that only holds ground truth, so that an export gives it back."""
    width, height = claim.size or (0, 0)
    row = {"path": claim.file_name, "name": claim.file_name, "width": width, "height": height}
    return project.page(project.store.insert("pages", row))


def drop_predictions(labelled: LabelledPage) -> int:
    """Take out what an export has flagged as confirmed by nobody, and return how much."""
    before = len(labelled.marks)
    labelled.marks = [mark for mark in labelled.marks if mark.origin is not Origin.PREDICTED]
    return before - len(labelled.marks)
