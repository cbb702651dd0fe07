"""What is worth the user's next look: the entries of "To check"."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Origin, Prediction
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent
from faam_review.learning.measures.ink_in_boxes import specks
from faam_review.project.batch.pages import for_pages
from faam_review.project.review import labelling, mark_edits
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.records.checks import Check, MarkMeasures, StoredFinding
from faam_review.vision.marks.colours import colour_name
from faam_review.vision.marks.grouping import confidence

DOUBT = 0.6
"""Print within this margin of the boundary is doubtful."""
FULL_SIZE = 2
"""Staff spaces. A finding that is shorter is worth less, since it is more often dust."""
CONFIDENCE_LEVELS = (0.1, 0.3, 0.5, 0.8)
"""A box is tried at each, so that much faint handwriting can support it as well as a little that is clear."""
FULL_CONFIDENCE = 0.6
"""From this level on, handwriting counts in full towards a box's support."""
FULL_SPAN = 0.25
"""The share of a box's area that handwriting must span to count in full. Rough boxes are drawn loosely."""
LEAST_SUPPORT = 0.6
"""An imported box with less may be empty."""
EMPTY_WORTH = 0.95
"""That of a box with no support at all. It leaves the top of the list to the surest missed marks."""
MOST_A_PAGE = 300
MOST_LISTED = 2000
"""Findings of a whole project. Nobody works through more before the model is trained again."""


class Kind(StrEnum):
    PREDICTED = "Handwriting?"
    MISSED = "Missed?"
    EMPTY = "Empty box?"
    DOUBTFUL = "Doubtful"

    @property
    def question(self) -> str:
        return {
            Kind.PREDICTED: "The model takes this for handwriting.",
            Kind.MISSED: "This looks handwritten, but has no box.",
            Kind.EMPTY: "The model sees no handwriting in this box.",
            Kind.DOUBTFUL: "The model takes this for print, but only just.",
        }[self]


@dataclass(frozen=True, eq=False)
class Finding:
    page: int
    kind: Kind
    worth: float
    """0 to 1: about how likely it is that the answer changes something."""
    box: Box
    subject: Prediction | Mark | None = None
    """None in a finding that was read back from the store."""

    @property
    def key(self) -> tuple[int, Kind, Box]:
        return self.page, self.kind, self.box


def _size(box: Box, review: Review) -> float:
    """0 for a speck, up to 1 at `FULL_SIZE`."""
    length = max(box.width, box.height) / review.analysis.space
    return min(length / FULL_SIZE, 1)


def _support(review: Review, mark: Mark) -> float:
    """0 to 1: how much of a box is spanned by what the model takes for handwriting."""
    components = review.analysis.components
    touched = np.flatnonzero(components.overlap(mark.region) > 0)
    confidences = confidence(review.shifted[touched])
    best = 0.0
    for level in CONFIDENCE_LEVELS:
        written = components.pixels(touched[confidences > level]) & mark.region
        sureness = min(level / FULL_CONFIDENCE, 1)
        span = min(written.box.area / mark.box.area / FULL_SPAN, 1)
        best = max(best, sureness * span)
    return best


def _predictions(review: Review) -> Iterator[Finding]:
    """Against ground truth the surest predictions matter most, and without it the least sure."""
    page = review.page
    for prediction in review.open_predictions:
        box = prediction.pixels.box
        weight = (1 + _size(box, review)) / 2
        if page.boxed:
            yield Finding(page.id, Kind.MISSED, prediction.score * weight, box, prediction)
        else:
            yield Finding(page.id, Kind.PREDICTED, (1 - prediction.score) * weight, box, prediction)


def _empty_boxes(review: Review) -> Iterator[Finding]:
    for mark in review.marks:
        if mark.is_rough and mark.origin is Origin.IMPORTED:
            support = _support(review, mark)
            if support < LEAST_SUPPORT:
                yield Finding(review.page.id, Kind.EMPTY, EMPTY_WORTH * (1 - support), mark.box, mark)


def _doubtful_print(review: Review) -> Iterator[Finding]:
    is_doubtful = (review.shifted <= 0) & (review.shifted > -DOUBT)
    for near_miss in review.grouped(is_doubtful & review.outside, roughly=True):
        box = near_miss.pixels.box
        yield Finding(review.page.id, Kind.DOUBTFUL, near_miss.score * _size(box, review), box, near_miss)


def findings(review: Review) -> list[Finding]:
    """The most useful first."""
    if review.page.status.is_finished:
        return []
    found = [*_predictions(review), *_empty_boxes(review), *_doubtful_print(review)]
    return sorted(found, key=lambda finding: -finding.worth)[:MOST_A_PAGE]


def answer(review: Review, finding: Finding, is_handwriting: bool) -> None:
    """Make the edit that the user's answer calls for, and strike the finding off."""
    subject = finding.subject
    if isinstance(subject, Prediction) and is_handwriting:
        labelling.accept(review, [subject])
    elif isinstance(subject, Prediction):
        labelling.label_pixels(review, subject.pixels, Label.PRINT)
    elif subject and is_handwriting:
        with labelling.editing(review.project, review.page, "Keep a box") as edit:
            edit.replace_mark(review.page.id, replace(subject, origin=Origin.CONFIRMED))
    elif subject:
        mark_edits.delete(review.project, [subject.id])
    review.project.checks.drop_finding(finding.page, finding.box)


def check_key(project: Project, page: Page) -> str:
    """Changes with anything that a page's findings depend on."""
    pipeline = project.settings.pipeline(page)
    model = project.models.name(pipeline.family)
    return digest(analysis_key(page.scan, pipeline), page.stamp, model, project.settings.sensitivity)


def _measures(review: Review, mark: Mark) -> MarkMeasures:
    parts = review.written_components(mark)
    areas = review.analysis.components.area[parts]
    score = np.average(confidence(review.margins[parts]), weights=areas) if len(parts) else 0
    return MarkMeasures(colour_name(review.analysis, parts), round(float(score), 3))


def remember(review: Review, key: str) -> list[Finding]:
    """Store a page's findings, and its marks' colours and scores, under its `check_key`. Returns the findings."""
    found = findings(review)
    check = Check(
        key=key,
        findings=[StoredFinding(finding.page, finding.kind, finding.worth, finding.box) for finding in found],
        marks={mark.id: _measures(review, mark) for mark in review.marks},
        ink=review.analysis.components.runs.area / review.page.box.area,
        specks=int(specks(review.analysis).sum()),
    )
    review.project.checks.keep(review.page, check)
    return found


def stored_findings(project: Project, limit: int = MOST_LISTED) -> list[Finding]:
    """Those of all unfinished pages as they were last checked, the most useful first."""
    stored = project.checks.open_findings(limit)
    return [Finding(page_id, Kind(kind), worth, box) for page_id, kind, worth, box in stored]


def analyse_all(project: Project, progress: Progress = silent, jobs: int | None = None) -> list[str]:
    """Bring every page's findings up to date, and return what failed. Pages that are up to date cost nothing."""

    def check(page: Page, report: Progress) -> None:
        page = project.page(page.id)  # It may have been edited while it waited.
        key = check_key(project, page)
        if key != page.checked:
            remember(Review.of(project, page, progress=report), key)

    _, problems = for_pages(project.pages(), check, progress, jobs)
    return problems
