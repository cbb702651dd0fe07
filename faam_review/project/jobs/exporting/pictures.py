"""The exports that need the scans: masks, crops and PDF."""

import json
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.formats.files.writing import whole, whole_folder, write_json, write_text
from faam_review.formats.publishing.pdf import JpegPage, write_pages
from faam_review.formats.publishing.table import COLUMNS, csv_text, mark_facts
from faam_review.formats.scans import write_image
from faam_review.project.batch.pages import each_page
from faam_review.project.jobs.exporting.run import Export, Sheet
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.vision.marks.lifting import lift
from faam_review.vision.page.paper import rescale

R = TypeVar("R")
CLASSES = {"paper": (255, 255, 255), "print": (0, 0, 0), "handwriting": (230, 30, 60)}
MARGIN = 6
PDF_SIDE = 3600
"""Pixels: 300 to the inch, on a page of 12 inches."""
HIGHLIGHTS = {Origin.IMPORTED: (214, 111, 11), Origin.PREDICTED: (140, 33, 240)}
CONFIRMED = (96, 158, 0)
LEGEND = "Blue marks were imported, green ones confirmed or corrected, and pink ones only predicted."


def _each(run: Export, work: Callable[[Sheet, Progress], R]) -> Generator[tuple[Sheet, R], None, None]:
    done, sheets = 0, run.sheets
    for sheet, result in each_page(sheets, work, run.progress):
        if isinstance(result, ReviewError):
            run.problems.append(str(result))
        else:
            done += 1
            yield sheet, result
    if not done:
        raise ReviewError(
            "\n".join(run.problems[:5]) or "No page with a scan is labelled yet, so there is nothing to export."
        )


def row_of(provenance: dict[str, Any], sheet: Sheet, mark: Mark) -> dict[str, Any]:
    page = {"page": sheet.labelled.file_name, "volume": sheet.page.volume, "page_status": str(sheet.page.status)}
    return page | mark_facts(mark) | {name: provenance[name] for name in ("program_version", "model")}


def write_masks(run: Export, out: Path) -> None:
    """Indexed PNGs: 0 paper, 1 print, 2 handwriting. Ink that the user called a stain is paper."""

    def write(sheet: Sheet, progress: Progress) -> None:
        review, classes = Review.of(run.project, sheet.page, None, progress), np.zeros(sheet.page.box[:1:-1], np.uint8)
        stains = review.analysis.components.pixels(np.flatnonzero(review.said[0] == Label.STAIN))
        ink = review.analysis.components.runs - (stains | review.truth.corrections.get(Label.STAIN, Pixels()))
        for top in range(0, len(classes), 1024):
            ink.paint(classes[top : top + 1024], 1, 0, top)
        Pixels.union(map(review.written_pixels, sheet.labelled.marks)).paint(classes, 2)
        image = Pillow.fromarray(classes)
        image.putpalette([value for colour in CLASSES.values() for value in colour])
        image.save(scratch / f"{sheet.stem}.png")

    with whole_folder(out, [f"{sheet.stem}.png" for sheet in run.sheets]) as scratch:
        pages = [
            {
                "mask": f"{sheet.stem}.png", "page": sheet.labelled.file_name, "status": str(sheet.page.status),
                "complete": sheet.page.is_complete, "marks": [mark_facts(mark) for mark in sheet.labelled.marks],
            }
            for sheet, _ in _each(run, write)
        ]  # fmt: skip
        write_json(scratch / "masks.json", run.provenance | {"classes": list(CLASSES), "masks": pages})


def write_crops(run: Export, out: Path) -> None:
    provenance = run.provenance

    def write(sheet: Sheet, progress: Progress) -> list[dict[str, Any]]:
        rows, image = [], load_scan(sheet.page).image if sheet.labelled.marks else np.zeros(0, np.uint8)
        for number, mark in enumerate(sheet.labelled.marks, 1):
            progress(0, "")
            if (box := mark.box.grown(MARGIN).within(sheet.page.box)).area:
                write_image(scratch / (file := f"{sheet.stem}-{number:03}.png"), image[box.slices], durable=False)
                rows.append({"file": file} | row_of(provenance, sheet, mark))
        return rows

    with whole_folder(out) as scratch:
        rows = [row for _, some in _each(run, write) for row in some]
        write_text(scratch / "crops.csv", csv_text(rows, ("file", *COLUMNS), run.options.dialect))


def _pdf_page(run: Export, sheet: Sheet, progress: Progress) -> Image:
    page = sheet.page
    scan = load_scan(page)
    review = Review.of(run.project, page, analyse_page(run.project, page, None, progress, lambda _: scan))
    space = review.analysis.space
    zoom = min(PDF_SIDE / max(page.width, page.height), 1)
    image = rescale(scan.image, zoom).copy()

    def mask_of(marks: list[Mark]) -> np.ndarray:
        written = Pixels.union(map(review.written_pixels, marks)).grown(max(round(0.1 * space), 1))
        return cv2.resize(written.mask(page.box).view(np.uint8) * np.uint8(255), image.shape[1::-1]) > 60

    if run.options.lifted:
        handwriting = mask_of(sheet.labelled.marks)
        if review.analysis.placement.negative:  # Lifting takes the lighter tone for paper.
            return ~lift(~image, handwriting, zoom * space)
        return lift(image, handwriting, zoom * space)
    for colour in (*HIGHLIGHTS.values(), CONFIRMED):
        if marks := [mark for mark in sheet.labelled.marks if HIGHLIGHTS.get(mark.origin, CONFIRMED) == colour]:
            mask = mask_of(marks)
            image[mask] = 0.4 * image[mask] + 0.6 * np.array(colour)
            for box in (Box(*(round(zoom * v) for v in mark.box)).grown(4) for mark in marks):
                cv2.rectangle(image, box[:2], box[2:], colour, max(len(image) // 1500, 1))
    return image


def write_pdf(run: Export, out: Path) -> None:
    about = {
        "Title": run.project.folder.name,
        "Creator": "faam-review",
        "Keywords": json.dumps(run.provenance),
        "Subject": "The handwriting is lifted off." if run.options.lifted else LEGEND,
    }
    pages = _each(run, lambda sheet, progress: JpegPage.of(_pdf_page(run, sheet, progress)))
    # Closing stops the threads that are drawing pages, should the disk fill up.
    with whole(out) as scratch, scratch.open("wb") as file, closing(pages):
        write_pages(file, (page for _, page in pages), about)
