"""Pixel F1 of the separators on simulated marks: python -m tests.benchmarks.separators [PART...]"""

import tempfile
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.core.progress import silent
from faam_review.formats.models.svm import starter
from faam_review.learning.pixel_classifier import fit_pixels
from faam_review.learning.pixel_examples import MOST_EXAMPLES, PixelExamples
from faam_review.learning.simulator.page import SimulatedMark, simulate
from faam_review.learning.simulator.pens import choose_pen
from faam_review.project.store.files.method_files import with_files
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline, analyse
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.mending import FINE, certain
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixel_traits import inked
from faam_review.vision.separators.pixels import WIDEST, ByPixels, windows
from tests.benchmarks.common import UNSEEN_CLEAN, chosen_parts, timed
from tests.support.copies import another_copy
from tests.support.data import SCORES

MEDIA = {"pencil": ("pencil", "soft pencil"), "colour": ("crayon", "coloured ink")}
SEEDS = (100, 101, 102)
MARKS = 60
"""Simulated on each page."""
PRINT_EDGE = 0.3
"""Of the depth of a page's ink. A pixel of the clean page that is darker than this is print."""
TESTED_PIXELS = 20_000
"""Inked pixels on which the classifier alone is scored."""


class MarkedPage(NamedTuple):
    image: Image
    handwriting: Mask
    free: Mask
    """Where there is no print. Only these pixels are scored."""
    marks: list[SimulatedMark]


class Counts(NamedTuple):
    """Pixels of handwriting."""

    right: int
    found: int
    true: int

    @staticmethod
    def of(found, true):
        return Counts((found & true).sum(), found.sum(), true.sum())

    @property
    def f1(self):
        return 2 * self.right / max(self.found + self.true, 1)


@cache
def clean_pages(sources=UNSEEN_CLEAN):
    """Reduced to the separators' scale."""
    pages = []
    for path in sorted((SCORES / "clean").iterdir()):
        if path.name.startswith(sources):
            scan = Scan(cv2.imread(str(path)))
            pages.append(Scan(rescale(scan.image, min(FINE / scan.space, 1))))
    return pages


def pen_of(rng, medium):
    while True:
        pen = choose_pen(rng, bitonal=False)
        if pen.medium == medium:
            return pen


def pens_of(rng, media):
    return [pen_of(rng, medium) for medium in media]


def has_colour(image):
    return np.ptp(image[::9, ::9], axis=2).any()


def marked(rng, clean, pens):
    free = clean.whole().flat_grey() > 255 * (1 - PRINT_EDGE * clean.depth)
    while True:
        page = simulate(rng, clean.image, clean.space, marks=MARKS, pens=pens, blemishes=False)
        if has_colour(page.image):  # The simulator now and then scans in grey.
            return MarkedPage(page.image, page.handwriting, free, page.marks)


def found_handwriting(image, pipeline):
    """Through the whole pipeline, as `detect --masks` gives it."""
    scan = Scan(image)
    analysis = analyse(scan, pipeline)
    margins = starter(pipeline.family).margins(analysis.features)
    return Pixels.union(prediction.pixels for prediction in predict(analysis, margins)).mask(scan.box)


def measured(page, separator):
    """The seconds that a separator takes on a page, and its `Counts`."""
    pipeline = with_files(Pipeline(separator=separator), None)
    seconds, found = timed(found_handwriting, page.image, pipeline)
    return seconds, Counts.of(found & page.free, page.handwriting & page.free)


def report(medium, separator, measures):
    seconds, counts = zip(*measures, strict=True)
    total = Counts(*np.sum(counts, axis=0))
    each = " ".join(f"{page.f1:.2f}" for page in counts)
    print(f"{medium:8}{separator:10} F1 {total.f1:.3f}  ({each})  {np.mean(seconds):.1f} s a page", flush=True)


def separators_for(medium, copy):
    """By name. A + marks the paper's own form."""
    separators = {"network": Network(), "compare": Compare(copy), "compare+": Compare(copy, sift=False)}
    separators["combined"] = Combined(copy=copy)
    if medium == "colour":
        separators |= {"combined+": Combined(copy=copy, sift=False), "colour": Colour()}
    return separators


def pairs(work):
    print("On handwriting that does not lie on print, 5 clean pages that the network never saw")
    for medium, media in MEDIA.items():
        measures = defaultdict(list)
        for seed in SEEDS:
            for number, clean in enumerate(clean_pages()):
                rng = np.random.default_rng((seed, number))
                copy = str(work / f"{medium}-{seed}-{number}.png")
                cv2.imwrite(copy, another_copy(rng, clean.image, clean.space))
                page = marked(rng, clean, pens_of(rng, media))
                for name, separator in separators_for(medium, copy).items():
                    measures[name].append(measured(page, separator))
        for name in measures:
            report(medium, name, measures[name])


