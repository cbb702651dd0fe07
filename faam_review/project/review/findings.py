"""What is worth the user's next look: the entries of "To check"."""

from dataclasses import dataclass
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
from faam_review.project.store.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.rows import mark_row
from faam_review.vision.marks.colours import colour_name
from faam_review.vision.marks.grouping import confidence

DOUBT = 0.6
"""Print within this margin of the boundary is doubtful."""
MOST_A_PAGE = 300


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


def _support(review: Review, mark: Mark) -> float:
    """0 to 1: how much of a box is spanned by what the model takes for handwriting."""
    components = review.analysis.components
    touched = np.flatnonzero(components.overlap(mark.region) > 0)
    best = 0.0
    for level in (0.1, 0.3, 0.5, 0.8):
        chosen = touched[confidence(review.shifted[touched]) > level]
        span = (components.pixels(chosen) & mark.region).box
        best = max(best, min(level / 0.6, 1) * min(span.area / mark.box.area / 0.25, 1))
    return best


def findings(review: Review) -> list[Finding]:
    """The most useful first."""
    page, space = review.page, review.analysis.space
    if page.status.is_finished:
        return []
    found = []

    def size(box: Box) -> float:
        return min(max(box.width, box.height) / space / 2, 1)

    for prediction in review.open_predictions:
        box, score = prediction.pixels.box, prediction.score
        if page.boxed:
            worth = score * (0.5 + size(box) / 2)
            found.append(Finding(page.id, Kind.MISSED, worth, box, prediction))
        else:
            found.append(Finding(page.id, Kind.PREDICTED, (1 - score) * (0.5 + size(box) / 2), box, prediction))
    for mark in review.marks:
        if mark.is_rough and mark.origin is Origin.IMPORTED and (support := _support(review, mark)) < 0.6:
            found.append(Finding(page.id, Kind.EMPTY, 0.95 * (1 - support), mark.box, mark))
    for near in review.grouped((review.shifted <= 0) & (review.shifted > -DOUBT) & review.outside):
        found.append(Finding(page.id, Kind.DOUBTFUL, near.score * size(near.pixels.box), near.pixels.box, near))
    return sorted(found, key=lambda finding: -finding.worth)[:MOST_A_PAGE]


def answer(review: Review, finding: Finding, is_handwriting: bool) -> None:
    subject = finding.subject
    if isinstance(subject, Prediction) and is_handwriting:
        labelling.accept(review, [subject])
    elif isinstance(subject, Prediction):
        labelling.label_pixels(review, subject.pixels, Label.PRINT)
    elif subject and is_handwriting:
        with labelling.editing(review.project, review.page, "Keep a box") as edit:
            kept = mark_row(subject, review.page.id) | {"origin": str(Origin.CONFIRMED)}
            edit.update("marks", subject.id, kept)
    elif subject:
        mark_edits.delete(review.project, [subject.id])
    gone = "DELETE FROM findings WHERE page = ? AND x0 = ? AND y0 = ? AND x1 = ? AND y1 = ?"
    review.project.store.run(gone, finding.page, *finding.box)


def check_key(project: Project, page: Page) -> str:
    """Changes with anything that a page's findings depend on."""
    pipeline, settings = project.settings.pipeline(page), project.settings
    model = project.models.name(pipeline.family)
    return digest(analysis_key(page.scan, pipeline), page.stamp, model, settings.sensitivity)


def remember(review: Review, key: str) -> list[Finding]:
    """Store a page's findings, and its marks' colours and scores. All that is outside undo, like a cache."""
    store, page, components = review.project.store, review.page, review.analysis.components
    found, measured = findings(review), []
    for mark in review.marks:
        parts = review.written_components(mark)
        score = np.average(confidence(review.margins[parts]), weights=components.area[parts]) if len(parts) else 0
        measured.append((mark.id, {"colour": colour_name(review.analysis, parts), "score": round(float(score), 3)}))
    dust = int(specks(review.analysis).sum())
    with store.transaction():
        if review.project.page(page.id).stamp != page.stamp:
            return found
        store.run("DELETE FROM findings WHERE page = ?", page.id)
        for finding in found:
            store.run(
                "INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, ?)", page.id, finding.kind, finding.worth, *finding.box
            )
        for mark_id, values in measured:
            store.update("marks", mark_id, values)
        facts = {"doubt": sum(f.worth for f in found), "ink": components.runs.area / page.box.area, "specks": dust}
        store.update("pages", page.id, facts | {"checked": key})
    return found


def stored_findings(project: Project, limit: int = 2000) -> list[Finding]:
    rows = project.store.rows(
        "SELECT findings.* FROM findings JOIN pages ON pages.id = page"
        " WHERE status IN ('new', 'in progress') ORDER BY worth DESC LIMIT ?",
        limit,
    )
    return [Finding(row[0], Kind(row[1]), row[2], Box(*row[3:])) for row in rows]


def analyse_all(project: Project, progress: Progress = silent, jobs: int | None = None) -> list[str]:
    """Bring every page's findings up to date, and return what failed. Pages that are up to date cost nothing."""

    def check(page: Page, report: Progress) -> None:
        page = project.page(page.id)
        if (key := check_key(project, page)) != page.checked:
            remember(Review.of(project, page, None, report), key)

    return for_pages(project.pages(), check, progress, jobs)[1]
