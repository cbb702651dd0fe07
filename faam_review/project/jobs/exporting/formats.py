"""Write a project's ground truth in each of the formats.

To add one, write a function like `write_mei` and list it in `FORMATS`. The command line, the window and the API all
take it from there.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark, Origin
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.annotations.coco import coco_document
from faam_review.formats.annotations.cvat import cvat_document
from faam_review.formats.files.guard import check_output_folder, check_outputs, protecting
from faam_review.formats.files.writing import whole_folder, write_bytes, write_json, write_text
from faam_review.formats.publishing.mei import mei_document
from faam_review.formats.publishing.svg import svg_document
from faam_review.formats.publishing.table import Rows, csv_text, workbook
from faam_review.project.batch.pages import for_pages
from faam_review.project.citing.colours import coloured
from faam_review.project.jobs.exporting.catalogue import KINDS, write_catalogue
from faam_review.project.jobs.exporting.citations import add_citations
from faam_review.project.jobs.exporting.curated import curated_pages
from faam_review.project.jobs.exporting.iiif import check_iiif, write_iiif
from faam_review.project.jobs.exporting.marked_pdf import write_pdf
from faam_review.project.jobs.exporting.pictures import write_crops, write_masks
from faam_review.project.jobs.exporting.run import Export, Options
from faam_review.project.merging.conflicts import all_conflicts
from faam_review.project.merging.credits import credit_of
from faam_review.project.review.page_review import Review
from faam_review.project.review.suggesting import project_namer
from faam_review.project.store.project import Project


@dataclass(frozen=True)
class Format:
    title: str
    """As the window offers it."""
    suffix: str
    """The usual one. Empty for a folder."""
    write: Callable[[Export, Path], None]
    options: tuple[str, ...] = ()
    """Those of `Options` that not every format heeds."""
    kinds: Mapping[str, str] = field(default_factory=dict)
    """If the file's suffix decides what is written: what each suffix gives."""
    spares_imports: bool = False
    """Whether a page on which nobody has worked goes out just as it came in."""
    check: Callable[[Export, Path], object] = lambda run, out: None
    """Raises what `write` would refuse, before the slow search for bars."""


def write_coco(run: Export, out: Path) -> None:
    write_json(out, coco_document(run.truth, run.provenance, run.options.polygons))


def write_cvat(run: Export, out: Path) -> None:
    write_text(out, cvat_document(run.truth, run.provenance))


def _rows(run: Export) -> Rows:
    provenance = run.provenance
    return (sheet.table_row(cited, provenance) for sheet in run.sheets for cited in sheet.labelled.cited)


def write_xlsx(run: Export, out: Path) -> None:
    write_bytes(out, workbook(_rows(run), run.columns))


def write_csv(run: Export, out: Path) -> None:
    write_text(out, csv_text(_rows(run), run.columns, run.options.dialect))


def _no_clash(suffix: str) -> Callable[[Export, Path], None]:
    """For a folder with a file for each page."""
    return lambda run, out: check_output_folder(out, [sheet.stem + suffix for sheet in run.sheets])


def write_svg(run: Export, out: Path) -> None:
    provenance = run.provenance
    sheets = run.sheets
    with whole_folder(out, [f"{sheet.stem}.svg" for sheet in sheets]) as scratch:
        for done, sheet in enumerate(sheets):
            run.progress(done / len(sheets), "Tracing")
            write_text(scratch / f"{sheet.stem}.svg", svg_document(sheet.labelled, provenance))


def write_mei(run: Export, out: Path) -> None:
    pages = [sheet.labelled for sheet in run.sheets]
    write_text(out, mei_document(run.title, pages, run.provenance))


