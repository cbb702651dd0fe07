"""Write a project's ground truth in each of the formats."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from faam_review.errors import ReviewError
from faam_review.formats.annotations import Mark, Origin
from faam_review.formats.coco import coco_document
from faam_review.formats.cvat import cvat_document
from faam_review.formats.files import whole, whole_folder, write_json, write_text
from faam_review.formats.iiif import new_manifest, onto_manifest
from faam_review.formats.mei import mei_document
from faam_review.formats.svg import svg_document
from faam_review.formats.table import Rows, csv_text, workbook
from faam_review.progress import Progress, silent, stretch
from faam_review.project.adding_scans import absolute
from faam_review.project.batch import for_pages
from faam_review.project.curated import curated_pages
from faam_review.project.export_pictures import row_of, write_crops, write_masks, write_pdf
from faam_review.project.export_run import Export, Options
from faam_review.project.project import Project
from faam_review.project.review import Review


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    """Empty for a folder."""
    write: Callable[[Export, Path], None]
    options: tuple[str, ...] = ()
    """Those of `Options` that not every format heeds."""


def _coco(run: Export, out: Path) -> None:
    write_json(out, coco_document(run.truth, run.provenance, run.options.polygons))


def _cvat(run: Export, out: Path) -> None:
    write_text(out, cvat_document(run.truth, run.provenance))


def _rows(run: Export) -> Rows:
    provenance = run.provenance
    return (row_of(provenance, sheet, mark) for sheet in run.sheets for mark in sheet.labelled.marks)


def _xlsx(run: Export, out: Path) -> None:
    with whole(out) as scratch:
        scratch.write_bytes(workbook(_rows(run)))


def _csv(run: Export, out: Path) -> None:
    write_text(out, csv_text(_rows(run), dialect=run.options.dialect))


def _svg(run: Export, out: Path) -> None:
    provenance = run.provenance
    with whole_folder(out) as scratch:
        for done, sheet in enumerate(sheets := run.sheets):
            run.progress(done / len(sheets), "Tracing")
            write_text(scratch / f"{sheet.stem}.svg", svg_document(sheet.labelled, provenance))


def _mei(run: Export, out: Path) -> None:
    write_text(out, mei_document(run.project.folder.name, [sheet.labelled for sheet in run.sheets], run.provenance))


def _iiif(run: Export, out: Path) -> None:
    pages, options = [sheet.labelled for sheet in run.sheets], run.options
    if options.manifest:
        names = {sheet.page.id: sheet.labelled.file_name for sheet in run.sheets}
        order = [names.get(page.id, "") for page in run.project.pages()]
        manifest, problems = onto_manifest(options.manifest, pages, order, run.provenance)
        run.problems += problems
    elif not options.base_url:
        raise ReviewError("IIIF needs the base URL at which the scans will be served, or an existing manifest file.")
    elif not pages:
        raise ReviewError("No page with a scan is labelled yet, and a manifest needs at least one.")
    else:
        manifest = new_manifest(run.project.folder.name, out.name, pages, options.base_url, run.provenance)
    write_json(out, manifest, 1)


FORMATS = {
    "coco": Format("COCO: boxes and masks", ".json", _coco, ("polygons",)),
    "cvat": Format("CVAT for images", ".xml", _cvat),
    "masks": Format("Masks: paper, print and handwriting", "", write_masks),
    "xlsx": Format("A table for Excel", ".xlsx", _xlsx),
    "csv": Format("CSV: the table as plain text", ".csv", _csv, ("dialect",)),
    "crops": Format("A picture of each mark", "", write_crops, ("dialect",)),
    "svg": Format("SVG outlines", "", _svg),
    "mei": Format("MEI", ".mei", _mei),
    "iiif": Format("IIIF manifest", ".json", _iiif, ("base_url", "manifest")),
    "pdf": Format("PDF, with the marks highlighted or lifted off", ".pdf", write_pdf, ("lifted",)),
}


def _guard(project: Project, out: Path, kind: Format) -> None:
    scans = {page.scan.path for page in project.pages()}
    if absolute(out) in {project.store.path, *scans, *map(Path, project.fact("imported files", []))}:
        raise ReviewError(
            f"{out} belongs to the project or was imported, and is never overwritten. Choose another name."
        )
    if not kind.suffix and absolute(out) in {scan.parent for scan in scans}:
        raise ReviewError(f"{out} holds scans, which the new files could overwrite. Choose another folder.")
    if out.exists() and out.is_dir() == bool(kind.suffix):
        raise ReviewError(f"{out} exists, and this format needs a {'file' if kind.suffix else 'folder'} in its place.")


def export(
    project: Project, name: str, out: Path, options: Options | None = None, progress: Progress = silent
) -> Export:
    options = options or Options()
    if name not in FORMATS:
        raise ReviewError(f"There is no format '{name}'. Choose from {', '.join(FORMATS)}.")
    _guard(project, out, FORMATS[name])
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
            labelled.marks += [
                Mark.of(p.pixels, Origin.PREDICTED, score=p.score, hand=p.hand) for p in predicted.get(page.id, [])
            ]
        run = replace(run, progress=stretch(progress, 0.5, 1))
    FORMATS[name].write(run, out)
    return run
