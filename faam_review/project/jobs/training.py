"""Learn a project's model from its ground truth and corrections."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import partial

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Truth
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.models.svm import starter
from faam_review.learning.networks.recognizer.habits import Examples, fit_habits, page_examples
from faam_review.learning.svm.model import Model, SvmSettings
from faam_review.learning.svm.samples import Samples, project_samples
from faam_review.learning.svm.training import NO_LABELS, fit
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.review.analysing import analyse_page, analysis_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.records.model_history import ModelRecord
from faam_review.project.store.search import fixes_by_page
from faam_review.vision.marks.recognizer import SHIPPED
from faam_review.vision.pipeline import PRESETS, Analysis, Pipeline

HABIT_PAGES = 16
"""Pages from which grouping is learnt. Each costs a second or two the first time, and more would add little."""

Taught = Sequence[tuple[Page, Samples]]


def _as_table(samples: Samples) -> Array:
    """One array is read from the cache in half the time of four."""
    return np.c_[samples.y, samples.weight, samples.component, samples.features].astype(np.float32)


def _samples_in(table: Array) -> Samples:
    y, weight, component = table[:, :3].T
    return Samples(table[:, 3:], y.astype(np.int8), weight.astype(float), component.astype(np.intp))


@dataclass(frozen=True)
class Recipe:
    """How pages are analysed and a model is fitted: by the project's settings, or by the thesis's."""

    project: Project
    like: Pipeline
    """Tells the family of the model, and stands in on a page that is set to another."""
    fixed: bool
    """Whether the thesis's settings hold in place of the project's."""
    _pipelines: dict[int, Pipeline] = field(default_factory=dict, compare=False, repr=False)
    """By page id. A recipe serves one job, which asks for each several times."""

    @staticmethod
    def of(project: Project, preset: str | None = None, page: Page | None = None) -> "Recipe":
        """For the kind of model that judges `page`."""
        if preset == "thesis":
            return Recipe(project, PRESETS[preset], fixed=True)
        return Recipe(project, project.settings.pipeline(page), fixed=False)

    @property
    def family(self) -> str:
        return self.like.family

    @property
    def svm(self) -> SvmSettings:
        return SvmSettings() if self.fixed else self.project.settings.svm

    @property
    def sensitivity(self) -> float:
        return 0 if self.fixed else self.project.settings.sensitivity

    def pipeline(self, page: Page) -> Pipeline:
        """Labels are pixels, so a page that is set to another separator can train this model too."""
        if page.id not in self._pipelines:
            own = self.like if self.fixed else self.project.settings.pipeline(page)
            is_of_the_family = own.family == self.family
            self._pipelines[page.id] = own if is_of_the_family else replace(self.like, overrules=own.overrules)
        return self._pipelines[page.id]

    def judges(self, page: Page) -> bool:
        return self.fixed or self.project.settings.pipeline(page).family == self.family

    def key(self, labelled: list[Page]) -> str:
        """The same for as long as training would give the same model."""
        pages = []
        for page in labelled:
            pipeline = self.pipeline(page)
            pages.append((page.id, page.stamp, pipeline.to_json(), asdict(pipeline.overrules)))
        return digest(asdict(self.svm), pages)

    def _labels_key(self, page: Page) -> str:
        """Changes with a page's labels, and with the components that they fall on."""
        labels = page.id, page.stamp, page.is_complete, sorted(self.project.written)
        return digest(analysis_key(page.scan, self.pipeline(page)), labels)

    def _lesson(self, page: Page, progress: Progress) -> tuple[Analysis, Truth, list[Mark]]:
        """The labels are read before the slow analysis, so that they are those of the key."""
        truth = self.project.truth(page)
        marks = self.project.written_marks(page)
        return analyse_page(self.project, page, self.pipeline(page), progress), truth, marks

    def _samples_key(self, page: Page) -> str:
        return digest("table of samples", self._labels_key(page))

    def _known_samples(self, page: Page, _: Progress = silent) -> Samples | None:
        entry = self.project.cache.get(self._samples_key(page))
        return _samples_in(entry.arrays["table"]) if entry else None

    def samples(self, page: Page, progress: Progress = silent) -> Samples:
        """What a page teaches about handwriting and print, through the cache."""
        page = self.project.page(page.id)  # It may have been edited while it waited.
        if (samples := self._known_samples(page)) is not None:
            return samples
        key = self._samples_key(page)
        table = _as_table(project_samples(*self._lesson(page, progress)))
        self.project.cache.put(key, {}, {"table": table})
        return _samples_in(table)

    def taught_by(self, pages: Sequence[Page], progress: Progress = silent) -> tuple[Taught, list[str]]:
        """Those of the pages that teach anything, and what failed."""
        # Threads would only hinder each other at reading the cache.
        known, problems = for_pages(pages, self._known_samples, stretch(progress, 0, 0.1), jobs=1)
        unknown = [page for page, samples in known if samples is None]
        found, more_problems = for_pages(unknown, self.samples, stretch(progress, 0.1, 1))
        by_id = {page.id: samples for page, samples in [*known, *found]}
        return [(page, samples) for page in pages if (samples := by_id.get(page.id))], problems + more_problems

    def examples(self, page: Page, progress: Progress = silent) -> Examples:
        """What a page teaches about grouping, through the cache."""
        project = self.project
        page = project.page(page.id)
        key = digest("anchored groupings", self._labels_key(page), SHIPPED.key)
        if entry := project.cache.get(key):
            return Examples(**entry.arrays)
        examples = page_examples(*self._lesson(page, progress))
        project.cache.put(key, {}, vars(examples))
        return examples

    def prepare(self, page: Page, progress: Progress = silent) -> None:
        """Work out all that a page teaches, so that the next retraining finds it in the cache."""
        if len(self.samples(page, progress)) and page.marks:
            self.examples(page, progress)

    def fit(self, base: Model, taught: Taught, progress: Progress = silent) -> Model:
        """The model that these pages teach, on top of `base`."""
        samples = Samples.joined([part for _, part in taught])
        if self.family == "thesis":
            return fit(base, samples, self.svm, progress)
        shares = [0.0, 0.0]

        def report(part: int, share: float, _: str) -> None:
            shares[part] = share
            progress(sum(shares) / len(shares), "Learning")

        # The two parts are independent, and the first spends its time outside the interpreter.
        with ThreadPoolExecutor(1) as beside:
            model = beside.submit(fit, base, samples, self.svm, partial(report, 0))
            found, _ = for_pages(self._habit_pages(taught), self.examples, partial(report, 1))
            habits = fit_habits([examples for _, examples in found])
        return replace(model.result(), habits=habits)

    def _habit_pages(self, taught: Taught) -> list[Page]:
        """Of the pages with marks, first those with most of the user's own fixes, and then others by lot."""
        fixes = fixes_by_page(self.project)
        marked = [page for page, _ in taught if page.marks]
        # A page keeps its lot as others are labelled, so that its examples stay of use in the cache.
        return sorted(marked, key=lambda page: (-fixes.get(page.id, 0), digest(page.id)))[:HABIT_PAGES]


