"""All the figures about a project's model and ground truth."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.component_study import FOLDS, Study
from faam_review.learning.measures.ink_in_boxes import BoxMeasures, histogram, measure_boxes, summary
from faam_review.learning.measures.separability import separability
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.training import fit
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.exporting.curated import provenance
from faam_review.project.jobs.held_out import Scored, mark_figures, score_held_out
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import analyse_page, content_key
from faam_review.project.store.project import Project
from faam_review.project.store.search import mark_summaries
from faam_review.vision.pipeline import feature_names

FEW_PAGES, FEW_MARKS = 5, 50
MOST_EXAMPLES = 300
Example = tuple[int, Box, str]
"""A page, a place on it, and a caption."""


@dataclass
class Evaluation:
    figures: dict[str, Any]
    """As `evaluate --json` writes them. What cannot be measured is None, and `notes` says why."""
    examples: dict[str, list[Example]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Gathered:
    samples: Samples
    boxes: Array
    measures: BoxMeasures


def _collection(project: Project, pages: Sequence[Page]) -> dict[str, Any]:
    rows = mark_summaries(project)
    sizes, volumes = np.array([(row[0], row[1]) for row in rows], float).reshape(-1, 2), Counter[str]()
    for page in pages:
        volumes[page.volume] += page.marks
    labelled = np.array([page.marks for page in pages if page.is_labelled])
    return {
        "pages": len(pages), "marks": len(rows), "by_status": dict(Counter(str(page.status) for page in pages)),
        "page_width": summary(np.array([page.width for page in pages])),
        "page_height": summary(np.array([page.height for page in pages])),
        "box_width": summary(sizes[:, 0]), "box_height": summary(sizes[:, 1]), "marks_a_page": summary(labelled),
        "megapixels_histogram": histogram(np.array([page.box.area / 1e6 for page in pages])),
        "box_side_histogram": histogram(np.log10(np.maximum(sizes.prod(axis=1), 1)) / 2),
        "marks_histogram": histogram(labelled), "by_volume": dict(volumes.most_common()),
        "by_kind": dict(Counter(row[2] for row in rows).most_common()),
        "by_hand": dict(Counter(row[3] for row in rows).most_common()),
    }  # fmt: skip


def _gather(recipe: Recipe, page: Page, progress: Progress) -> _Gathered:
    project, written = recipe.project, recipe.project.written
    analysis, samples = analyse_page(project, page, recipe.pipeline(page), progress), recipe.samples(page, progress)
    regions = [
        m.region if m.is_rough else m.reshaped(m.box).region for m in project.marks(page) if m.category in written
    ]
    return _Gathered(samples, analysis.components.boxes[samples.component], measure_boxes(analysis, regions))


def _unbiased_starter(recipe: Recipe, pages: Sequence[Page], notes: list[str]) -> Model:
    base = starter(recipe.family)
    seen = sum(content_key(page.scan) in base.about.get("seen", ()) for page in pages)
    if not seen or recipe.family == "thesis":
        return base
    notes.append(
        f"The shipped model has seen {seen:,} of these pages. So that this cannot flatter the figures, they start "
        "from the part of it that saw only simulated marks. Its network was also designed with these pages in view."
    )
    return replace(base, stages=base.stages[:-1])


def _mistakes(one: Scored) -> list[Example]:
    missed = [(one.page.id, m.box, "Missed") for m, found in zip(one.marks, one.score.found, strict=True) if not found]
    return (missed + [(one.page.id, box, "False alarm") for box in one.score.false])[:MOST_EXAMPLES]


def _study(
    recipe: Recipe, base: Model, found: Sequence[tuple[Page, _Gathered]], result: Evaluation, progress: Progress
) -> None:
    figures, names = result.figures, feature_names(recipe.family)
    everything = Samples.joined([part.samples for _, part in found])
    known = everything.y != 0
    samples, boxes = everything[known], np.concatenate([part.boxes for _, part in found])[known]
    page = np.concatenate([np.full(len(part.samples), one.id) for one, part in found])[known]
    if min((samples.y > 0).sum(), (samples.y < 0).sum()) < 2 * FOLDS:
        raise ReviewError(f"There must be at least {2 * FOLDS} labelled pieces each of handwriting and of print.")
    figures["features"] = separability(samples, names)
    several = len(np.unique(page)) > 1
    if not several and not recipe.fixed:
        raise ReviewError("All the labels are on one page, and a model must be tested on another.")
    study = Study(samples, page, lambda rows, svm, report: fit(base, rows, svm, report), recipe.svm, recipe.fixed)
    tested, rows, margins = study.test(names, stretch(progress, 0, 0.2))
    figures["components"] |= tested | {"protocol": "random" if recipe.fixed else "by page"}
    for cell in np.ndindex(2, 2):
        inside = np.flatnonzero(((samples.y[rows] > 0) == cell[0]) & ((margins > 0) == cell[1]))
        surest = inside[np.argsort(-np.abs(margins[inside]))[:MOST_EXAMPLES]]
        places = [(int(page[rows[i]]), Box(*boxes[rows[i]].tolist()), f"margin {margins[i]:.2f}") for i in surest]
        result.examples[f"cell {cell[0]} {cell[1]}"] = sorted(places, key=lambda place: place[0])
    figures["components"]["kernels"] = study.kernels(stretch(progress, 0.2, 0.5, "Comparing kernels"))
    if several:
        figures["components"]["search"] = study.search(stretch(progress, 0.5, 1, "Searching C and gamma"))


def evaluate(
    project: Project, preset: str | None = None, progress: Progress = silent, page: Page | None = None
) -> Evaluation:
    """Of the kind of model that judges `page`."""
    recipe, pages, notes = Recipe.of(project, preset, page), project.pages(), list[str]()
    labelled = [page for page in pages if page.is_labelled]
    found, problems = for_pages(labelled, lambda one, report: _gather(recipe, one, report), stretch(progress, 0, 0.45))
    base = _unbiased_starter(recipe, [one for one, _ in found], notes)
    scored = score_held_out(recipe, base, [(one, part.samples) for one, part in found], stretch(progress, 0.45, 0.65))
    figures: dict[str, Any] = provenance(project.models.name(recipe.family)) | {
        "project": project.folder.name, "preset": "thesis" if recipe.fixed else "default", "svm": asdict(recipe.svm),
        "notes": notes, "marks": mark_figures(scored),
        "binarization": BoxMeasures.joined([part.measures for _, part in found]).to_json(), "features": [],
        "components": dict.fromkeys(("accuracy", "roc_auc", "average_precision")),
        "collection": _collection(project, pages),
    }  # fmt: skip
    result, marks = Evaluation(figures, {f"page {o.page.id}": _mistakes(o) for o in scored}, problems), figures["marks"]
    if not found:
        notes.append("Nothing is labelled yet, so nothing can be measured. Finish a few pages, or import ground truth.")
        return result
    if not marks["marks"]:
        figures["marks"] = mark_figures([])
        notes.append(
            "The model can only be tested on a page that it has not learnt from. That takes at least two pages "
            "with marks that are done or have imported ground truth."
        )
    elif marks["pages"] < FEW_PAGES or marks["marks"] < FEW_MARKS:
        notes.append(
            f"{counted(marks['marks'], 'mark')} on {counted(marks['pages'], 'page')} are too few to tell: "
            f"expect other pages to differ widely. Finish at least {FEW_PAGES} pages with {FEW_MARKS} marks."
        )
    try:
        _study(recipe, base, found, result, stretch(progress, 0.65, 1))
    except ReviewError as error:
        notes.append(f"Components could not be studied in full. {error}")
    record = project.models.active(recipe.family)
    if record and record.about.get("taught_by") == recipe.key(labelled):  # Then these figures describe that model.
        project.models.note(record, f1=marks["f1"])
    return result
