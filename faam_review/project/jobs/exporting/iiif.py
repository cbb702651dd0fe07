"""The IIIF export: a new manifest with pictures that a browser shows, or the marks on an archive's manifest."""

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
from faam_review.formats.publishing.iiif.their_manifest import onto_manifest
from faam_review.formats.scans import read_scan, write_image
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.jobs.exporting.run import Export, Sheet

INDEX = "pictures.json"
"""By this list, a later export knows the pictures for its own, and a search for scans passes them by."""
LONGEST_SIDE = 16_384
"""Pixels. Many graphics cards hold no longer picture."""


def _leaf(page: Page) -> Leaf:
    return Leaf(page.id, file_name(str(page.scan.full_name)), (page.width, page.height))


def _onto_their_manifest(run: Export, path: Path) -> Json:
    sheets = {_leaf(sheet.page): sheet for sheet in run.sheets}
    leaves = [_leaf(page) for page in run.project.pages()]
    labelled = {leaf: sheet.labelled for leaf, sheet in sheets.items()}
    result = onto_manifest(path, leaves, labelled, run.provenance)
    run.problems += result.problems
    run.notes += result.notes
    run.keep_only(sheets[leaf] for leaf in result.placed)
    return result.manifest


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


def _base(run: Export) -> str:
    if not run.options.base_url:
        raise ReviewError("IIIF needs the base URL at which the scans will be served, or an existing manifest file.")
    return checked_base(run.options.base_url)


def check_iiif(run: Export, out: Path) -> None:
    if not run.options.manifest:
        _base(run)


def write_iiif(run: Export, out: Path) -> None:
    theirs = run.options.manifest
    manifest = _onto_their_manifest(run, theirs) if theirs else _new_manifest(run, out, _base(run))
    write_json(out, manifest, indent=1)
