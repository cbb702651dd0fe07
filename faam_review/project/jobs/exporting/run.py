"""One export, as the writers see it."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from faam_review.core.citing.description import FIELDS
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.credit import CREDIT_FACTS
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.annotations.ground_truth import Cited, GroundTruth, LabelledPage
from faam_review.formats.publishing.table import COLUMNS, COMMAS, Dialect, mark_facts
from faam_review.project.batch.pages import MOST_PROBLEMS, each_page
from faam_review.project.jobs.exporting.curated import provenance, unmarked_pages
from faam_review.project.jobs.exporting.naming import distinct_names, file_stems
from faam_review.project.jobs.importing.opening import project_title
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact

R = TypeVar("R")


@dataclass(frozen=True)
class Options:
    finished: bool = False
    """Only the pages that are done or have no handwriting."""
    predictions: bool = False
    """Add the predictions that nobody has confirmed, each flagged as such."""
    polygons: bool = False
    """Give masks as outlines, for tools that cannot read run lengths."""
    base_url: str | None = None
    """Where the scans of a new IIIF manifest will be served."""
    manifest: Path | None = None
    """An existing IIIF manifest to put the marks on."""
    lifted: bool = False
    """Show the pages without their handwriting."""
    dialect: Dialect = COMMAS
    credits: bool = False
    """Say who made each mark and when, and which marks are accepted predictions."""


@dataclass(frozen=True)
class Sheet:
    """A page that has a scan, with only its handwritten marks, in reading order."""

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

    @property
    def numbered(self) -> NumberedPage:
        assert self.labelled.numbered
        return self.labelled.numbered

    @property
    def source(self) -> str:
        """Its volume, as the user has described it or else by its name."""
        return self.numbered.description.source or self.page.volume

    def table_row(self, cited: Cited, provenance: dict[str, Any]) -> dict[str, Any]:
        """One of its marks, by the names of the table's columns."""
        page = {"page": self.labelled.file_name, "volume": self.page.volume, "page_status": str(self.page.status)}
        source = {name: provenance[name] for name in ("program_version", "model")}
        volume = {name: getattr(self.numbered.description, name) for name in FIELDS}
        return page | mark_facts(cited) | source | volume


@dataclass
class Export:
    """A writer takes `truth` or `sheets`, and adds to `problems` and `notes`, which the user is then told."""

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
    def columns(self) -> tuple[str, ...]:
        """Of a table."""
        return (*COLUMNS, *CREDIT_FACTS) if self.options.credits else COLUMNS

    @property
    def title(self) -> str:
        return project_title(self.project.folder)

    @property
    def provenance(self) -> dict[str, Any]:
        family = self.project.settings.pipeline().family
        return provenance(self.project.models.name(family))

    @property
    def truth(self) -> GroundTruth:
        """Everything, for a format that can be imported again: marks of every category, and pages without scans."""
        categories = self.project.fact(Fact.COCO_CATEGORIES, [])
        rest = self.project.fact(Fact.COCO_REST, {})
        unmarked = unmarked_pages(self.project, {page.id for page, _ in self.pages})
        return GroundTruth([labelled for _, labelled in self.pages], categories, rest, unmarked=unmarked)

    @property
    def sheets(self) -> list[Sheet]:
        """The handwriting on the scans, for a format that shows it."""
        scanned = [(page, labelled) for page, labelled in self.pages if page.root]
        names = distinct_names([str(page.scan.full_name) for page, _ in scanned])
        sheets = []
        for (page, labelled), name, stem in zip(scanned, names, file_stems(names), strict=True):
            marks = [cited.mark for cited in labelled.cited]
            sheets.append(Sheet(page, replace(labelled, file_name=name, marks=marks), stem))
        return sheets

    def each_sheet(self, work: Callable[[Sheet, Progress], R]) -> Generator[tuple[Sheet, R], None, None]:
        """Do slow work on the sheets in threads. One that fails goes to `problems`; if none is left, this raises."""
        has_result = False
        for sheet, result in each_page(self.sheets, work, self.progress):
            if isinstance(result, ReviewError):
                self.problems.append(str(result))
            else:
                has_result = True
                yield sheet, result
        if not has_result:
            why = "\n".join(self.problems[:MOST_PROBLEMS])
            raise ReviewError(why or "No page has marks or is finished yet, so there is nothing to export.")
