"""The PDF export: each scan with its marks highlighted and numbered, or lifted off."""

import json
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin, people_of
from faam_review.core.outlines import corners
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.formats.annotations.ground_truth import Cited
from faam_review.formats.files.writing import whole
from faam_review.formats.publishing.annotated_page import Tag, annotated_page, key_to
from faam_review.formats.publishing.lettering import missing_fonts
from faam_review.formats.publishing.pdf import PdfPage, write_pages
from faam_review.project.jobs.exporting.citations import cited_with_colours
from faam_review.project.jobs.exporting.run import Export, Sheet
from faam_review.project.jobs.figures.excerpts import levelled
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.vision.marks.lifting import lift
from faam_review.vision.page.paper import rescale

LONGEST_SIDE = 3600
"""Pixels: 300 to the inch, on a page of 12 inches."""
HALO = 0.1
"""Staff spaces by which a mask is grown, so that it takes in the faint edges of its strokes."""
COVERED = 60
"""Of 255. A pixel of a shrunk mask belongs to it above this, which is low so that thin strokes survive."""
OPACITY = 0.6
"""Of a highlight, through which the stroke's own tone still shows."""
FRAME_GAP = 4
"""Pixels between a mark and its frame."""
ROWS_A_FRAME_PIXEL = 1500
"""A frame is one pixel wide for each so many of the picture's height."""

BLUE = (214, 111, 11)
PINK = (140, 33, 240)
GREEN = (96, 158, 0)
LEGEND = "Blue marks were imported, green ones confirmed or corrected, and pink ones only predicted."
MEANINGS = {BLUE: "imported", GREEN: "confirmed or corrected", PINK: "predicted, and confirmed by nobody"}
LIFTED = "The handwriting is lifted off."


def _colour(mark: Mark) -> tuple[int, int, int]:
    return {Origin.IMPORTED: BLUE, Origin.PREDICTED: PINK}.get(mark.origin, GREEN)


def _mask(review: Review, marks: Sequence[Mark], image: Image) -> Mask:
    """The marks' handwriting, at the size of `image`."""
    halo = max(round(HALO * review.analysis.space), 1)
    written = Pixels.union(map(review.written_pixels, marks)).grown(halo)
    full_size = written.mask(review.page.box).view(np.uint8) * np.uint8(255)
    height, width = image.shape[:2]
    return cv2.resize(full_size, (width, height)) > COVERED


def _lifted(image: Image, zoom: float, review: Review, marks: Sequence[Mark]) -> Image:
    handwriting = _mask(review, marks, image)
    space = zoom * review.analysis.space
    if review.analysis.placement.negative:  # Lifting takes the lighter tone for paper.
        return ~lift(~image, handwriting, space)
    return lift(image, handwriting, space)


def _frame(mark: Mark, zoom: float) -> Box:
    return Box(*(round(zoom * side) for side in mark.box)).grown(FRAME_GAP)


def _highlight(image: Image, zoom: float, review: Review, marks: Sequence[Mark]) -> None:
    thickness = max(len(image) // ROWS_A_FRAME_PIXEL, 1)
    for colour in MEANINGS:
        alike = [mark for mark in marks if _colour(mark) == colour]
        if not alike:
            continue
        mask = _mask(review, alike, image)
        image[mask] = (1 - OPACITY) * image[mask] + OPACITY * np.array(colour)
        for mark in alike:
            frame = _frame(mark, zoom)
            cv2.rectangle(image, (frame.x0, frame.y0), (frame.x1, frame.y1), colour, thickness)


def _tag(cited: Cited, zoom: float, image: Image, quarter_turns: int) -> Tag:
    """On the page once it is upright."""
    page = levelled(corners(Box(0, 0, image.shape[1], image.shape[0])), 90 * quarter_turns)
    x0, y0, x1, y1 = levelled(corners(_frame(cited.mark, zoom)), 90 * quarter_turns)
    return Tag(cited.number, Box(x0 - page.x0, y0 - page.y0, x1 - page.x0, y1 - page.y0), _colour(cited.mark))


def _page(run: Export, sheet: Sheet, progress: Progress) -> PdfPage:
    page = sheet.page
    scan = load_scan(page)
    analysis = analyse_page(run.project, page, progress=progress, scan=lambda _: scan)
    review = Review.of(run.project, page, analysis)
    zoom = min(LONGEST_SIDE / max(page.width, page.height), 1)
    image = rescale(scan.image, zoom).copy()
    turns = analysis.placement.quarter_turns
    if run.options.lifted:
        image = _lifted(image, zoom, review, sheet.labelled.marks)
        tags = []
        legend = LIFTED
    else:
        _highlight(image, zoom, review, sheet.labelled.marks)
        tags = [_tag(cited, zoom, image, turns) for cited in sheet.labelled.cited]
        legend = key_to(cited_with_colours(sheet, review))
        if people := people_of(sheet.labelled.marks):
            legend += f". Reviewed by {', '.join(people)}."
    meanings = {colour: words for colour, words in MEANINGS.items() if any(tag.colour == colour for tag in tags)}
    upright = np.ascontiguousarray(np.rot90(image, turns))
    return annotated_page(upright, f"{sheet.source}, {sheet.numbered.name}", page.name, tags, meanings, legend)


def write_pdf(run: Export, out: Path) -> None:
    about = {
        "Title": run.title,
        "Keywords": json.dumps(run.provenance),
        "Subject": LIFTED if run.options.lifted else LEGEND,
    }
    letters: set[str] = set()

    def noting_letters(page: PdfPage) -> PdfPage:
        letters.update(*(line.words for line in page.lines))
        return page

    pages = run.each_sheet(lambda sheet, progress: _page(run, sheet, progress))
    # Closing stops the threads that are drawing pages, should the disk fill up.
    with whole(out) as scratch, scratch.open("wb") as file, closing(pages):
        write_pages(file, (noting_letters(page) for _, page in pages), about)
    run.keep_only(run.sheets)
    if warning := missing_fonts(" ".join(sorted(letters))):
        run.notes.append(warning)
