"""Score whole pages, each by a model that was trained without it, or without its whole volume."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.core.marks import UNSURE, Mark, Origin, Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.learning.measures.mistakes import Cause, Mistake, find_mistakes
from faam_review.learning.measures.scoring import PageScore, Tally, score_page
from faam_review.learning.measures.whole_marks import score_whole_marks
from faam_review.learning.svm.model import Model
from faam_review.project.jobs.training import Recipe, Taught
from faam_review.project.review.analysing import analyse_page

MOST_FOLDS = 40
"""Up to so many pages or volumes, each is left out by itself."""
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
    """The true ones, in the order of each score's `found`."""
    score: PageScore
    """By the milder rule, under which a mark in pieces is found."""
    whole: PageScore
    mistakes: list[Mistake]
    """Those behind `whole`."""
    pixels: PixelCounts | None
    """Only for a page whose marks all have masks."""


Rule = Callable[[Scored], PageScore]
"""Picks one of a page's two scores."""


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
    return Scored(
        page,
        marks,
        score=score_page(true, unsure, predicted),
        whole=score_whole_marks(true, unsure, predicted),
        mistakes=find_mistakes(true, unsure, predicted),
        pixels=_pixel_counts(marks, predictions),
    )


def _fit_if_possible(recipe: Recipe, base: Model, taught: Taught, progress: Progress) -> Model | None:
    if not taught:
        return None
    try:
        return recipe.fit(base, taught, progress)
    except ReviewError:  # They hold too few labels.
        return None


def _folds(count: int, progress: Progress, doing: str) -> Iterator[tuple[slice, Progress]]:
    """Which of so many things to leave out in turn."""
    folds = count if count <= MOST_FOLDS else FOLDS_OF_MANY
    for fold in range(folds):
        yield slice(fold, None, folds), stretch(progress, fold / folds, (fold + 1) / folds, doing)


def score_pages_left_out(recipe: Recipe, base: Model, taught: Taught, progress: Progress) -> list[Scored]:
    """Each model starts from `base`. Pages that are only partly labelled are trained on, but not scored."""
    pages = [page for page, _ in taught if page.is_complete]
    scored = []
    for fold, report in _folds(len(pages), progress, "Testing page by page"):
        left_out = {page.id for page in pages[fold]}
        rest = [(page, samples) for page, samples in taught if page.id not in left_out]
        if model := _fit_if_possible(recipe, base, rest, report):
            scored += [score_with(recipe, page, model, report) for page in pages[fold]]
    return scored


def score_volumes_left_out(
    recipe: Recipe, base: Model, taught: Taught, pages: Sequence[Page], progress: Progress
) -> list[Scored]:
    """Of some complete `pages`. With no other volume to learn from, `base` is what a new volume would meet."""
    untrained = None if recipe.family == "thesis" else base  # The thesis's method starts from nothing.
    volumes = sorted({page.volume for page in pages})
    scored = []
    for fold, report in _folds(len(volumes), progress, "Testing volume by volume"):
        left_out = set(volumes[fold])
        rest = [(page, samples) for page, samples in taught if page.volume not in left_out]
        if model := _fit_if_possible(recipe, base, rest, report) or untrained:
            scored += [score_with(recipe, page, model, report) for page in pages if page.volume in left_out]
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


def _by_page(scored: Sequence[Scored], rule: Rule) -> list[dict[str, Any]]:
    rows = [
        {"id": one.page.id, "name": one.page.name, "volume": one.page.volume} | _rates(rule(one).tally)
        for one in scored
    ]
    return sorted(rows, key=lambda row: row["found"] - row["marks"] - row["false"])


def _by_kind(scored: Sequence[Scored], rule: Rule) -> list[dict[str, Any]]:
    outcomes: dict[str, list[bool]] = defaultdict(list)
    for one in scored:
        for mark, is_found in zip(one.marks, rule(one).found, strict=True):
            outcomes[mark.kind].append(is_found)
    commonest_first = sorted(outcomes.items(), key=lambda item: -len(item[1]))
    return [
        {"name": kind, "marks": len(found), "found": sum(found), "recall": sum(found) / len(found)}
        for kind, found in commonest_first
    ]


def _figures(scored: Sequence[Scored], rule: Rule) -> dict[str, Any]:
    volumes: dict[str, Tally] = defaultdict(Tally)
    for one in scored:
        volumes[one.page.volume] += rule(one).tally
    total = sum(volumes.values(), Tally())
    return _rates(total) | {
        "by_page": _by_page(scored, rule),
        "by_volume": [{"name": name} | _rates(tally) for name, tally in sorted(volumes.items())],
        "by_kind": _by_kind(scored, rule),
    }


def mark_figures(scored: Sequence[Scored]) -> dict[str, Any]:
    """What `evaluate --json` writes under "marks"."""
    return _figures(scored, lambda one: one.score) | {"pixels": _pixel_figures(scored)}


def whole_mark_figures(scored: Sequence[Scored]) -> dict[str, Any]:
    """The same by the strict rule, for "whole_marks"."""
    causes = Counter(mistake.cause for one in scored for mistake in one.mistakes)
    return _figures(scored, lambda one: one.whole) | {"mistakes": {str(cause): causes[cause] for cause in Cause}}
