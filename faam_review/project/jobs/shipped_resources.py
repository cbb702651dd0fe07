"""Rebuild what is shipped in `resources`, apart from the network: the starter models and the demo volume."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Truth
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.formats.annotations.coco import coco_document
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.files.authorship import names_us
from faam_review.formats.files.guard import check_output_folder
from faam_review.formats.files.writing import whole, write_json
from faam_review.formats.models.svm import SHIPPED, write_model
from faam_review.formats.scans import find_scans, pages_of, read_scan
from faam_review.learning.networks.separator_tiles import STORED_SPACE, Print
from faam_review.learning.simulator import engraver
from faam_review.learning.simulator.page import simulate
from faam_review.learning.simulator.pens import choose_pen
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.starters import real_stage, simulated_stage
from faam_review.learning.svm.thesis import fit_thesis
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import content_key
from faam_review.project.store.project import Project
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse

DEMO_BOXES = "rough-boxes.json"
DEMO_PAGES = 4
DEMO_SPACE = 16
DEMO_PAPER = np.array([0.73, 0.83, 0.87])
DEMO_PENS = ("soft pencil", "pencil", "crayon", "coloured ink")


def unmarked_scans(paths: Sequence[Path], leave_out: Sequence[str]) -> Iterator[Image]:
    for scan in find_scans(paths)[0]:
        if not scan.name.startswith(tuple(leave_out)):
            yield Scan(read_scan(scan)).image


def masked_scans(folder: Path) -> list[tuple[Image, Mask]]:
    def read(path: Path) -> Scan:
        return Scan(read_scan(pages_of(path)[0]))

    if not (scans := sorted(folder.glob("*_source.png"))):
        raise ReviewError(f"{folder} has no files named like X_source.png.")
    return [
        (read(path).image, read(path.with_name(path.name.replace("_source", "_target"))).grey() < 128) for path in scans
    ]


def simulated_samples(prints: Sequence[Print], pages: int, progress: Progress) -> Samples:
    parts = []
    for seed in range(pages):
        progress(seed / pages, "Simulating pages")
        rng = np.random.default_rng((1, seed))
        source = prints[int(rng.integers(len(prints)))]
        top = rng.integers(max(len(source.image) - 1000, 1))
        page = simulate(
            rng, source.image[top : top + 1000, :1700], STORED_SPACE, marks=int(rng.choice([2, 10, 30, 50])),
            furniture=int(rng.choice([0, 10, 25])), bitonal=source.bitonal,
        )  # fmt: skip
        truth = Truth(exact=Pixels.of_mask(page.handwriting).grown(2), complete=True)
        parts.append(page_samples(analyse(Scan(page.image), Pipeline()), truth))
    return Samples.joined(parts)


def build_starters(project: Project, simulated: Samples, out: Path, progress: Progress) -> None:
    """`project` has the real, labelled pages."""
    pages = [page for page in project.pages() if page.is_complete]
    seen = {"seen": [content_key(page.scan) for page in pages]}
    for done, (family, file) in enumerate(SHIPPED.items()):
        recipe = Recipe.of(project, family)
        found = for_pages(pages, recipe.samples, stretch(progress, done / 2, (done + 1) / 2))[0]
        samples = Samples.joined([part for _, part in found])
        model = fit_thesis(samples, recipe.svm) if recipe.fixed else real_stage(simulated_stage(simulated), samples)
        write_model(out / file, Model(family, model.stages, seen))


def build_demo(out: Path, seed: int) -> None:
    """Simulated pages. Some boxes are missing and some are wrong, and the last page has none."""
    rng, pages = np.random.default_rng(seed), []
    pens = [next(pen for _ in range(999) if (pen := choose_pen(rng, False)).medium == medium) for medium in DEMO_PENS]
    names = [f"simulated-{number}.jpg" for number in range(1, DEMO_PAGES + 1)]
    # A JPEG does not tell who made it, but the boxes beside it do.
    is_earlier_demo = names_us(out / DEMO_BOXES)
    check_output_folder(out, [DEMO_BOXES] if is_earlier_demo else [DEMO_BOXES, *names])
    for number, name in enumerate(names, 1):
        printed = rescale(cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR), DEMO_SPACE / engraver.SPACE)
        printed, (height, width) = (printed * DEMO_PAPER + 22).astype(np.uint8), printed.shape[:2]
        page = simulate(rng, printed, DEMO_SPACE, marks=36, pens=pens, blemishes=False)
        with whole(out / name, guarded=not is_earlier_demo) as scratch:
            scratch.write_bytes(cv2.imencode(".jpg", page.image, [cv2.IMWRITE_JPEG_QUALITY, 80])[1].tobytes())
        boxes = [Pixels.of_mask(mark.mask, mark.x, mark.y).box.grown(rng.uniform(4, 10)) for mark in page.marks]
        x, y = (rng.uniform(0.2, 0.8, 2) * (width, height)).astype(int).tolist()
        rough = [*boxes[2:], Box(x, y, x + 5 * DEMO_SPACE, y + 3 * DEMO_SPACE)]
        marks = [Mark.of(box.within(Box(0, 0, width, height)), Origin.IMPORTED) for box in rough]
        if number < DEMO_PAGES:
            pages.append(LabelledPage(name, (width, height), marks))
    about = {"info": {"description": "Simulated pages with rough boxes, some of them wrong on purpose."}}
    write_json(out / DEMO_BOXES, coco_document(replace(GroundTruth(pages), rest=about), {"version": 1}))
