"""The IIIF export: a new manifest with pictures that a browser shows, or the marks on a library's manifest."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.files.reading import read_json
from faam_review.formats.files.writing import whole_folder, write_json
from faam_review.formats.publishing.iiif import Json
from faam_review.formats.publishing.iiif.new_manifest import Picture, checked_base, new_manifest, shows_in_a_browser
from faam_review.formats.publishing.iiif.pairing import Leaf
from faam_review.formats.publishing.iiif.places import file_name
from faam_review.formats.publishing.iiif.reading import Manifest, read_manifest
from faam_review.formats.publishing.iiif.their_manifest import joined, onto_manifest
from faam_review.formats.scans import read_scan, write_image
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.jobs.exporting.run import Export, Sheet

INDEX = "pictures.json"
"""By this list, a later export knows the pictures for its own, and a search for scans passes them by."""
LONGEST_SIDE = 16_384
"""Pixels. Many graphics cards hold no longer picture."""
NEEDS = "IIIF needs the base URL at which the scans will be served, or an existing manifest file."


def _leaf(page: Page, canvas: str) -> Leaf:
    return Leaf(page.id, file_name(str(page.scan.full_name)), (page.width, page.height), canvas)


def _annotate(run: Export, manifest: Manifest, name: object, sheets: Sequence[Sheet]) -> list[Sheet]:
    """Put the marks on `manifest`, and return the sheets that have found a canvas."""
    canvases = run.project.libraries.canvases()
    leaves = {page.id: _leaf(page, canvases.get(page.id, "")) for page in run.project.pages()}
    labelled = {leaves[sheet.page.id]: sheet.labelled for sheet in sheets}
    result = onto_manifest(manifest, name, list(leaves.values()), labelled, run.provenance)
    run.problems += result.problems
    run.notes += result.notes
    placed = {leaf.page_id for leaf in result.placed}
    return [sheet for sheet in sheets if sheet.page.id in placed]


def _onto_given_manifest(run: Export, path: Path) -> Json:
    manifest = read_manifest(read_json(path), path)
    if manifest.is_upgraded:
        run.notes.append(f"{path} is of IIIF Presentation 2. The export is of version 3, which holds the marks.")
    run.keep_only(_annotate(run, manifest, path, run.sheets))
    return manifest.document


def _onto_libraries_manifests(run: Export) -> Json:
    """Those that the pages were fetched by, as the project has kept them."""
    libraries = run.project.libraries
    unplaced = {sheet.page.id: sheet for sheet in run.sheets}
    documents = []
    placed = []
    for loan in libraries.loans():
        if sheets := [unplaced.pop(page_id) for page_id in loan.pages.values() if page_id in unplaced]:
            name = f"the manifest of {loan.volume}"
            manifest = read_manifest(libraries.manifest(loan), name)
            placed += _annotate(run, manifest, name, sheets)
            documents.append(manifest.document)
    if not documents:
        raise ReviewError(f"No page from a library has marks or is finished yet. For other pages, {NEEDS}")
    if unplaced:
        run.problems.append(f"Left out {counted(len(unplaced), 'page')} from no library. For those, {NEEDS}")
    run.keep_only(placed)
    return joined(run.title, documents)


def _listed_earlier(folder: Path) -> set[str]:
    """An export of fewer pages leaves the other pictures in place, and they are still ours."""
    with suppress(ReviewError, KeyError, TypeError):
        return set(map(str, read_json(folder / INDEX)["pictures"]))
    return set()


def _write_pictures(run: Export, sheets: Sequence[Sheet], folder: Path) -> dict[int, Picture]:
    """A JPEG of each sheet, by the page's id."""

    def write(sheet: Sheet, _: Progress) -> Picture:
        image = read_scan(sheet.page.scan, LONGEST_SIDE)
        write_image(scratch / f"{sheet.stem}.jpg", image, durable=False)
        height, width = image.shape[:2]
        return Picture(f"{folder.name}/{sheet.stem}.jpg", width, height)

    with whole_folder(folder, [f"{sheet.stem}.jpg" for sheet in sheets]) as scratch:
        written, problems = for_pages(sheets, write, run.progress)
        if len(problems) == len(run.sheets):
            raise ReviewError("\n".join(problems[:MOST_PROBLEMS]))
        names = {file.name for file in scratch.iterdir()} | _listed_earlier(folder)
        write_json(scratch / INDEX, run.provenance | {"pictures": sorted(names)})
    run.problems += problems
    if written:
        run.notes.append(
            f"A browser would not show {counted(len(written), 'page')} rightly from the scans, so the manifest uses "
            f"the pictures in {folder}. Put that folder on the server beside the manifest."
        )
    return {sheet.page.id: picture for sheet, picture in written}


def _new_manifest(run: Export, out: Path, base: str) -> Json:
    sheets = run.sheets
    if not sheets:
        raise ReviewError("No page has marks or is finished yet, and a manifest needs at least one.")
    pictures = {
        sheet.page.id: Picture(sheet.labelled.file_name, sheet.width, sheet.height)
        for sheet in sheets
        if shows_in_a_browser(sheet.page.scan)
    }
    if others := [sheet for sheet in sheets if sheet.page.id not in pictures]:
        pictures |= _write_pictures(run, others, out.with_name(f"{out.stem}-pictures"))
    shown = [sheet for sheet in sheets if sheet.page.id in pictures]
    run.keep_only(shown)
    pages = [(sheet.labelled, pictures[sheet.page.id]) for sheet in shown]
    return new_manifest(run.title, out.name, pages, base, run.provenance)


def check_iiif(run: Export, out: Path) -> None:
    options = run.options
    if options.manifest:
        return
    if options.base_url:
        checked_base(options.base_url)
    elif not run.project.libraries.loans():
        raise ReviewError(NEEDS)


def write_iiif(run: Export, out: Path) -> None:
    options = run.options
    if options.manifest:
        manifest = _onto_given_manifest(run, options.manifest)
    elif options.base_url:
        manifest = _new_manifest(run, out, checked_base(options.base_url))
    else:
        manifest = _onto_libraries_manifests(run)
    write_json(out, manifest, indent=1)
