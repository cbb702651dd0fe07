"""Train the methods that learn from pixels: the `pixels` separator and the `cnn` binarizer."""

import hashlib
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import folded
from faam_review.formats.files.writing import whole
from faam_review.formats.models.bundles import write_bundle
from faam_review.formats.scans import find_scans, read_scan
from faam_review.learning.pixel_examples import PixelExamples
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analyse_page, load_scan
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.method_files import EXAMPLES_FORMAT, EXAMPLES_VERSION
from faam_review.project.store.project import Project
from faam_review.vision.binarizers.cnn import WEIGHTS
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.network import Network

MOST_PAGES = 20
"""Each must be read and analysed while the user waits."""
PRINT_HALO = 0.1
"""Staff spaces round a correction that count as print too, so that the blurred edges of print are learnt."""
MASK_INK = 128
"""In a user's mask, greys below this are ink."""
ADAPTING_STEPS = 300
"""Of the optimiser. The network starts from the shipped weights, so it needs few."""


def _known_print(review: Review, space: float) -> Pixels:
    """Where people have said that any ink is no handwriting."""
    truth = review.truth
    corrected = Pixels.union(truth.corrections.get(label, Pixels()) for label in (Label.PRINT, Label.STAIN))
    printed = corrected.grown(round(PRINT_HALO * space))
    if truth.complete:
        left_out = truth.corrections.get(Label.LEFT_OUT, Pixels())
        printed |= Pixels.of_box(review.page.box) - truth.regions - truth.unsure - left_out
    return printed


def _examples_of_page(project: Project, share: float, page: Page, progress: Progress) -> PixelExamples:
    scan = load_scan(page)
    # The page's own separator may be the one that is to be trained.
    pipeline = replace(project.settings.pipeline(page), separator=Network())
    analysis = analyse_page(project, page, pipeline, progress, lambda _: scan)
    review = Review.of(project, page, analysis, pipeline=pipeline)
    placed = pipeline.place(scan)
    doubted = analysis.components.pixels(np.flatnonzero(analysis.components.cut_off))
    written = review.confirmed.mask(page.box)
    printed = _known_print(review, placed.space).mask(page.box)
    return PixelExamples.of(placed, written, printed, doubted.mask(page.box), share)


def _best_labelled(project: Project, volume: str | None) -> list[Page]:
    """Finished pages with marks first, and of those the ones with most."""

    def rank(page: Page) -> tuple[bool, int]:
        return page.status.is_finished and page.marks > 0, page.marks

    pages = [page for page in project.pages() if page.is_labelled and volume in (None, page.volume)]
    return sorted(pages, key=rank, reverse=True)[:MOST_PAGES]


def _name_for(content: bytes) -> str:
    """A file's name stands for its content in the keys of the cache, which all projects share."""
    return hashlib.sha256(content).hexdigest()[:8]


def learn_examples(project: Project, volume: str | None, progress: Progress = silent) -> str:
    """Gather the labelled pixels of a volume, or of all, into a file, and return its name."""
    pages = _best_labelled(project, volume)
    found, _ = for_pages(pages, partial(_examples_of_page, project, 1 / max(len(pages), 1)), progress)
    examples = PixelExamples.joined([part for _, part in found]) if found else None
    if examples is None or examples.written.all() or not examples.written.any():
        raise ReviewError(
            "The examples need both handwriting and print. Make some marks and reject some print, or finish a page."
        )
    content = b"".join(array.tobytes() for array in examples.arrays.values())
    file = project.models.place_for(f"examples-{_name_for(content)}.zip")
    about = {"format": EXAMPLES_FORMAT, "version": EXAMPLES_VERSION}
    write_bundle(file, about, examples.arrays, guarded=False)
    return file.name


def adapt_binarizer(project: Project, masks: Path, progress: Progress = silent) -> str:
    """Train the `cnn` further on masks that are named like the project's scans. Returns the new weights' name."""
    if not (find_spec("torch") and find_spec("onnx")):
        raise ReviewError("Adapting the network needs PyTorch: install faam-review with the extra 'train'.")
    from faam_review.learning.networks.binarizer.pages import InkPage
    from faam_review.learning.networks.binarizer.training import adapted_binarizer

    by_stem = {folded(Path(page.name).stem): page for page in project.pages()}
    given, _ = find_scans([masks])
    pages = []
    for mask in given[:MOST_PAGES]:
        page = by_stem.get(folded(Path(mask.name).stem))
        if page is None or page.scan.path == mask.path:
            continue
        progress(0, "Reading the corrected pictures")
        if mask.size != page.scan.size:
            raise ReviewError(f"{mask.path} is not the size of {page.name}.")
        placed = project.settings.pipeline(page).place(load_scan(page))
        ink = Scan(read_scan(mask)).grey() < MASK_INK
        pages.append(InkPage.of(placed, ink))
    if not pages:
        raise ReviewError(
            f"{masks} has no picture that is named like a scan of the project. Each must show black ink on white."
        )
    project.protect([mask.path for mask in given], "a corrected picture of the ink")
    project.models.check_folder()  # Before the training, not after it.
    weights = adapted_binarizer(pages, ADAPTING_STEPS, WEIGHTS, stretch(progress, 0.05, 1))
    file = project.models.place_for(f"ink-{_name_for(weights)}.onnx")
    with whole(file, guarded=False) as scratch:
        scratch.write_bytes(weights)
    return file.name
