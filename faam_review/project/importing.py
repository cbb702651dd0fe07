"""Bring scans and ground truth into a project, and say what matched."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from faam_review.errors import ReviewError
from faam_review.formats.annotations import CLEAN, HANDWRITING, UNSURE, GroundTruth, LabelledPage, Mark, Origin
from faam_review.formats.coco import BAD_ENTRY, why
from faam_review.formats.geometry import from_rle
from faam_review.formats.truth_files import read_truth
from faam_review.learning.labels import Label
from faam_review.progress import Progress, silent, stretch
from faam_review.project.adding_scans import absolute, add_scans
from faam_review.project.matching import Matcher, frame_of
from faam_review.project.project import Project
from faam_review.project.records import Page, Status, mark_row
from faam_review.wording import counted

NOT_HANDWRITING = {CLEAN, UNSURE, "printed_annotation", "title_frame", "part_name"}
CORRECTIONS = {"print": Label.PRINT, "stain": Label.STAIN, "left_out": Label.LEFT_OUT}
"""Their names in exported files."""


@dataclass
class Summary:
    pages: int = 0
    matched: int = 0
    marks: int = 0
    known: int = 0
    predicted: int = 0
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Files and entries that could not be read."""
    undecided: list[str] = field(default_factory=list)
    """Categories of files in which none is named as handwriting."""

    def __str__(self) -> str:
        parts = [f"Added {counted(self.pages, 'page')}."] if self.pages or not self.matched else []
        if self.matched or self.marks:
            parts.append(
                f"Imported {counted(self.marks, 'annotation')}; {counted(self.matched, 'page')} matched a scan."
            )
        if self.known:
            parts.append(f"Skipped {self.known:,} that the project has had before.")
        if self.predicted:
            parts.append(f"Skipped {counted(self.predicted, 'prediction')} that nobody had confirmed.")
        return " ".join(parts)


def _fingerprint(mark: Mark) -> str:
    return " ".join([mark.category, *(f"{value:.1f}" for value in mark.bounds)])


def _without_scan(project: Project, labelled: LabelledPage) -> Page:
    """A page that only holds ground truth, so that an export gives it back."""
    width, height = labelled.size or (0, 0)
    row = {"path": labelled.file_name, "name": labelled.file_name, "width": width, "height": height}
    key = {"volume": f"{width} {height} {labelled.file_name}"}
    same = project.store.rows("SELECT id FROM pages WHERE root IS NULL AND volume = ?", key["volume"])
    return project.page(same[0][0] if same else project.store.insert("pages", row | key))


def _place(project: Project, matcher: Matcher, labelled: LabelledPage, source: Path, summary: Summary) -> Page:
    """Find the page, and carry the marks onto its scan."""
    pages, name = matcher.candidates(labelled, source), f"{source.name}: {labelled.file_name}"
    if len(pages) != 1:
        why_not = f"could be any of {len(pages)} scans" if pages else "has no scan"
        summary.notes.append(f"{name} {why_not}. Its annotations are kept for export.")
        return _without_scan(project, labelled)
    page = pages[0]
    orientation, size = frame_of(labelled.size, page), labelled.size or (page.width, page.height)
    sizes = f"is stated as {size[0]:,} × {size[1]:,} and its scan is {page.width:,} × {page.height:,}"
    if orientation is None:
        summary.notes.append(f"{name} {sizes}, which is no mere scale. Its annotations are only kept for export.")
        return _without_scan(project, labelled)
    if size != (page.width, page.height):
        labelled.marks = [mark.carried(size, orientation, (page.width, page.height)) for mark in labelled.marks]
        labelled.review.pop("corrections", None)
        summary.notes.append(
            f"{name} {sizes}. Its annotations were {'scaled' if orientation == 1 else 'turned'} to fit."
        )
    summary.matched += 1
    return page


def _take_review(project: Project, page: Page, review: dict[str, Any]) -> dict[str, Any]:
    """Restore what an export of this program says beyond the marks, on a page that is not yet worked on."""
    corrections = {CORRECTIONS[name]: from_rle(rle) for name, rle in review.get("corrections", {}).items()}
    facts = {"status": str(Status(review["status"])), "boxed": bool(review.get("boxed"))}
    for label, pixels in corrections.items():
        project.store.insert("corrections", {"page": page.id, "label": int(label), "pixels": pixels.encode()})
    return facts


