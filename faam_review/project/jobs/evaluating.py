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
from faam_review.formats.report.marks_section import CAUSES, cause_link, page_link
from faam_review.learning.measures.component_study import FOLDS, Study
from faam_review.learning.measures.ink_in_boxes import BoxMeasures, histogram, measure_boxes, summary
from faam_review.learning.measures.mistakes import Cause, Mistake
from faam_review.learning.measures.separability import separability
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.training import fit
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.agreeing import Example, measure_agreement
from faam_review.project.jobs.exporting.curated import provenance
from faam_review.project.jobs.held_out import (
    Scored,
    mark_figures,
    score_pages_left_out,
    score_volumes_left_out,
    whole_mark_figures,
)
from faam_review.project.jobs.training import Recipe, Taught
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


@dataclass
class Evaluation:
    figures: dict[str, Any]
    """As `evaluate --json` writes them. What cannot be measured is None, and `notes` says why."""
    examples: dict[str, list[Example]] = field(default_factory=dict)
    """By the report's links: the mistakes of a cause or a page, and the components in a cell of the confusion."""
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
        return Example(int(self.page_ids[row]), Box(*self.boxes[row].tolist()), caption)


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


def _seen_pages(recipe: Recipe, pages: Sequence[Page]) -> set[int]:
    """The ids of those that the shipped weights have learnt from. All cut ink is grouped with these weights."""
    if recipe.family == "thesis":
        return set()
    seen = set(starter("default").about.get("seen", ()))
    return {page.id for page in pages if content_key(page.scan) in seen}


def _without_real_stage(base: Model) -> Model:
    return replace(base, stages=base.stages[:-1]) if base.about.get("seen") else base


def _example(scored: Scored, mistake: Mistake) -> Example:
    return Example(scored.page.id, mistake.place, CAUSES[mistake.cause], mistake.boxes)


def _mistake_examples(trials: dict[str, list[Scored]]) -> dict[str, list[Example]]:
    """A page's are from the last trial that it took part in, as the report's table is."""
    examples = {}
    for trial, scored in trials.items():
        for one in scored:
            examples[page_link(one.page.id)] = [_example(one, mistake) for mistake in one.mistakes]
        for cause in Cause:
            of_cause = [_example(one, mistake) for one in scored for mistake in one.mistakes if mistake.cause is cause]
            examples[cause_link(trial, cause)] = of_cause
    return {link: some[:MOST_EXAMPLES] for link, some in examples.items()}


def _seen_note(seen: int, is_all: bool) -> str:
    if is_all:
        return (
            f"The program's own model was built on {seen:,} of these pages, and no other finished page has marks. "
            "The last step of that training is undone for these figures, but the rest cannot be, so they say little "
            "about other pages."
        )
    return (
        f"The program's own model was built on {seen:,} of these pages, so the figures for whole marks leave those "
        "out. Except with the volume left out, the last step of that training is also undone."
    )


def _test_marks(recipe: Recipe, taught: Taught, result: Evaluation, progress: Progress) -> Model:
    """Add the figures on marks to `result`. Returns the starter, without its real stage if that has seen any page."""
    seen = _seen_pages(recipe, [page for page, _ in taught])
    shipped = starter(recipe.family)
    base = _without_real_stage(shipped) if seen else shipped
    complete = [page for page, _ in taught if page.is_complete]
    unseen = [page for page in complete if page.id not in seen]
    seen_before = bool(seen) and not any(page.marks for page in unseen)
    tested = complete if seen_before else unseen
    if seen:
        result.figures["notes"].append(_seen_note(len(seen), seen_before))

    by_page = score_pages_left_out(recipe, base, taught, stretch(progress, 0, 0.7))
    start = base if seen_before else shipped
    trials = {
        "volume": score_volumes_left_out(recipe, start, taught, tested, stretch(progress, 0.7, 1)),
        "page": [one for one in by_page if seen_before or one.page.id not in seen],
    }
    result.figures["whole_marks"] = whole_mark_figures(trials["volume"]) | {
        "seen_before": seen_before,
        "page_left_out": whole_mark_figures(trials["page"]),
    }
    result.figures["marks"] = mark_figures(by_page if any(one.marks for one in by_page) else [])
    result.examples |= _mistake_examples(trials)
    return base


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
        raise ReviewError(f"At least {FEWEST_PIECES} pieces of ink must be known as handwriting, and as many as print.")
    names = feature_names(recipe.family)
    result.figures["features"] = separability(samples, names)

    has_several_pages = len(np.unique(labelled.page_ids)) > 1
    if not has_several_pages and not recipe.fixed:
        raise ReviewError("Only one page has been worked on, and a model must be tested on another.")
    study = Study(samples, labelled.page_ids, partial(fit, base), recipe.svm, recipe.fixed)
    tested, rows, margins = study.test(names, stretch(progress, 0, 0.2))
    result.examples |= _confusion_examples(labelled, rows, margins)
    components = result.figures["components"]
    components |= tested
    components["protocol"] = "random" if recipe.fixed else "by page"
    components["kernels"] = study.kernels(stretch(progress, 0.2, 0.5, "Comparing kernels"))
    if has_several_pages:
        components["search"] = study.search(stretch(progress, 0.5, 1, "Searching C and gamma"))