def refusals(work):
    pages = clean_pages()
    refused = 0
    for number, clean in enumerate(pages):
        other = str(work / f"other-{number}.png")
        cv2.imwrite(other, pages[number - 1].image)
        try:
            pipeline = with_files(Pipeline(separator=Compare(other)), None)
            pipeline.separator(clean, silent)
        except ReviewError:
            refused += 1
    print(f"Another page as the copy: {refused} of {len(pages)} refused")


def volume(media, seed):
    """Two pages of one real edition with the same pens. The scanner's tones may differ."""
    rng = np.random.default_rng(seed)
    pens = pens_of(rng, media)
    return [marked(rng, clean, pens) for clean in clean_pages(("clean-sporck",))]


def examples_of(page, count=MOST_EXAMPLES):
    """As from a finished page."""
    scan = Scan(page.image)
    doubted = Network()(scan, silent) > 127
    return PixelExamples.of(scan, page.handwriting, ~page.handwriting, doubted, share=count / MOST_EXAMPLES)


def trained(examples, settings):
    judge = fit_pixels(examples, settings)
    return replace(settings, judge=lambda: judge)


def pixels(work):
    for medium, media in MEDIA.items():
        measures = defaultdict(list)
        for seed in SEEDS:
            training, test = volume(media, seed)
            examples = examples_of(training)
            measures["pixels"].append(measured(test, trained(examples, ByPixels())))
            measures["pixels+"].append(measured(test, trained(examples, ByPixels(look=False))))
            measures["network"].append(measured(test, Network()))
        for name in measures:
            report(medium, name, measures[name])


def only(medium, page):
    """The page, with no handwriting but that in one medium."""
    handwriting = np.zeros_like(page.handwriting)
    for mark in page.marks:
        if mark.medium == medium:
            height, width = mark.mask.shape
            handwriting[mark.y : mark.y + height, mark.x : mark.x + width] |= mark.mask
    return page._replace(handwriting=handwriting)


def one_pen(work):
    """The examples say that crayon is wanted and pencil is not, or the reverse."""
    for wanted, other in (("crayon", "soft pencil"), ("soft pencil", "crayon")):
        measures = defaultdict(list)
        for seed in SEEDS:
            training, test = (only(wanted, page) for page in volume((wanted, other), seed))
            measures["pixels"].append(measured(test, trained(examples_of(training), ByPixels())))
            measures["network"].append(measured(test, Network()))
        for name in measures:
            report(f"{wanted} only ", name, measures[name])


def paper(work):
    """The experiments of Bell and Pugin 2019: the classifier alone, on inked pixels of the volume's other page."""
    training, test = volume(("crayon", "soft pencil"), SEEDS[-1])
    flat = Scan(test.image).flat_at(FINE)
    handwriting = cv2.resize(certain(test.handwriting), flat.shape[1::-1]) > 127
    chosen = np.random.default_rng(0).choice(np.flatnonzero(inked(flat)), TESTED_PIXELS)
    tested = np.unravel_index(chosen, handwriting.shape)

    def score(examples, settings):
        judge = fit_pixels(examples, replace(settings, look=False))
        found = judge(windows(flat, WIDEST)[tested]) > 0.5
        return f"{Counts.of(found, handwriting[tested]).f1:.3f}"

    print("Windows of 1, 3, 5, 7 and 9")
    for classifier, count in (("nearest neighbours", 6000), ("random forest", 6000), ("random forest", 80_000)):
        examples = examples_of(training, count)
        scores = [score(examples, ByPixels(window=side, classifier=classifier)) for side in (1, 3, 5, 7, 9)]
        print(f"{classifier:20}{count:8,}", *scores)

    print("100, 1,000, 10,000 and 40,000 examples")
    for resampling in ("none", "undersampling", "SMOTE"):
        settings = ByPixels(resampling=resampling)
        scores = [score(examples_of(training, count), settings) for count in (100, 1000, 10_000, 40_000)]
        print(f"{resampling:28}", *scores)


def main():
    with tempfile.TemporaryDirectory() as work:
        for part in chosen_parts(pairs, refusals, pixels, one_pen, paper):
            part(Path(work))


if __name__ == "__main__":
    main()
