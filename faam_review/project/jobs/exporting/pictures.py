"""The exports that are folders of pictures: a mask of each page, or a crop of each mark."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Image
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.formats.files.writing import whole_folder, write_json, write_text
from faam_review.formats.publishing.table import csv_text, mark_facts
from faam_review.formats.scans import write_image
from faam_review.project.jobs.exporting.run import Export, Sheet
from faam_review.project.review.analysing import load_scan
from faam_review.project.review.page_review import Review

CLASSES = {"paper": (255, 255, 255), "print": (0, 0, 0), "handwriting": (230, 30, 60)}
"""A mask's palette in RGB, in the order of its indices."""
PRINT = list(CLASSES).index("print")
HANDWRITING = list(CLASSES).index("handwriting")
BAND = 1024
"""Rows of ink that are painted at once, which bounds the memory that painting takes."""
MARGIN = 6
"""Pixels round a mark in its crop."""


def _classes(review: Review, marks: list[Mark]) -> Image:
    """The index in `CLASSES` of each pixel of the page."""
    components = review.analysis.components
    stains = components.pixels(np.flatnonzero(review.given_labels == Label.STAIN))
    stains |= review.truth.corrections.get(Label.STAIN, Pixels())
    ink = components.runs - stains
    classes = np.zeros((review.page.height, review.page.width), np.uint8)
    for top in range(0, len(classes), BAND):
        ink.paint(classes[top : top + BAND], PRINT, 0, top)
    Pixels.union(map(review.written_pixels, marks)).paint(classes, HANDWRITING)
    return classes


def _mask_name(sheet: Sheet) -> str:
    return f"{sheet.stem}.png"


def _mask_entry(sheet: Sheet) -> dict[str, Any]:
    return {
        "mask": _mask_name(sheet),
        "page": sheet.labelled.file_name,
        "status": str(sheet.page.status),
        "complete": sheet.page.is_complete,
        "marks": [mark_facts(cited) for cited in sheet.labelled.cited],
    }


def write_masks(run: Export, out: Path) -> None:
    """Indexed PNGs: 0 paper, 1 print, 2 handwriting. Ink that the user called a stain is paper."""

    def write(sheet: Sheet, progress: Progress) -> None:
        review = Review.of(run.project, sheet.page, progress=progress)
        image = Pillow.fromarray(_classes(review, sheet.labelled.marks))
        image.putpalette([value for colour in CLASSES.values() for value in colour])
        image.save(scratch / _mask_name(sheet))

    with whole_folder(out, [_mask_name(sheet) for sheet in run.sheets]) as scratch:
        entries = [_mask_entry(sheet) for sheet, _ in run.each_sheet(write)]
        write_json(scratch / "masks.json", run.provenance | {"classes": list(CLASSES), "masks": entries})


def write_crops(run: Export, out: Path) -> None:
    """A PNG of each mark, and a table of them."""
    provenance = run.provenance

    def write(sheet: Sheet, progress: Progress) -> list[dict[str, Any]]:
        if not sheet.labelled.marks:
            return []
        image = load_scan(sheet.page).image
        rows = []
        for number, cited in enumerate(sheet.labelled.cited, 1):
            progress(0, "")  # Only so that it can be cancelled.
            box = cited.mark.box.grown(MARGIN).within(sheet.page.box)
            if box.area:
                file = f"{sheet.stem}-{number:03}.png"
                write_image(scratch / file, image[box.slices], durable=False)
                rows.append({"file": file} | sheet.table_row(cited, provenance))
        return rows

    with whole_folder(out) as scratch:
        rows = [row for _, of_sheet in run.each_sheet(write) for row in of_sheet]
        write_text(scratch / "crops.csv", csv_text(rows, ("file", *run.columns), run.options.dialect))
