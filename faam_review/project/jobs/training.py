"""Learn a project's model from its ground truth and corrections."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.models.svm import starter
from faam_review.learning.networks.habits import Examples, fit_habits, page_examples
from faam_review.learning.svm.model import Model, SvmSettings
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.training import NO_LABELS, fit
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.review.analysing import analyse_page, analysis_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.vision.marks.recognizer import SHIPPED
from faam_review.vision.pipeline import PRESETS, Pipeline

MOST_COMPARED = 4000
"""Labels on which the old and the new model are compared. Scoring all of a large project would take too long."""
HABIT_PAGES = 16
"""Pages from which grouping is learnt. Each costs a second or two the first time, and more would add little."""

Taught = Sequence[tuple[Page, Samples]]


@dataclass(frozen=True)
class Recipe:
    """How pages are analysed and a model is fitted: by the project's settings, or by the thesis's."""

    project: Project
    like: Pipeline
    """Tells the family of the model, and stands in on a page that is set to another."""
    fixed: bool
    """Whether the thesis's settings hold in place of the project's."""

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
        own = self.like if self.fixed else self.project.settings.pipeline(page)
        return own if own.family == self.family else replace(self.like, overrules=own.overrules)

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

    def samples(self, page: Page, progress: Progress = silent) -> Samples:
        """What a page teaches about handwriting and print, through the cache."""
        project = self.project
        page = project.page(page.id)  # It may have been edited while it waited.
        key = digest("samples", self._labels_key(page))
        if entry := project.cache.get(key):
            return Samples(**entry.arrays)
        truth = project.truth(page)  # Before the slow analysis, so that it is that of the key.
        samples = page_samples(analyse_page(project, page, self.pipeline(page), progress), truth)
        project.cache.put(key, {}, vars(samples))
        return samples

    def examples(self, page: Page, progress: Progress = silent) -> Examples:
        """What a page teaches about grouping, through the cache."""
        project = self.project
        page = project.page(page.id)
        key = digest("groupings", self._labels_key(page), SHIPPED.key)
        if entry := project.cache.get(key):
            return Examples(**entry.arrays)
        truth = project.truth(page)
        marks = project.written_marks(page)
        examples = page_examples(analyse_page(project, page, self.pipeline(page), progress), truth, marks)
        project.cache.put(key, {}, vars(examples))
        return examples

    def fit(self, base: Model, taught: Taught, progress: Progress = silent) -> Model:
        """The model that these pages teach, on top of `base`."""
        samples = Samples.joined([part for _, part in taught])
        model = fit(base, samples, self.svm, stretch(progress, 0, 0.5))
        if self.family == "thesis":
            return model
        found, _ = for_pages(_habit_pages(taught), self.examples, stretch(progress, 0.5, 1, "Learning your habits"))
        return replace(model, habits=fit_habits([examples for _, examples in found]))


def _habit_pages(taught: Taught) -> list[Page]:
    """First those on which the user has shaped most marks, and then an even spread of the others that have marks."""
    marked = [(page, samples) for page, samples in taught if page.marks]
    lots = np.random.default_rng(0).random(len(marked))
    shaped = np.array([np.count_nonzero(samples.is_correction & (samples.y > 0)) for _, samples in marked])
    return [marked[at][0] for at in np.argsort(lots - shaped)[:HABIT_PAGES]]


@dataclass(frozen=True)
class Trained:
    pages: int
    labels: int
    wrong_before: int
    wrong_after: int
    """Labels that the old and the new model disagree with. The new one was trained on them."""
    problems: list[str]

    def __str__(self) -> str:
        about = "about " if self.labels >= MOST_COMPARED else ""
        return (
            f"Learnt from {counted(self.labels, 'label')} on {counted(self.pages, 'page')}. "
            f"The model disagrees with {about}{self.wrong_after:,} of them; "
            f"before, with {self.wrong_before:,}."
        )


def _disagreements(model: Model, labelled: Samples) -> int:
    """How many labels the model gets wrong. Beyond `MOST_COMPARED`, it is estimated from an even spread of them."""
    stride = len(labelled) // MOST_COMPARED + 1
    compared = labelled[np.arange(0, len(labelled), stride)]
    is_wrong = model.margins(compared.features) * compared.y <= 0
    return round(len(labelled) * np.mean(is_wrong))


def _disagreements_before(recipe: Recipe, labelled: Samples) -> int:
    try:
        model = recipe.project.models.model(recipe.family)
    except ReviewError:  # Retraining is the way out of a damaged model file.
        model = starter(recipe.family)
    return _disagreements(model, labelled)


def retrain(
    project: Project, preset: str | None = None, page: Page | None = None, progress: Progress = silent
) -> Trained:
    """Train the model that judges `page`. The old one stays in use unless this succeeds."""
    recipe = Recipe.of(project, preset, page)
    pages = [one for one in project.pages() if one.is_labelled]
    found, problems = for_pages(pages, recipe.samples, stretch(progress, 0, 0.6))
    parts = [(one, samples) for one, samples in found if len(samples)]
    if not parts:
        raise ReviewError("\n".join([NO_LABELS, *problems[:MOST_PROBLEMS]]))
    samples = Samples.joined([part for _, part in parts])
    model = recipe.fit(starter(recipe.family), parts, stretch(progress, 0.6, 0.95))

    progress(0.97, "Checking")
    labelled = samples[samples.y != 0]
    trained = Trained(
        pages=len(parts),
        labels=len(labelled),
        wrong_before=_disagreements_before(recipe, labelled),
        wrong_after=_disagreements(model, labelled),
        problems=problems,
    )
    about = {
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "svm": asdict(recipe.svm),
        "taught_by": recipe.key(pages),
        "pages": trained.pages,
        "labels": trained.labels,
        "wrong": trained.wrong_after,
    }
    progress(1, "Saving")
    project.models.add(replace(model, about=about))
    return trained
