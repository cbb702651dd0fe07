"""Learn a project's model from its ground truth and corrections."""

from dataclasses import asdict, dataclass, fields, replace
from datetime import UTC, datetime

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.models.svm import starter
from faam_review.learning.svm.model import Model, SvmSettings
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.training import NO_LABELS, fit
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analyse_page, analysis_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.vision.pipeline import PRESETS, Pipeline

MOST_COMPARED = 4000


@dataclass(frozen=True)
class Recipe:
    """How pages are analysed and a model is fitted: by the project's settings, or by the thesis's."""

    project: Project
    like: Pipeline
    fixed: bool

    @staticmethod
    def of(project: Project, preset: str | None = None, page: Page | None = None) -> "Recipe":
        if preset == "thesis":
            return Recipe(project, PRESETS[preset], True)
        return Recipe(project, project.settings.pipeline(page), False)

    @property
    def family(self) -> str:
        return self.like.family

    @property
    def svm(self) -> SvmSettings:
        return SvmSettings() if self.fixed else self.project.settings.svm

    def pipeline(self, page: Page) -> Pipeline:
        """Labels are pixels, so a page that is set to another separator can teach this model too."""
        own = self.like if self.fixed else self.project.settings.pipeline(page)
        return own if own.family == self.family else replace(self.like, overrules=own.overrules)

    def key(self, labelled: list[Page]) -> str:
        """The same for as long as training would give the same model."""
        pipelines = ((page, self.pipeline(page)) for page in labelled)
        lessons = [(page.id, page.stamp, one.to_json(), asdict(one.overrules)) for page, one in pipelines]
        return digest(asdict(self.svm), lessons)

    def samples(self, page: Page, progress: Progress = silent) -> Samples:
        project, pipeline = self.project, self.pipeline(page)
        page = project.page(page.id)
        labels = page.id, page.stamp, page.is_complete, sorted(project.written)
        key = digest("samples", analysis_key(page.scan, pipeline), labels)
        if entry := project.cache.get(key):
            return Samples(**entry[1])
        truth = project.truth(page)
        samples = page_samples(analyse_page(project, page, pipeline, progress), truth)
        project.cache.put(key, {}, {f.name: getattr(samples, f.name) for f in fields(Samples)})
        return samples


@dataclass(frozen=True)
class Trained:
    pages: int
    labels: int
    wrong_before: int
    wrong_after: int
    """Labels that the old and the new model disagree with. The new one was trained on them."""
    problems: list[str]

    def __str__(self) -> str:
        return (
            f"Learnt from {counted(self.labels, 'label')} on {counted(self.pages, 'page')}. "
            f"The model disagrees with {'about ' * (self.labels >= MOST_COMPARED)}{self.wrong_after:,} of them; "
            f"before, with {self.wrong_before:,}."
        )


def retrain(
    project: Project, preset: str | None = None, page: Page | None = None, progress: Progress = silent
) -> Trained:
    """Train the model that judges `page`. The old one stays in use unless this succeeds."""
    recipe = Recipe.of(project, preset, page)
    labelled = [page for page in project.pages() if page.is_labelled]
    found, problems = for_pages(labelled, recipe.samples, stretch(progress, 0, 0.7))
    parts = [samples for _, samples in found if len(samples)]
    if not parts:
        raise ReviewError(NO_LABELS + "".join(f"\n{p}" for p in problems[:5]))
    samples = Samples.joined(parts)
    model = fit(starter(recipe.family), samples, recipe.svm, stretch(progress, 0.7, 0.95))
    labels = samples[samples.y != 0]
    some = labels[np.arange(0, len(labels), len(labels) // MOST_COMPARED + 1)]

    def wrong(judge: Model) -> int:
        progress(0.97, "Checking")
        return round(len(labels) * np.mean(judge.margins(some.features) * some.y <= 0))

    after = wrong(model)
    try:
        before = wrong(project.models.model(recipe.family))
    except ReviewError:  # Retraining is the way out of a damaged model file.
        before = wrong(starter(recipe.family))
    trained = Trained(len(parts), len(labels), before, after, problems)
    about = {"created": datetime.now(UTC).isoformat(timespec="seconds"), "svm": asdict(recipe.svm)}
    about["taught_by"] = recipe.key(labelled)
    progress(1, "Saving")
    project.models.add(replace(model, about=about | {"pages": trained.pages, "labels": trained.labels, "wrong": after}))
    return trained
