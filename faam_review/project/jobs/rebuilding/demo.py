"""The demo volume: simulated pages. Some boxes are missing and some are wrong, and the last page has none."""

from pathlib import Path

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations.coco import coco_document
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.files.authorship import names_us
from faam_review.formats.files.guard import check_output_folder
from faam_review.formats.files.writing import whole, write_json
from faam_review.learning.simulator import engraver
from faam_review.learning.simulator.chance import Rng
from faam_review.learning.simulator.page import SimulatedPage, simulate
from faam_review.learning.simulator.pens import Pen, choose_pen
from faam_review.vision.page.paper import rescale

BOXES = "rough-boxes.json"
PAGES = 4
SPACE = 16
"""Pixels a staff space."""
PAPER = np.array([0.73, 0.83, 0.87])
"""The shares of blue, green and red light that it gives back."""
BLACK = 22
"""The grey level of the print."""
MEDIA = ("soft pencil", "pencil", "crayon", "coloured ink")
MARKS_A_PAGE = 36
MISSING_BOXES = 2
ROOM = (4, 10)
"""The fewest and the most pixels between a mark and its rough box."""
JPEG_QUALITY = 80
ABOUT = {"info": {"description": "Simulated pages with rough boxes, some of them wrong on purpose."}}


def _pen_of(rng: Rng, medium: str) -> Pen:
    while (pen := choose_pen(rng, bitonal=False)).medium != medium:
        pass
    return pen


def _page(rng: Rng, pens: list[Pen]) -> SimulatedPage:
    engraved = cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR)
    printed = rescale(engraved, SPACE / engraver.SPACE) * PAPER + BLACK
    return simulate(rng, printed.astype(np.uint8), SPACE, marks=MARKS_A_PAGE, pens=pens, blemishes=False)


def _roughly_boxed(rng: Rng, name: str, page: SimulatedPage) -> LabelledPage:
    height, width = page.handwriting.shape
    boxes = [Pixels.of_mask(mark.mask, mark.x, mark.y).box.grown(rng.uniform(*ROOM)) for mark in page.marks]
    x, y = (rng.uniform(0.2, 0.8, 2) * (width, height)).astype(int).tolist()
    wrong = Box(x, y, x + 5 * SPACE, y + 3 * SPACE)
    on_page = (box.within(Box(0, 0, width, height)) for box in [*boxes[MISSING_BOXES:], wrong])
    return LabelledPage(name, (width, height), [Mark.of(box, Origin.IMPORTED) for box in on_page])


def build_demo(out: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    pens = [_pen_of(rng, medium) for medium in MEDIA]
    names = [f"simulated-{number}.jpg" for number in range(1, PAGES + 1)]
    # A JPEG does not tell who made it, but the boxes beside it do.
    is_earlier_demo = names_us(out / BOXES)
    check_output_folder(out, [BOXES] if is_earlier_demo else [BOXES, *names])
    boxed = []
    for name in names:
        page = _page(rng, pens)
        _, jpeg = cv2.imencode(".jpg", page.image, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
        with whole(out / name, guarded=not is_earlier_demo) as scratch:
            scratch.write_bytes(jpeg.tobytes())
        boxed.append(_roughly_boxed(rng, name, page))
    write_json(out / BOXES, coco_document(GroundTruth(boxed[:-1], rest=ABOUT), {"version": 1}))
