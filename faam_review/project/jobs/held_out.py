"""Score whole pages, each by a model that was trained without it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.core.marks import UNSURE, Mark, Origin, Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.learning.measures.scoring import PageScore, Tally, score_page
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.training import fit
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import analyse_page

MOST_FOLDS = 40
"""Up to so many pages, each is left out by itself."""
FOLDS_OF_MANY = 10
"""Beyond that they are left out in this many parts, since each part costs a training."""


class PixelCounts(NamedTuple):
    common: int
    true: int
    predicted: int


@dataclass(frozen=True, eq=False)
class Scored:
    page: Page
    marks: list[Mark]
    """The true ones, in the order of `score.found`."""
    score: PageScore
    pixels: PixelCounts | None
    """Only for a page whose marks all have masks."""

    @property
    def mistakes(self) -> int:
        return self.score.found.count(False) + len(self.score.false)


def _pixel_counts(marks: list[Mark], predictions: list[Prediction]) -> PixelCounts | None:
    if not marks or any(mark.is_rough for mark in marks):
        return None
    true = Pixels.union(mark.region for mark in marks)
    predicted = Pixels.union(prediction.pixels for prediction in predictions)
    return PixelCounts((true & predicted).area, true.area, predicted.area)


def score_with(recipe: Recipe, page: Page, model: Model, progress: Progress) -> Scored:
    """Compare what `model` predicts, without the user's corrections, with the page's marks."""
    project = recipe.project
    analysis = analyse_page(project, page, recipe.pipeline(page), progress)
    predictions = model.predict(analysis, recipe.sensitivity)
    marks = project.written_marks(page)
    true = [mark.box for mark in marks]
    unsure = [mark.box for mark in project.marks(page) if mark.category == UNSURE]
    predicted = [prediction.pixels.box for prediction in predictions]
    return Scored(page, marks, score_page(true, unsure, predicted), _pixel_counts(marks, predictions))


def _fit_if_possible(recipe: Recipe, base: Model, parts: list[Samples], progress: Progress) -> Model | None:
    if not parts:
        return None
    try:
        return fit(base, Samples.joined(parts), recipe.svm, progress)
    except ReviewError:  # They hold too few labels.
        return None


def score_held_out(
    recipe: Recipe, base: Model, samples: Sequence[tuple[Page, Samples]], progress: Progress
) -> list[Scored]:
    """Each model starts from `base`. Pages that are only partly labelled are trained on, but not scored."""
    pages = [page for page, _ in samples if page.is_complete]
    folds = len(pages) if len(pages) <= MOST_FOLDS else FOLDS_OF_MANY
    scored = []
    for fold in range(folds):
        report = stretch(progress, fold / folds, (fold + 1) / folds, "Testing whole pages")
        left_out = pages[fold::folds]
        left_out_ids = {page.id for page in left_out}
        rest = [part for page, part in samples if page.id not in left_out_ids]
        if model := _fit_if_possible(recipe, base, rest, report):
            scored += [score_with(recipe, page, model, report) for page in left_out]
    return scored


def _rates(tally: Tally) -> dict[str, Any]:
    return {"precision": tally.precision, "recall": tally.recall, "f1": tally.f1} | asdict(tally)


def _pixel_figures(scored: Sequence[Scored]) -> dict[str, Any] | None:
    counts = [one.pixels for one in scored if one.pixels]
    if not counts:
        return None
    common = sum(count.common for count in counts)
    both = sum(count.true + count.predicted for count in counts)
    marks = [mark for one in scored if one.pixels for mark in one.marks]
    made_here = sum(mark.origin is not Origin.IMPORTED for mark in marks)
    return {"f1": 2 * common / both, "pages": len(counts), "made_here": made_here}


def _by_page(scored: Sequence[Scored]) -> list[dict[str, Any]]:
    worst_first = sorted(scored, key=lambda one: -one.mistakes)
    return [
        {"id": one.page.id, "name": one.page.name, "volume": one.page.volume} | _rates(one.score.tally)
        for one in worst_first
    ]


def _by_kind(scored: Sequence[Scored]) -> list[dict[str, Any]]:
    outcomes: dict[str, list[bool]] = defaultdict(list)
    for one in scored:
        for mark, is_found in zip(one.marks, one.score.found, strict=True):
            outcomes[mark.kind].append(is_found)
    commonest_first = sorted(outcomes.items(), key=lambda item: -len(item[1]))
    return [
        {"name": kind, "marks": len(found), "found": sum(found), "recall": sum(found) / len(found)}
        for kind, found in commonest_first
    ]


def mark_figures(scored: Sequence[Scored]) -> dict[str, Any]:
    """What `evaluate --json` writes under "marks"."""
    volumes: dict[str, Tally] = defaultdict(Tally)
    for one in scored:
        volumes[one.page.volume] += one.score.tally
    total = sum(volumes.values(), Tally())
    return _rates(total) | {
        "pixels": _pixel_figures(scored),
        "by_page": _by_page(scored),
        "by_volume": [{"name": name} | _rates(tally) for name, tally in sorted(volumes.items())],
        "by_kind": _by_kind(scored),
    }
