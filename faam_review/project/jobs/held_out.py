"""Score whole pages, each by a model that was trained without it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.marks import UNSURE, Mark, Origin
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.learning.measures.scoring import PageScore, Tally, score_page
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.training import fit
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import analyse_page
from faam_review.vision.marks.grouping import predict

MOST_FOLDS = 40
"""Up to so many pages, each is left out by itself. Beyond that they are left out a tenth at a time."""


@dataclass(frozen=True, eq=False)
class Scored:
    page: Page
    marks: list[Mark]
    score: PageScore
    pixels: tuple[int, int, int] | None
    """Common, true and predicted pixels, on a page whose marks all have masks."""


def score_with(recipe: Recipe, page: Page, model: Model, progress: Progress) -> Scored:
    project, written = recipe.project, recipe.project.written
    analysis, everything = analyse_page(project, page, recipe.pipeline(page), progress), project.marks(page)
    predictions = predict(
        analysis, model.margins(analysis.features) + (0 if recipe.fixed else project.settings.sensitivity)
    )
    marks, unsure = (
        [m for m in everything if m.category in written],
        [m.box for m in everything if m.category == UNSURE],
    )
    score, pixels = score_page([mark.box for mark in marks], unsure, [p.pixels.box for p in predictions]), None
    if marks and not any(mark.is_rough for mark in marks):
        true, predicted = Pixels.union(mark.region for mark in marks), Pixels.union(p.pixels for p in predictions)
        pixels = (true & predicted).area, true.area, predicted.area
    return Scored(page, marks, score, pixels)


def score_held_out(
    recipe: Recipe, base: Model, samples: Sequence[tuple[Page, Samples]], progress: Progress
) -> list[Scored]:
    """Pages that are only partly labelled teach, but are not scored."""
    pages = [page for page, _ in samples if page.is_complete]
    count = len(pages) if len(pages) <= MOST_FOLDS else 10
    scored = []
    for done in range(count):
        left_out, report = (
            pages[done::count],
            stretch(progress, done / count, (done + 1) / count, "Testing whole pages"),
        )
        rest = [part for page, part in samples if page.id not in {one.id for one in left_out}]
        try:
            model = fit(base, Samples.joined(rest), recipe.svm, report) if rest else None
        except ReviewError:  # The other pages hold too few labels.
            model = None
        scored += [score_with(recipe, page, model, report) for page in left_out if model]
    return scored


def _rates(tally: Tally) -> dict[str, Any]:
    return {"precision": tally.precision, "recall": tally.recall, "f1": tally.f1} | asdict(tally)


def mark_figures(scored: Sequence[Scored]) -> dict[str, Any]:
    volumes: dict[str, Tally] = defaultdict(Tally)
    kinds: dict[str, list[bool]] = defaultdict(list)
    for one in scored:
        volumes[one.page.volume] += one.score.tally
        for mark, found in zip(one.marks, one.score.found, strict=True):
            kinds[mark.kind].append(found)
    masked = [one for one in scored if one.pixels]
    common, true, predicted = (sum(one.pixels[i] for one in masked if one.pixels) for i in range(3))
    own = sum(mark.origin is not Origin.IMPORTED for one in masked for mark in one.marks)
    worst_first = sorted(scored, key=lambda one: -(one.score.found.count(False) + len(one.score.false)))
    return _rates(sum(volumes.values(), Tally())) | {
        "pixels": {"f1": 2 * common / (true + predicted), "pages": len(masked), "made_here": own} if masked else None,
        "by_page": [
            {"id": o.page.id, "name": o.page.name, "volume": o.page.volume} | _rates(o.score.tally) for o in worst_first
        ],
        "by_volume": [{"name": name} | _rates(tally) for name, tally in sorted(volumes.items())],
        "by_kind": [
            {"name": kind, "marks": len(found), "found": sum(found), "recall": sum(found) / len(found)}
            for kind, found in sorted(kinds.items(), key=lambda item: -len(item[1]))
        ],
    }
