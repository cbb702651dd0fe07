"""One export, as the writers see it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.publishing.table import COMMAS, Dialect
from faam_review.project.jobs.exporting.curated import distinct_names, file_stems, provenance
from faam_review.project.store.project import Project


@dataclass(frozen=True)
class Options:
    finished: bool = False
    predictions: bool = False
    """Add the predictions that nobody has confirmed, each flagged as such."""
    polygons: bool = False
    base_url: str | None = None
    manifest: Path | None = None
    lifted: bool = False
    dialect: Dialect = COMMAS


@dataclass(frozen=True)
class Sheet:
    """A page that has a scan, with only its handwritten marks."""

    page: Page
    labelled: LabelledPage
    stem: str
    """A file name for it."""

    @property
    def name(self) -> str:
        return self.page.name

    @property
    def width(self) -> int:
        return self.page.width

    @property
    def height(self) -> int:
        return self.page.height


@dataclass
class Export:
    project: Project
    pages: list[tuple[Page, LabelledPage]]
    options: Options
    progress: Progress
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What the user should know or check, though nothing is missing."""

    def keep_only(self, sheets: Iterable[Sheet]) -> None:
        """So that pages which were left out are not counted as exported."""
        kept = {sheet.page.id for sheet in sheets}
        self.pages = [(page, labelled) for page, labelled in self.pages if page.id in kept]

    @property
    def provenance(self) -> dict[str, Any]:
        return provenance(self.project.models.name(self.project.settings.pipeline().family))

    @property
    def truth(self) -> GroundTruth:
        categories, rest = self.project.fact("categories", []), self.project.fact("coco", {})
        return GroundTruth([labelled for _, labelled in self.pages], categories, rest)

    @property
    def sheets(self) -> list[Sheet]:
        written, scanned = self.project.written, [(page, labelled) for page, labelled in self.pages if page.root]
        names = distinct_names([str(page.scan.full_name) for page, _ in scanned])
        return [
            Sheet(
                page,
                replace(labelled, file_name=name, marks=[m for m in labelled.marks if m.category in written]),
                stem,
            )
            for (page, labelled), name, stem in zip(scanned, names, file_stems(names), strict=True)
        ]