FORMATS = {
    "coco": Format("COCO: the marks’ boxes and shapes", ".json", write_coco, ("polygons",), spares_imports=True),
    "cvat": Format("CVAT for images", ".xml", write_cvat, spares_imports=True),
    "masks": Format("Masks: paper, print and handwriting", "", write_masks, check=_no_clash(".png")),
    "xlsx": Format("A table for Excel", ".xlsx", write_xlsx),
    "csv": Format("CSV: the table as plain text", ".csv", write_csv, ("dialect",)),
    "crops": Format("A picture of each mark", "", write_crops, ("dialect",)),
    "svg": Format("SVG outlines", "", write_svg, check=_no_clash(".svg")),
    "mei": Format("MEI", ".mei", write_mei),
    "iiif": Format("IIIF manifest", ".json", write_iiif, ("base_url", "manifest"), check=check_iiif),
    "pdf": Format("PDF, with the marks numbered or lifted off", ".pdf", write_pdf, ("lifted",)),
    "catalogue": Format("A catalogue for Word or the web", ".docx", write_catalogue, kinds=KINDS),
}
"""By the name that `--format` takes."""


def _add_predictions(run: Export, progress: Progress) -> None:
    """Their kinds are suggestions, which their origin flags."""
    namer = project_namer(run.project, stretch(progress, 0, 0.2))

    def predicted_marks(page: Page, report: Progress) -> list[Mark]:
        review = Review.of(run.project, page, progress=report)
        return [
            coloured(review, Mark.of(one.pixels, Origin.PREDICTED, score=one.score, hand=one.hand, kind=one.kind))
            for one in namer.rename(review.open_predictions, review.analysis)
        ]

    unfinished = [page for page, _ in run.pages if page.root and not page.status.is_finished]
    found, problems = for_pages(unfinished, predicted_marks, stretch(progress, 0.2, 1))
    run.problems += problems
    predicted = {page.id: marks for page, marks in found}
    for page, labelled in run.pages:
        labelled.marks += predicted.get(page.id, [])


def _add_credits(run: Export) -> None:
    for _, labelled in run.pages:
        labelled.marks = [replace(mark, credit=credit_of(run.project, mark)) for mark in labelled.marks]


def _note_conflicts(run: Export) -> None:
    exported = {holder for page, _ in run.pages for holder in (page.id, page.volume)}
    if count := sum(conflict.holder in exported for conflict in all_conflicts(run.project)):
        run.notes.append(
            f"{counted(count, 'conflict with a colleague waits', 'conflicts with colleagues wait')} in To check. "
            "The export has only this project’s own version."
        )


def export(
    project: Project, name: str, out: Path, options: Options | None = None, progress: Progress = silent
) -> Export:
    """Write the format of this name to `out`. Returns the run, with the pages written and what there is to tell."""
    options = options or Options()
    if name not in FORMATS:
        raise ReviewError(f"There is no format '{name}'. Choose from {', '.join(FORMATS)}.")
    chosen = FORMATS[name]
    if chosen.kinds and out.suffix.lower() not in chosen.kinds:
        ways = " or ".join(f"in {suffix} for a {kind}" for suffix, kind in chosen.kinds.items())
        raise ReviewError(f"{out} cannot be written: its name must end {ways}.")
    with protecting([options.manifest], "the given manifest"):
        if chosen.suffix:
            check_outputs(out)
        else:
            check_output_folder(out)
        pages = curated_pages(project, finished=options.finished, unlabelled=options.predictions)
        run = Export(project, pages, options, progress)
        if options.finished and not run.pages:
            raise ReviewError("No page is finished yet. Mark some as done, or export all pages.")
        chosen.check(run, out)
        if options.predictions:
            _add_predictions(run, stretch(progress, 0, 0.4))
            progress = stretch(progress, 0.4, 1)
        if options.credits:
            _add_credits(run)
        _note_conflicts(run)
        add_citations(run, stretch(progress, 0, 0.5, "Counting bars"), chosen.spares_imports)
        run.progress = stretch(progress, 0.5, 1)
        chosen.write(run, out)
    return run
