"""What is worth the user's next look: the entries of "To check"."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from faam_review.core.arrays import Mask
from faam_review.core.box import Box
from faam_review.core.labels import Truth
from faam_review.core.marks import Mark, Origin, Prediction
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.learning.measures.ink_in_boxes import specks
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.page_review import Review, proposal
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.records.checks import Check, MarkMeasures, StoredFinding
from faam_review.vision.marks.colours import colour_name
from faam_review.vision.marks.grouping import confidence, group_marks
from faam_review.vision.page import edges

LEAST_WORTH = 0.2
"""A question that changes something less often than this is not asked."""
MOST_DOUBTS = 12
"""On one page. They are chosen before any answer, so that no other takes the place of one that is answered."""
MOST_MISSES = 3
"""Of those. On real pages few near misses are handwriting, and a stained page has dozens."""
WRONGLY_GROUPED = 0.6
"""The share of predictions with a wholeness near 0 that are indeed not one mark, on real pages."""
NEARLY = 0.6
"""Ink whose margin is within this of the boundary may have been missed."""
MOST_NEAR_COMPONENTS = 60
"""Components a page, the largest. More is grain, which would take seconds to group after every edit."""
TOUCHING = 0.3
"""Staff spaces. A near miss this close to a prediction is a bit of that, or the print under it, and no whole mark."""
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
MOST_LISTED = 2000
"""Findings of a whole project. Nobody works through more before the model is trained again."""


class Kind(StrEnum):
    """The words are stored in projects."""

    PREDICTED = "Handwriting?"
    GROUPED = "One mark?"
    MISSED = "Missed?"
    EMPTY = "Empty box?"

    @property
    def caption(self) -> str:
        """Short enough to stand under a small picture."""
        return "Writing?" if self is Kind.PREDICTED else self.value

    @property
    def question(self) -> str:
        return {
            Kind.PREDICTED: "Is this handwriting? It may be print or a stain.",
            Kind.GROUPED: "Is this one whole mark? If not, drag round what is. Reject it only if it is print.",
            Kind.MISSED: "Is this handwriting that was missed?",
            Kind.EMPTY: "Is there handwriting in this box? None was found.",
        }[self]


@dataclass(frozen=True, eq=False)
class Finding:
    page: int
    kind: Kind
    worth: float
    """0 to 1: about how likely it is that the answer changes something."""
    box: Box
    subject: Mark | None = None
    """A stored mark or a `proposal`. None in a finding that was read back from the store."""

    @property
    def key(self) -> tuple[int, Kind, Box]:
        return self.page, self.kind, self.box


def _about(review: Review, prediction: Prediction, kind: Kind, worth: float) -> Finding:
    return Finding(review.page.id, kind, worth, prediction.pixels.box, proposal(prediction))


def _size(box: Box, review: Review) -> float:
    """0 for a speck, up to 1 at `FULL_SIZE`."""
    length = box.length / review.analysis.space
    return min(length / FULL_SIZE, 1)


def _weight(prediction: Prediction, review: Review) -> float:
    """Even a speck counts for half, since Finish would make a mark of it."""
    return (1 + _size(prediction.pixels.box, review)) / 2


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


def untouched(review: Review) -> Review:
    """The page as the model sees it, had nobody said anything of it."""
    return replace(review, truth=Truth(), page=replace(review.page, status=Status.NEW))


def unpredicted(review: Review) -> Mask:
    """For each component, whether it is left for print. A doubtful scrap is, even with a margin above 0."""
    components = review.analysis.components
    return np.asarray((components.overlap(review.predicted) == 0) & ~review.analysis.excluded)


def is_at_the_edge(review: Review, ink: Pixels, rim: float = edges.RIM) -> bool:
    analysis = review.analysis
    return edges.is_at_the_edge(ink, analysis.box, analysis.placement, analysis.space, rim)


def _worth_asking(review: Review, found: Iterable[Finding]) -> list[Finding]:
    """The most useful first."""
    useful = (finding for finding in found if finding.worth >= LEAST_WORTH)
    on_the_page = [one for one in useful if one.subject and not is_at_the_edge(review, one.subject.region)]
    return sorted(on_the_page, key=lambda finding: -finding.worth)


def _unsure_predictions(review: Review) -> Iterator[Finding]:
    for prediction in review.predictions:
        not_written = 2 * (1 - prediction.score)  # A prediction scores from a half to 1.
        not_whole = WRONGLY_GROUPED * (1 - prediction.wholeness)
        kind = Kind.PREDICTED if not_written >= not_whole else Kind.GROUPED
        doubt = 1 - (1 - not_written) * (1 - not_whole)
        yield _about(review, prediction, kind, doubt * _weight(prediction, review))


def _near_misses(review: Review) -> Iterator[Finding]:
    """Whole marks from ink that is taken for print, but only just. Near an edge, such ink is hardly ever writing."""
    analysis = review.analysis
    components = analysis.components
    is_near = unpredicted(review) & (review.shifted > -NEARLY) & (components.cut_off | (not analysis.is_cut))
    near = np.flatnonzero(is_near)
    largest = near[np.argsort(-components.area[near], kind="stable")[:MOST_NEAR_COMPONENTS]]
    for miss in group_marks(analysis, largest, review.shifted, recognizer=review.recognizer):
        touches = miss.pixels.grown(round(TOUCHING * analysis.space)) & review.predicted
        if not touches and not is_at_the_edge(review, miss.pixels, edges.MARGIN):
            chance = min(miss.score, 0.5) * miss.wholeness
            yield _about(review, miss, Kind.MISSED, chance * _size(miss.pixels.box, review))


def _first_doubts(review: Review) -> list[Finding]:
    bare = untouched(review)
    doubts = _worth_asking(review, _near_misses(bare))[:MOST_MISSES]
    if not review.page.boxed:
        doubts += _unsure_predictions(bare)
    return _worth_asking(review, doubts)[:MOST_DOUBTS]


def _doubts(review: Review) -> list[Finding]:
    """What the model is least sure of, less what people have decided since."""
    truth = review.truth
    settled = review.decided | truth.regions | truth.unsure
    asked = review.despite_edits(("doubts", review.page.boxed), lambda: _first_doubts(review))
    return [finding for finding in asked if finding.subject and _is_open(review, finding.subject, settled)]


def _is_open(review: Review, subject: Mark, settled: Pixels) -> bool:
    if subject.id in review.by_id:
        return review.by_id[subject.id].region == subject.region
    return not subject.region & settled


def _flaws_in_the_truth(review: Review) -> Iterator[Finding]:
    """Where the model and the imported boxes disagree. Here the surest predictions matter most."""
    if review.page.boxed:
        for prediction in review.open_predictions:
            yield _about(review, prediction, Kind.MISSED, prediction.score * _weight(prediction, review))
    excluded = review.analysis.placement.excluded_pixels(review.page.box)
    for mark in review.marks:
        if mark.is_rough and mark.origin is Origin.IMPORTED and not mark.region & excluded:
            support = _support(review, mark)
            if support < LEAST_SUPPORT:
                yield Finding(review.page.id, Kind.EMPTY, EMPTY_WORTH * (1 - support), mark.box, mark)


def findings(review: Review) -> list[Finding]:
    """The most useful first."""
    if review.page.status.is_finished:
        return []
    found = [*_worth_asking(review, _flaws_in_the_truth(review)), *_doubts(review)]
    return sorted(found, key=lambda finding: -finding.worth)


def check_key(project: Project, page: Page) -> str:
    """Changes with anything that a page's findings depend on."""
    pipeline = project.settings.pipeline(page)
    model = project.models.name(pipeline.family)
    return digest(list(Kind), analysis_key(page.scan, pipeline), page.stamp, model, project.settings.sensitivity)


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
    asked = set(Kind)  # An earlier release has stored other questions too.
    return [Finding(page_id, Kind(kind), worth, box) for page_id, kind, worth, box in stored if kind in asked]


def analyse_all(project: Project, progress: Progress = silent, jobs: int | None = None) -> list[str]:
    """Bring every page's findings up to date, and return what failed. Pages that are up to date cost nothing."""

    def check(page: Page, report: Progress) -> None:
        page = project.page(page.id)  # It may have been edited while it waited.
        key = check_key(project, page)
        if key != page.checked:
            remember(Review.of(project, page, progress=report), key)

    _, problems = for_pages(project.pages(), check, progress, jobs)
    return problems
