"""The catalogue: a numbered entry for each mark, with a picture of it in its bar."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

import cv2

from faam_review.core.arrays import Image
from faam_review.core.citing.description import Description, listed
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Origin, people_of
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.annotations.ground_truth import Cited
from faam_review.formats.files.writing import write_bytes, write_text
from faam_review.formats.publishing.catalogue.contents import TRANSCRIPTION, Catalogue, Chapter, Entry, Plate
from faam_review.formats.publishing.catalogue.web_page import web_page
from faam_review.project.batch.pages import MOST_PROBLEMS, for_pages
from faam_review.project.jobs.exporting.citations import cited_with_colours
from faam_review.project.jobs.exporting.run import Export, Sheet
from faam_review.project.jobs.figures.excerpts import Excerpt
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.vision.page.paper import rescale

KINDS = {".docx": "Word file", ".html": "web page"}
FINEST_SPACE = 20
"""Pixels a staff space: 300 to the inch on the catalogue's paper. More would only swell the file."""
LONGEST_SIDE = 1000
"""Pixels: the same, for a picture that fills its column."""
QUALITY = 82
"""Of the JPEGs, from 0 to 100."""


def _plate(sheet: Sheet, cited: Cited, review: Review, scan: Image) -> Plate:
    """Only the mark's own staff is shown, so that several entries fit on a page."""
    music = None
    if place := cited.citation.place:
        system = sheet.numbered.systems.systems[place.system]
        music = (system, range(place.first_bar, place.last_bar + 1), range(place.staff, place.staff + 1))
    excerpt = Excerpt.of(review.analysis, [cited.mark.box], music)
    picture = excerpt.framed(excerpt.plain(scan), [cited.mark.box])
    space = review.analysis.space
    zoom = min(FINEST_SPACE / space, LONGEST_SIDE / max(picture.shape), 1)
    _, jpeg = cv2.imencode(".jpg", rescale(picture, zoom), [cv2.IMWRITE_JPEG_QUALITY, QUALITY])
    return Plate(jpeg.tobytes(), excerpt.box.width / space, excerpt.box.height / space)


def _known(facts: dict[str, str]) -> dict[str, str]:
    return {name: words for name, words in facts.items() if words.strip()}


def _entry(cited: Cited, plate: Plate | None) -> Entry:
    number, mark, citation = cited
    facts = {
        TRANSCRIPTION: mark.transcription,
        "Kind": mark.kind,
        "Colour": citation.medium,
        "Hand": mark.hand,
        "Position": citation.staff,
        "Note": mark.note,
        "Status": "predicted, and confirmed by nobody" if mark.origin is Origin.PREDICTED else "",
        "Credit": mark.credit.words if mark.credit else "",
    }
    return Entry(number, citation.where, _known(facts), plate)


def _ranges(entries: list[Entry]) -> str:
    first, last = entries[0].number, entries[-1].number
    return str(first) if first == last else f"{first}–{last}"


def _how_numbered(cited: Iterable[Cited]) -> str:
    """A reader must know how far the bar numbers can be trusted."""
    numbered = [one.citation for one in cited if one.citation.is_numbered]
    confirmed = sum(citation.is_confirmed for citation in numbered)
    if confirmed == len(numbered):
        return "confirmed" if numbered else ""
    if confirmed:
        return f"confirmed for {counted(confirmed, 'entry', 'entries')}, and otherwise counted by the program"
    return "counted by the program, and not confirmed"


def _chapter(sheets: list[Sheet], entries: list[Entry]) -> Chapter:
    about: Description = sheets[0].numbered.description
    facts = {
        "Edition": about.edition,
        "Library": about.library,
        "Shelfmark": about.shelfmark,
        "Owner": about.owner,
        "Rights": about.rights,
        "Entries": _ranges(entries),
        "Reviewed by": ", ".join(people_of(mark for sheet in sheets for mark in sheet.labelled.marks)),
        "Bar numbers": _how_numbered(cited for sheet in sheets for cited in sheet.labelled.cited),
    }
    return Chapter(listed(about.composer, about.title) or sheets[0].page.volume, _known(facts), entries)


def _entries_by_page(run: Export, sheets: list[Sheet]) -> dict[int, list[Entry]]:
    """A page that cannot be read keeps its entries, without pictures, so that the numbers have no gap."""

    def illustrate(sheet: Sheet, progress: Progress) -> list[Entry]:
        scan = load_scan(sheet.page)
        analysis = analyse_page(run.project, sheet.page, progress=progress, scan=lambda _: scan)
        review = Review.of(run.project, sheet.page, analysis)
        entries = []
        for cited in cited_with_colours(sheet, review):
            progress(0, "")  # Only so that it can be cancelled.
            entries.append(_entry(cited, _plate(sheet, cited, review, scan.image)))
        return entries

    illustrated, problems = for_pages(sheets, illustrate, run.progress)
    if not illustrated:
        raise ReviewError("\n".join(problems[:MOST_PROBLEMS]))
    run.problems += problems
    bare = {sheet.page.id: [_entry(cited, None) for cited in sheet.labelled.cited] for sheet in sheets}
    return bare | {sheet.page.id: entries for sheet, entries in illustrated}


def _catalogue(run: Export) -> Catalogue:
    sheets = [sheet for sheet in run.sheets if sheet.labelled.cited]
    if not sheets:
        raise ReviewError("There are no marks to list yet. Accept some on a page, or add the predictions.")
    entries = _entries_by_page(run, sheets)
    run.keep_only(sheets)
    chapters = []
    for _, of_volume in groupby(sheets, key=lambda sheet: sheet.page.volume):
        volume = list(of_volume)
        chapters.append(_chapter(volume, [entry for sheet in volume for entry in entries[sheet.page.id]]))
    marks = counted(sum(map(len, entries.values())), "handwritten mark")
    preface = f"{marks} on {counted(len(sheets), 'page')}, in reading order. Each is framed in its picture."
    made = run.provenance
    colophon = f"Made with {made['program']} {made['program_version']} and the model {made['model']}."
    return Catalogue(f"{run.title}: catalogue of marks", preface, chapters, colophon)


def write_catalogue(run: Export, out: Path) -> None:
    from faam_review.formats.publishing.catalogue.word import word_file  # Every command would wait for its library.

    catalogue = _catalogue(run)
    if out.suffix.lower() == ".docx":
        write_bytes(out, word_file(catalogue))
    else:
        write_text(out, web_page(catalogue))