def _caveats(whole: dict[str, Any]) -> list[str]:
    """On the "whole_marks" of a project that has labels."""
    by_page = whole["page_left_out"]
    first = whole if whole["marks"] else by_page
    caveats = []
    if not by_page["marks"]:
        caveats.append(
            "What the model learns from you can only be tested on a page that it has not learnt from. That takes "
            "at least two pages with marks that are finished or have imported ground truth."
        )
    if first["marks"] and (first["pages"] < FEW_PAGES or first["marks"] < FEW_MARKS):
        caveats.append(
            f"{counted(first['marks'], 'mark')} on {counted(first['pages'], 'page')} are too few to tell: "
            f"expect other pages to differ widely. Finish at least {FEW_PAGES} pages with {FEW_MARKS} marks."
        )
    return caveats


def _note_on_model(recipe: Recipe, labelled: list[Page], whole_f1: float | None) -> None:
    """The figures describe the model in use only if it was trained on just these labels."""
    models = recipe.project.models
    record = models.active(recipe.family)
    if record and record.about.get("taught_by") == recipe.key(labelled):
        models.note(record, whole_f1=whole_f1)


def evaluate(
    project: Project, preset: str | None = None, progress: Progress = silent, page: Page | None = None
) -> Evaluation:
    """Of the kind of model that judges `page`. Nothing is scored by a model that was trained on it."""
    recipe = Recipe.of(project, preset, page)
    pages = project.pages()
    labelled = [one for one in pages if one.is_labelled]
    found, problems = for_pages(labelled, partial(_gather, recipe), stretch(progress, 0, 0.45))
    notes: list[str] = []
    agreement, disagreements = measure_agreement(project)
    figures: dict[str, Any] = provenance(project.models.name(recipe.family)) | {
        "project": project.folder.name,
        "preset": "thesis" if recipe.fixed else "default",
        "svm": asdict(recipe.svm),
        "notes": notes,
        "whole_marks": None,
        "marks": None,
        "binarization": BoxMeasures.joined([part.measures for _, part in found]).to_json(),
        "features": [],
        "components": dict.fromkeys(("accuracy", "roc_auc", "average_precision")),
        "collection": _collection(project, pages),
        "agreement": agreement,
    }
    result = Evaluation(figures, disagreements, problems)
    taught = [(one, part.samples) for one, part in found]
    base = _test_marks(recipe, taught, result, stretch(progress, 0.45, 0.7))
    if not found:
        notes.append("No page has been worked on yet, so nothing is measured. Finish a few, or import ground truth.")
        return result
    notes += _caveats(figures["whole_marks"])
    try:
        _study_components(recipe, base, _Labelled.of(found), result, stretch(progress, 0.7, 1))
    except ReviewError as error:
        notes.append(f"The pieces of ink could not be studied in full. {error}")
    _note_on_model(recipe, labelled, figures["whole_marks"]["page_left_out"]["f1"])
    return result
