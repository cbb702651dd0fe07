"""All the figures about a project's model and ground truth."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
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

FEW_PAGES = 5
FEW_MARKS = 50
"""With fewer pages or marks than these, the figures come with a warning."""
MOST_EXAMPLES = 300
"""Crops that one figure leads to."""
FEWEST_PIECES = 2 * FOLDS
"""Of handwriting and of print, so that each fold has more than one."""

Example = tuple[int, Box, str]
"""A page, a place on it, and a caption."""


@dataclass
class Evaluation:
    figures: dict[str, Any]
    """As `evaluate --json` writes them. What cannot be measured is None, and `notes` says why."""
    examples: dict[str, list[Example]] = field(default_factory=dict)
    """For "page ID" its mistakes, and for "cell TRUE PREDICTED" the components in that cell of the confusion matrix."""
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Gathered:
    """What is needed of one labelled page."""

    samples: Samples
    boxes: Array
    """(samples, 4): where each lies on the page."""
    measures: BoxMeasures


@dataclass(frozen=True, eq=False)
class _Labelled:
    """The labelled components of all pages, each with its page's id and its box."""

    samples: Samples
    page_ids: Array
    boxes: Array

    @staticmethod
    def of(found: Sequence[tuple[Page, _Gathered]]) -> "_Labelled":
        samples = Samples.joined([part.samples for _, part in found])
        page_ids = np.concatenate([np.full(len(part.samples), page.id) for page, part in found])
        boxes = np.concatenate([part.boxes for _, part in found])
        known = samples.y != 0
        return _Labelled(samples[known], page_ids[known], boxes[known])

    def example(self, row: int, caption: str) -> Example:
        return int(self.page_ids[row]), Box(*self.boxes[row].tolist()), caption


def _collection(project: Project, pages: Sequence[Page]) -> dict[str, Any]:
    """Counts and sizes of the pages and marks themselves."""
    marks = mark_summaries(project)
    widths = np.array([mark.width for mark in marks], float)
    heights = np.array([mark.height for mark in marks], float)
    log_sides = np.log10(np.maximum(widths * heights, 1)) / 2
    marks_a_page = np.array([page.marks for page in pages if page.is_labelled])
    volumes: Counter[str] = Counter()
    for page in pages:
        volumes[page.volume] += page.marks
    return {
        "pages": len(pages),
        "marks": len(marks),
        "by_status": dict(Counter(str(page.status) for page in pages)),
        "page_width": summary(np.array([page.width for page in pages])),
        "page_height": summary(np.array([page.height for page in pages])),
        "box_width": summary(widths),
        "box_height": summary(heights),
        "marks_a_page": summary(marks_a_page),
        "megapixels_histogram": histogram(np.array([page.box.area / 1e6 for page in pages])),
        "box_side_histogram": histogram(log_sides),
        "marks_histogram": histogram(marks_a_page),
        "by_volume": dict(volumes.most_common()),
        "by_kind": dict(Counter(mark.kind for mark in marks).most_common()),
        "by_hand": dict(Counter(mark.hand for mark in marks).most_common()),
    }


def _gather(recipe: Recipe, page: Page, progress: Progress) -> _Gathered:
    analysis = analyse_page(recipe.project, page, recipe.pipeline(page), progress)
    samples = recipe.samples(page, progress)
    marks = recipe.project.written_marks(page)
    regions = [mark.region if mark.is_rough else Pixels.of_box(mark.box) for mark in marks]
    return _Gathered(samples, analysis.components.boxes[samples.component], measure_boxes(analysis, regions))


def _unbiased_starter(recipe: Recipe, pages: Sequence[Page], notes: list[str]) -> Model:
    """The starter, without what it has learnt from real pages if some of those are to be tested."""
    base = starter(recipe.family)
    seen = sum(content_key(page.scan) in base.about.get("seen", ()) for page in pages)
    if not seen or recipe.family == "thesis":
        return base
    notes.append(
        f"The shipped model has seen {seen:,} of these pages. So that this cannot flatter the figures, they start "
        "from the part of it that saw only simulated marks. Its network was also designed with these pages in view."
    )
    return replace(base, stages=base.stages[:-1])


def _mistakes(scored: Scored) -> list[Example]:
    page_id = scored.page.id
    outcomes = zip(scored.marks, scored.score.found, strict=True)
    missed = [(page_id, mark.box, "Missed") for mark, is_found in outcomes if not is_found]
    false_alarms = [(page_id, box, "False alarm") for box in scored.score.false]
    return (missed + false_alarms)[:MOST_EXAMPLES]


