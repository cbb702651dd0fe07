"""What a new model predicts otherwise than the one before it, on the pages that the user will review next."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from faam_review.core.marks import Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted
from faam_review.learning.measures.whole_marks import MARGIN, matched_pairs
from faam_review.learning.svm.model import Model
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.training import Trained
from faam_review.project.review.page_review import Review

MOST_PAGES = 6
"""That are compared. Each may have to be analysed first, which the user would soon have waited for anyway."""
SAME_INK = 0.5
"""The share of a prediction's ink that the other model must also take, for it to be neither gained nor lost."""


class How(StrEnum):
    GAINED = "gained"
    LOST = "lost"
    REGROUPED = "regrouped"


@dataclass(frozen=True, eq=False)
class Change:
    page: Page
    how: How
    prediction: Prediction
    """The new model's, unless it is lost."""


@dataclass(frozen=True)
class Changes:
    pages: int
    """That were compared."""
    unreviewed: int
    before: int
    after: int
    """Predictions on the compared pages."""
    changes: list[Change]

    def __str__(self) -> str:
        if not self.pages:
            return "The unreviewed pages could not be read." if self.unreviewed else "No page is left to review."
        where = f"On {counted(self.pages, 'unreviewed page')}"
        if self.pages < self.unreviewed:
            where = f"On the next {self.pages} of {self.unreviewed:,} unreviewed pages"
        if not self.changes:
            return f"{where}, no prediction changed."
        counts = Counter(change.how for change in self.changes)
        what = ", ".join(f"{counts[how]:,} {how}" for how in How if counts[how])
        return f"{where}: {counted(self.after, 'prediction')} in place of {self.before:,}. To look at: {what}."


def _is_among(prediction: Prediction, ink: Pixels) -> bool:
    return (prediction.pixels & ink).area >= SAME_INK * prediction.pixels.area


def _differences(page: Page, before: list[Prediction], after: list[Prediction]) -> Iterator[Change]:
    kept = matched_pairs([old.pixels.box.grown(MARGIN) for old in before], [new.pixels.box for new in after])
    old_ink = Pixels.union(old.pixels for old in before)
    new_ink = Pixels.union(new.pixels for new in after)
    for at, new in enumerate(after):
        if at not in kept:
            yield Change(page, How.REGROUPED if _is_among(new, old_ink) else How.GAINED, new)
    for at, old in enumerate(before):
        if at not in kept.values() and not _is_among(old, new_ink):
            yield Change(page, How.LOST, old)


def _unreviewed(trained: Trained, start: Page | None) -> list[Page]:
    """Those that the model judges, from `start` on and then round. Without one, from the last page that taught it."""
    recipe = trained.recipe
    pages = recipe.project.pages()
    start = start or trained.taught[-1][0]
    first = next(at for at, page in enumerate(pages) if page.id == start.id)
    open_pages = [page for page in pages[first:] + pages[:first] if not page.is_complete]
    return [page for page in open_pages if recipe.judges(page)]


def _as_judged_by(model: Model, review: Review) -> list[Prediction]:
    margins = model.margins(review.analysis.features)
    return replace(review, margins=margins, recognizer=model.recognizer).open_predictions


def changes_by(trained: Trained, start: Page | None = None, progress: Progress = silent) -> Changes:
    """On the first few unreviewed pages. One that cannot be read is passed over: it says why when it is opened."""
    recipe = trained.recipe

    def both(page: Page, report: Progress) -> tuple[list[Prediction], list[Prediction]]:
        review = Review.of(recipe.project, page, progress=report, pipeline=recipe.pipeline(page))
        review = replace(review, sensitivity=recipe.sensitivity)
        return _as_judged_by(trained.earlier_model, review), _as_judged_by(trained.model, review)

    unreviewed = _unreviewed(trained, start)
    found, _ = for_pages(unreviewed[:MOST_PAGES], both, progress)
    return Changes(
        pages=len(found),
        unreviewed=len(unreviewed),
        before=sum(len(before) for _, (before, _) in found),
        after=sum(len(after) for _, (_, after) in found),
        changes=[change for page, (before, after) in found for change in _differences(page, before, after)],
    )
