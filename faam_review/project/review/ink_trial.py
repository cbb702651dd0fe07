"""What a page would be under other ink settings. Nothing is stored, and no analysis goes into the cache."""

from dataclasses import dataclass, replace

from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.project.review.analysing import cached_analysis, cached_likelihood
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse_ink


@dataclass(frozen=True, eq=False)
class Trial:
    pipeline: Pipeline
    review: Review
    """Exactly what the page has once `pipeline` is kept."""
    put_back: Pixels
    """The faint ink that is there though the binarizer lost it."""

    @property
    def ink(self) -> Pixels:
        return self.review.analysis.components.runs

    def judged_again(self) -> "Trial":
        """With the project's present model and the page's present marks."""
        review = self.review
        return replace(
            self,
            review=_with_predictions(Review.of(review.project, review.page, review.analysis, pipeline=self.pipeline)),
        )


@dataclass(frozen=True)
class Difference:
    """Between two trials of one page."""

    gained: float
    lost: float
    """Like `gained`, as a share of the ink before."""
    put_back: float
    """The share of the predicted handwriting that is faint ink, put back."""
    predictions: int
    predictions_before: int


def _with_predictions(review: Review) -> Review:
    _ = review.predicted  # Computed here, and not when the page is drawn.
    return review


def try_settings(project: Project, page: Page, scan: Scan, pipeline: Pipeline, progress: Progress = silent) -> Trial:
    """`scan` is as it was read."""
    placed = pipeline.place(scan)
    ink = pipeline.binarizer.pixels(placed)
    analysis = cached_analysis(project, page, pipeline)
    if analysis is None:
        likelihood = cached_likelihood(project, page, pipeline, placed, progress)
        analysis = analyse_ink(placed, pipeline, ink, likelihood, progress)
    review = Review.of(project, page, analysis, pipeline=pipeline)
    return Trial(pipeline, _with_predictions(review), analysis.components.runs - ink)


def difference(before: Trial, after: Trial) -> Difference:
    common = (before.ink & after.ink).area
    whole = max(before.ink.area, 1)
    predicted = after.review.predicted
    return Difference(
        gained=(after.ink.area - common) / whole,
        lost=(before.ink.area - common) / whole,
        put_back=(predicted & after.put_back).area / max(predicted.area, 1),
        predictions=len(after.review.predictions),
        predictions_before=len(before.review.predictions),
    )