def _take_page(project: Project, page: Page, labelled: LabelledPage, written: set[str], summary: Summary) -> None:
    store = project.store
    stored = store.rows("SELECT * FROM pages WHERE id = ?", page.id)[0]
    # Marks that were imported once and then edited or deleted must not come back.
    seen, present = Counter(json.loads(stored["imported"])), project.marks(page)
    known = seen | Counter(map(_fingerprint, present))
    marks = [mark for mark in labelled.marks if mark.origin is not Origin.PREDICTED]
    summary.predicted += len(labelled.marks) - len(marks)
    for mark in marks:
        if known[fingerprint := _fingerprint(mark)] > 0:
            known[fingerprint] -= 1
            summary.known += 1
        else:
            store.insert("marks", mark_row(mark, page.id))
            seen[fingerprint] += 1
            summary.marks += 1
    categories = {mark.category for mark in marks}
    facts: dict[str, Any] = {
        "imported": json.dumps(list(seen.elements())),
        "raw": stored["raw"] or json.dumps(labelled.raw),
    }
    facts["boxed"] = bool(stored["boxed"] or categories & {*written, CLEAN})
    if project.page(page.id).marks:
        if stored["status"] == Status.CLEAN:
            facts["status"] = str(Status.NEW)
    elif CLEAN in categories and stored["status"] == Status.NEW:
        facts["status"] = str(Status.CLEAN)
    if labelled.review and stored["status"] == Status.NEW and not present:
        try:
            facts |= _take_review(project, page, labelled.review)
        except BAD_ENTRY as error:
            summary.problems.append(f"The status and corrections of {labelled.file_name} were skipped: {why(error)}.")
    store.update("pages", page.id, facts)
    store.run("UPDATE pages SET stamp = random() WHERE id = ?", page.id)


def _take(
    project: Project, truth: GroundTruth, source: Path, matcher: Matcher, summary: Summary, progress: Progress
) -> None:
    written = project.written
    used = dict.fromkeys(mark.category for page in truth.pages for mark in page.marks)
    if not written & {*used, *(category["name"] for category in truth.categories)}:
        decided = {*summary.undecided, *NOT_HANDWRITING, *project.fact("not handwriting", [])}
        summary.undecided += [name for name in used if name not in decided]
    summary.problems += truth.problems
    with project.store.transaction():
        categories = {category["name"]: category for category in truth.categories}
        for category in project.fact("categories", []):
            categories.pop(category["name"], None)
        project.set_fact("categories", [*project.fact("categories", []), *categories.values()])
        project.set_fact("coco", truth.rest | project.fact("coco", {}))
    for first in range(0, len(truth.pages), 50):  # Short transactions, so that the window need not wait.
        progress(first / len(truth.pages), f"Importing {source.name}")
        with project.store.transaction():
            for labelled in truth.pages[first : first + 50]:
                _take_page(project, _place(project, matcher, labelled, source, summary), labelled, written, summary)


def bring_in(project: Project, scans: Sequence[Path], truths: Sequence[Path], progress: Progress = silent) -> Summary:
    """Importing twice doubles nothing, so an import that was cut short can be repeated."""
    summary = Summary()
    summary.pages, summary.problems = add_scans(project, scans, stretch(progress, 0, 0.5))
    matcher = Matcher(project.pages())
    for done, path in enumerate(truths):
        report = stretch(progress, 0.5 + done / len(truths) / 2, 0.5 + (done + 1) / len(truths) / 2)
        try:
            documents = read_truth(path)
        except ReviewError as error:
            summary.problems.append(str(error))
            continue
        project.set_fact("imported files", sorted({*project.fact("imported files", []), str(absolute(path))}))
        for truth in documents:
            _take(project, truth, absolute(path), matcher, summary, report)
    return summary


def name_handwriting(project: Project, chosen: Sequence[str], offered: Sequence[str]) -> None:
    """Say which of the `offered` categories are handwriting."""
    with project.store.transaction():
        project.set_fact("handwriting", sorted((project.written - {*offered, HANDWRITING}) | set(chosen)))
        project.set_fact("not handwriting", sorted({*project.fact("not handwriting", []), *offered} - set(chosen)))
        project.store.run(
            "UPDATE pages SET boxed = 1, stamp = random() WHERE id IN"
            " (SELECT page FROM marks WHERE category IN (SELECT value FROM json_each(?)))",
            json.dumps(list(chosen)),
        )
