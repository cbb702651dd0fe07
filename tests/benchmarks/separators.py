"""Pixel F1 of the separators on simulated marks: python -m tests.benchmarks.separators [PART...]"""

import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.core.progress import silent
from faam_review.formats.models.svm import starter
from faam_review.learning.pixel_classifier import fit_pixels
from faam_review.learning.simulator.page import simulate
from faam_review.learning.simulator.pens import choose_pen
from faam_review.project.jobs.pixel_training import MOST_EXAMPLES, pixel_examples
from faam_review.project.store.method_files import with_files
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.mending import FINE
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixels import ByPixels, inked, windows
from tests.benchmarks.common import UNSEEN_CLEAN
from tests.support.copies import another_copy
from tests.support.data import SCORES

MEDIA = {"pencil": ("pencil", "soft pencil"), "colour": ("crayon", "coloured ink")}
SEEDS = (100, 101, 102)


@cache
def clean_pages(names=UNSEEN_CLEAN):
    scans = [
        Scan(cv2.imread(str(path))) for path in sorted((SCORES / "clean").iterdir()) if path.name.startswith(names)
    ]
    return [Scan(rescale(scan.image, min(FINE / scan.space, 1))) for scan in scans]


def pens_of(rng, media):
    return [next(pen for _ in range(999) if (pen := choose_pen(rng, False)).medium == medium) for medium in media]


def marked(rng, clean, pens):
    """The page, its true handwriting, and where its print is not."""
    page = simulate(rng, clean.image, clean.space, marks=60, pens=pens, blemishes=False)
    while np.ptp(page.image[::9, ::9], axis=2).max() == 0:  # The simulator now and then scans in grey.
        page = simulate(rng, clean.image, clean.space, marks=60, pens=pens, blemishes=False)
    return page.image, page.handwriting, clean.whole().flat_grey() > 255 * (1 - 0.3 * clean.depth)


def counts(image, truth, free, separator):
    """Through the whole pipeline, as `detect --masks` gives it."""
    pipeline, began = with_files(Pipeline(separator=separator), None), time.perf_counter()
    analysis = analyse(scan := Scan(image), pipeline)
    found = Pixels.union(p.pixels for p in predict(analysis, starter(pipeline.family).margins(analysis.features))).mask(
        scan.box
    )
    return np.array(
        [(found & truth & free).sum(), (found & free).sum(), (truth & free).sum(), time.perf_counter() - began]
    )


def f1(total):
    return 2 * total[0] / max(total[1] + total[2], 1)


def pairs(work):
    print("On handwriting that does not lie on print, 5 clean pages that the network never saw")
    for medium, media in MEDIA.items():
        totals = {}
        for seed, (at, clean) in product(SEEDS, enumerate(clean_pages())):
            rng, copy = np.random.default_rng((seed, at)), str(work / f"{medium}-{seed}-{at}.png")
            cv2.imwrite(copy, another_copy(rng, clean.image, clean.space))
            page = marked(rng, clean, pens_of(rng, media))
            for separator in (
                Network(),
                Compare(copy),
                *([Colour(), Combined(copy=copy)] if medium == "colour" else []),
            ):
                totals.setdefault(separator.name, []).append(counts(*page, separator))
        for name, found in totals.items():
            each = " ".join(f"{f1(one):.2f}" for one in found)
            print(
                f"{medium:8}{name:10} F1 {f1(sum(found)):.3f}  ({each})  {np.mean(found, 0)[3]:.1f} s a page",
                flush=True,
            )


def refusals(work):
    pages, refused = clean_pages(), 0
    for at, clean in enumerate(pages):
        cv2.imwrite(other := str(work / f"other-{at}.png"), pages[at - 1].image)
        try:
            with_files(Pipeline(separator=Compare(other)), None).separator(clean, silent)
        except ReviewError:
            refused += 1
    print(f"Another page as the copy: {refused} of {len(pages)} refused")


def volume(media, seed):
    """Two pages of one real edition with the same pens. The scanner's tones may differ."""
    rng = np.random.default_rng(seed)
    pens = pens_of(rng, media)
    return [marked(rng, clean, pens) for clean in clean_pages(("clean-sporck",))]


def at_fine(image, truth):
    flat = Scan(image).flat_at(FINE)
    return flat, cv2.resize(truth.view(np.uint8) * np.uint8(255), flat.shape[1::-1]) > 127


def examples_of(page, count=MOST_EXAMPLES):
    flat, truth = at_fine(*page[:2])
    return pixel_examples(flat, truth, ~truth, count)


def pixels(work):
    for medium, media in MEDIA.items():
        found = []
        for taught, tested in (volume(media, seed) for seed in SEEDS):
            judge = fit_pixels(*examples_of(taught), ByPixels())
            found.append(counts(*tested, ByPixels(judge=lambda judge=judge: judge)))
        each = " ".join(f"{f1(one):.2f}" for one in found)
        print(f"{medium:8}pixels     F1 {f1(sum(found)):.3f}  ({each})  {np.mean(found, 0)[3]:.1f} s a page")


def paper(work):
    """The classifier alone, on 20,000 inked pixels of the other page."""
    taught, tested = volume(("crayon", "soft pencil"), SEEDS[-1])
    (flat, truth), rng = at_fine(*tested[:2]), np.random.default_rng(0)
    at = np.unravel_index(rng.choice(np.flatnonzero(inked(flat)), 20_000), truth.shape)

    def score(examples, settings):
        found = fit_pixels(*examples, settings)(windows(flat, 9)[at]) > 0.5
        return f"{f1([(found & truth[at]).sum(), found.sum(), truth[at].sum()]):.3f}"

    print("Windows of 1, 3, 5, 7 and 9")
    for classifier, count in (("nearest neighbours", 6000), ("random forest", 6000), ("random forest", 80_000)):
        examples = examples_of(taught, count)
        print(
            f"{classifier:20}{count:8,}",
            *(score(examples, ByPixels(w, classifier=classifier)) for w in (1, 3, 5, 7, 9)),
        )
    print("100, 1,000, 10,000 and 40,000 examples")
    for resampling in ("none", "undersampling", "SMOTE"):
        settings = replace(ByPixels(), resampling=resampling)
        print(f"{resampling:28}", *(score(examples_of(taught, n), settings) for n in (100, 1000, 10_000, 40_000)))


def main():
    parts = {part.__name__: part for part in (pairs, refusals, pixels, paper)}
    with tempfile.TemporaryDirectory() as work:
        for name in sys.argv[1:] or parts:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