@dataclass(frozen=True, eq=False)
class Trained:
    """A model that was just put to use. How well it fits its own labels says nothing: see `trial` and `changes`."""

    recipe: Recipe
    taught: Taught
    model: Model
    record: ModelRecord
    earlier_model: Model
    earlier_id: int | None
    """None for the starter."""
    problems: list[str]

    def __str__(self) -> str:
        about = self.model.about
        return f"Learnt from {counted(about['pages'], 'page')} with {counted(about['marks'], 'mark')}."


def _in_use(recipe: Recipe) -> tuple[Model, int | None]:
    """With its id. Retraining is the way out of a damaged model file, for which the starter stands in."""
    models = recipe.project.models
    record = models.active(recipe.family)
    try:
        return models.model(recipe.family), record.id if record else None
    except ReviewError:
        return starter(recipe.family), None


def retrain(
    project: Project, preset: str | None = None, page: Page | None = None, progress: Progress = silent
) -> Trained:
    """Train the model that judges `page`. The old one stays in use unless this succeeds."""
    recipe = Recipe.of(project, preset, page)
    pages = [one for one in project.pages() if one.is_labelled]
    taught, problems = recipe.taught_by(pages, stretch(progress, 0, 0.6))
    if not taught:
        raise ReviewError("\n".join([NO_LABELS, *problems[:MOST_PROBLEMS]]))
    model = recipe.fit(starter(recipe.family), taught, stretch(progress, 0.6, 1))
    about = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "svm": asdict(recipe.svm),
        "taught_by": recipe.key(pages),
        "pages": len(taught),
        "marks": sum(one.marks for one, _ in taught),
        "labels": sum(int(np.count_nonzero(samples.y)) for _, samples in taught),
    }
    model = replace(model, about=about)
    earlier_model, earlier_id = _in_use(recipe)
    progress(1, "Saving")
    record = project.models.add(model)
    return Trained(recipe, taught, model, record, earlier_model, earlier_id, problems)
