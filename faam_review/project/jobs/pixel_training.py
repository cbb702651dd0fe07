"""Teach the methods that learn from pixels: the `pixels` separator and the `cnn` binarizer."""

import hashlib
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import folded
from faam_review.formats.files.writing import whole
from faam_review.formats.models.bundles import write_bundle
from faam_review.formats.scans import find_scans, read_scan
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.method_files import EXAMPLES_FORMAT, EXAMPLES_VERSION
from faam_review.project.store.project import Project
from faam_review.vision.binarizers.cnn import WEIGHTS
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.mending import FINE
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixels import WIDEST, inked, windows

MOST_EXAMPLES = 80_000
MOST_PAGES = 20
ADAPTING_STEPS = 300


def pixel_examples(flat: Image, written: Mask, printed: Mask, most: int) -> tuple[Array, Mask]:
    """Windows round inked pixels, in their true proportions but for at least a tenth of handwriting."""
    rng, ink = np.random.default_rng(0), inked(flat)
    sides = [np.flatnonzero(ink & written), np.flatnonzero(ink & printed & ~written)]
    first = min(len(sides[0]), max(most // 10, most * len(sides[0]) // max(len(sides[0]) + len(sides[1]), 1)))
    counts = first, min(len(sides[1]), most - first)
    chosen = np.concatenate([rng.choice(side, count, replace=False) for side, count in zip(sides, counts, strict=True)])
    return windows(flat, WIDEST)[np.unravel_index(chosen, ink.shape)], np.arange(len(chosen)) < first


def _of_page(project: Project, page: Page, most: int, progress: Progress) -> tuple[Array, Mask]:
    scan, pipeline = load_scan(page), replace(project.settings.pipeline(page), separator=Network())
    review = Review.of(
        project, page, analyse_page(project, page, pipeline, progress, lambda _: scan), pipeline=pipeline
    )
    placed = pipeline.place(scan)
    flat = placed.flat_at(FINE)
    truth = review.truth
    said = truth.corrections

    def fine(pixels: Pixels) -> Mask:
        return cv2.resize(pixels.mask(page.box).view(np.uint8) * np.uint8(255), flat.shape[1::-1]) > 100

    printed = Pixels.union(said.get(label, Pixels()) for label in (Label.PRINT, Label.STAIN)).grown(
        round(0.1 * placed.space)
    )
    if truth.complete:
        printed |= Pixels.of_box(page.box) - truth.regions - truth.unsure - said.get(Label.LEFT_OUT, Pixels())
    return pixel_examples(flat, fine(review.confirmed), fine(printed), most)


def learn_examples(project: Project, volume: str | None, progress: Progress = silent) -> str:
    """Gather the labelled pixels of a volume, or of all, into a file, and return its name."""
    pages = [page for page in project.pages() if page.is_labelled and volume in (None, page.volume)]
    pages = sorted(pages, key=lambda page: (not page.status.is_finished or not page.marks, -page.marks))[:MOST_PAGES]
    found = for_pages(
        pages, lambda page, report: _of_page(project, page, MOST_EXAMPLES // len(pages), report), progress
    )[0]
    written = np.concatenate([np.zeros(0, bool), *(part[1] for _, part in found)])
    if written.all() or not written.any():
        raise ReviewError(
            "The examples need both handwriting and print. Label some of each with the brush, or finish a page."
        )
    examples = np.concatenate([part[0] for _, part in found])
    file = project.models.place_for(
        f"examples-{hashlib.sha256(examples.tobytes() + written.tobytes()).hexdigest()[:8]}.zip"
    )
    about = {"format": EXAMPLES_FORMAT, "version": EXAMPLES_VERSION}
    write_bundle(file, about, {"windows": examples, "written": written}, guarded=False)
    return file.name


def adapt_binarizer(project: Project, masks: Path, progress: Progress = silent) -> str:
    """Train the `cnn` further on masks that are named like the project's scans. Returns the new weights' name."""
    if not (find_spec("torch") and find_spec("onnx")):
        raise ReviewError("Adapting the network needs PyTorch: install faam-review with the extra 'train'.")
    from faam_review.learning.networks.binarizer_pages import InkPage
    from faam_review.learning.networks.binarizer_training import train_binarizer

    named, pages = {folded(Path(page.name).stem): page for page in project.pages()}, []
    given = find_scans([masks])[0]
    for mask in given[:MOST_PAGES]:
        if (page := named.get(folded(Path(mask.name).stem))) and page.scan.path != mask.path:
            progress(0, "Reading the masks")
            if (mask.width, mask.height) != (page.width, page.height):
                raise ReviewError(f"{mask.path} is not the size of {page.name}.")
            placed = project.settings.pipeline(page).place(load_scan(page))
            pages.append(InkPage.of(placed, Scan(read_scan(mask)).grey() < 128))
    if not pages:
        raise ReviewError(
            f"{masks} has no mask that is named like a scan of the project. Masks are black ink on white."
        )
    project.protect([mask.path for mask in given], "a corrected mask")
    project.models.check_folder()
    weights = train_binarizer(pages, ADAPTING_STEPS, WEIGHTS, stretch(progress, 0.05, 1))
    # The name stands for the weights in the keys of the cache, which all projects share.
    file = project.models.place_for(f"ink-{hashlib.sha256(weights).hexdigest()[:8]}.onnx")
    with whole(file, guarded=False) as scratch:
        scratch.write_bytes(weights)
    return file.name
