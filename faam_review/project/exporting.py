"""Write a project's ground truth in each of the formats."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from faam_review.errors import ReviewError
from faam_review.formats.annotations import GroundTruth, LabelledPage, Mark, Origin
from faam_review.formats.coco import coco_document
from faam_review.formats.cvat import cvat_document
from faam_review.formats.files import write_json, write_text
from faam_review.progress import Progress, silent, stretch
from faam_review.project.adding_scans import absolute
from faam_review.project.batch import for_pages
from faam_review.project.curated import curated_pages, provenance
from faam_review.project.project import Project
from faam_review.project.records import Page
from faam_review.project.review import Review


@dataclass(frozen=True)
class Options:
    finished: bool = False
    predictions: bool = False
    """Add the predictions that nobody has confirmed, each flagged as such."""
    polygons: bool = False
    base_url: str | None = None
    manifest: Path | None = None
    lifted: bool = False


@dataclass
class Export:
    """One run, as the writers see it."""

    project: Project
    pages: list[tuple[Page, LabelledPage]]
    options: Options
    progress: Progress
    problems: list[str] = field(default_factory=list)

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self.project.models.name(self.project.settings.pipeline().family))

    @property
    def truth(self) -> GroundTruth:
        categories, rest = self.project.fact("categories", []), self.project.fact("coco", {})
        return GroundTruth([labelled for _, labelled in self.pages], categories, rest)


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    """Empty for a folder."""
    write: Callable[[Export, Path], None]
    options: tuple[str, ...] = ()
    """Those of `Options` that only this format heeds."""


def _coco(run: Export, out: Path) -> None:
    write_json(out, coco_document(run.truth, run.provenance, run.options.polygons))


def _cvat(run: Export, out: Path) -> None:
    write_text(out, cvat_document(run.truth, run.provenance))


FORMATS = {
    "coco": Format("COCO: boxes and masks", ".json", _coco, ("polygons",)),
    "cvat": Format("CVAT for images", ".xml", _cvat),
}


def export(
    project: Project, name: str, out: Path, options: Options | None = None, progress: Progress = silent
) -> Export:
    options = options or Options()
    if name not in FORMATS:
        raise ReviewError(f"There is no format '{name}'. Choose from {', '.join(FORMATS)}.")
    if absolute(out) in {project.store.path, *(page.scan.path for page in project.pages())}:
        raise ReviewError(f"{out} belongs to the project and must not be overwritten. Choose another name.")
    run = Export(project, curated_pages(project, options.finished, options.predictions), options, progress)
    if options.finished and not run.pages:
        raise ReviewError("No page is finished yet. Mark some as done, or export all pages.")
    if options.predictions:
        pages = [page for page, _ in run.pages if page.root and not page.status.is_finished]
        found, run.problems = for_pages(
            pages, lambda page, p: Review.of(project, page, None, p).open_predictions, stretch(progress, 0, 0.5)
        )
        predicted = {page.id: predictions for page, predictions in found}
        for page, labelled in run.pages:
            labelled.marks += [Mark.of(p.pixels, Origin.PREDICTED, score=p.score) for p in predicted.get(page.id, [])]
        run = replace(run, progress=stretch(progress, 0.5, 1))
    FORMATS[name].write(run, out)
    return run