def _confusion_examples(labelled: _Labelled, rows: Array, margins: Array) -> dict[str, list[Example]]:
    """The surest components of each cell, page by page. `margins` are those of the tested `rows`."""
    is_written = labelled.samples.y[rows] > 0
    is_predicted = margins > 0
    examples = {}
    for true, predicted in np.ndindex(2, 2):
        inside = np.flatnonzero((is_written == true) & (is_predicted == predicted))
        surest = inside[np.argsort(-np.abs(margins[inside]))[:MOST_EXAMPLES]]
        cell = [labelled.example(rows[at], f"margin {margins[at]:.2f}") for at in surest]
        examples[f"cell {true} {predicted}"] = sorted(cell, key=lambda example: example[0])
    return examples


def _study_components(recipe: Recipe, base: Model, labelled: _Labelled, result: Evaluation, progress: Progress) -> None:
    """Add to `result` as much as the labels allow, and raise where they allow no more."""
    samples = labelled.samples
    if min((samples.y > 0).sum(), (samples.y < 0).sum()) < FEWEST_PIECES:
        raise ReviewError(f"There must be at least {FEWEST_PIECES} labelled pieces each of handwriting and of print.")
    names = feature_names(recipe.family)
    result.figures["features"] = separability(samples, names)

    has_several_pages = len(np.unique(labelled.page_ids)) > 1
    if not has_several_pages and not recipe.fixed:
        raise ReviewError("All the labels are on one page, and a model must be tested on another.")
    study = Study(samples, labelled.page_ids, partial(fit, base), recipe.svm, recipe.fixed)
    tested, rows, margins = study.test(names, stretch(progress, 0, 0.2))
    result.examples |= _confusion_examples(labelled, rows, margins)
    components = result.figures["components"]
    components |= tested
    components["protocol"] = "random" if recipe.fixed else "by page"
    components["kernels"] = study.kernels(stretch(progress, 0.2, 0.5, "Comparing kernels"))
    if has_several_pages:
        components["search"] = study.search(stretch(progress, 0.5, 1, "Searching C and gamma"))


def _caveats(marks: dict[str, Any]) -> list[str]:
    """On the `mark_figures` of a project that has labels."""
    if not marks["marks"]:
        return [
            "The model can only be tested on a page that it has not learnt from. That takes at least two pages "
            "with marks that are done or have imported ground truth."
        ]
    if marks["pages"] < FEW_PAGES or marks["marks"] < FEW_MARKS:
        return [
            f"{counted(marks['marks'], 'mark')} on {counted(marks['pages'], 'page')} are too few to tell: "
            f"expect other pages to differ widely. Finish at least {FEW_PAGES} pages with {FEW_MARKS} marks."
        ]
    return []


def _note_on_model(recipe: Recipe, labelled: list[Page], f1: float | None) -> None:
    """The figures describe the model in use only if it was trained on just these labels."""
    models = recipe.project.models
    record = models.active(recipe.family)
    if record and record.about.get("taught_by") == recipe.key(labelled):
        models.note(record, f1=f1)


def evaluate(
    project: Project, preset: str | None = None, progress: Progress = silent, page: Page | None = None
) -> Evaluation:
    """Of the kind of model that judges `page`. Nothing is scored by a model that was trained on it."""
    recipe = Recipe.of(project, preset, page)
    pages = project.pages()
    labelled = [one for one in pages if one.is_labelled]
    found, problems = for_pages(labelled, partial(_gather, recipe), stretch(progress, 0, 0.45))
    notes: list[str] = []
    base = _unbiased_starter(recipe, [one for one, _ in found], notes)
    samples = [(one, part.samples) for one, part in found]
    scored = score_held_out(recipe, base, samples, stretch(progress, 0.45, 0.65))
    marks = mark_figures(scored)
    figures = provenance(project.models.name(recipe.family)) | {
        "project": project.folder.name,
        "preset": "thesis" if recipe.fixed else "default",
        "svm": asdict(recipe.svm),
        "notes": notes,
        "marks": marks if marks["marks"] else mark_figures([]),
        "binarization": BoxMeasures.joined([part.measures for _, part in found]).to_json(),
        "features": [],
        "components": dict.fromkeys(("accuracy", "roc_auc", "average_precision")),
        "collection": _collection(project, pages),
    }
    result = Evaluation(figures, {f"page {one.page.id}": _mistakes(one) for one in scored}, problems)
    if not found:
        notes.append("Nothing is labelled yet, so nothing can be measured. Finish a few pages, or import ground truth.")
        return result
    notes += _caveats(marks)
    try:
        _study_components(recipe, base, _Labelled.of(found), result, stretch(progress, 0.65, 1))
    except ReviewError as error:
        notes.append(f"Components could not be studied in full. {error}")
    _note_on_model(recipe, labelled, marks["f1"])
    return result
