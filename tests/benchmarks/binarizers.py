"""Pixel F1 and time of every binarizer: python -m tests.benchmarks.binarizers [PART...]. Needs the extra `train`.

`pages` is a dict from a name to a `TruePage`. A fold is a list of the names that are left out together.
"""

import warnings
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np
import torch
from PIL import Image

from faam_review.core.arrays import Mask
from faam_review.core.pixels import Pixels
from faam_review.learning.measures.scoring import Tally
from faam_review.learning.networks.binarizer.pages import InkPage, density_of, mixture, spoil
from faam_review.learning.networks.binarizer.training import (
    adapted_binarizer,
    patches,
    train_binarizer,
    train_patch_network,
)
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.cnn import WEIGHTS, Cnn
from faam_review.vision.binarizers.sauvola import Sauvola
from faam_review.vision.binarizers.tuning import tune
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from tests.benchmarks.accuracy import Bench
from tests.benchmarks.common import WORK, chosen_parts, source, tally_line, timed, true_boxes
from tests.support.data import DATA, SCORES

YEARS = (("2009", "2011", "2013"), ("2010", "2012", "2014"))
"""The two folds of DIBCO's contests."""
CLASSICAL = [name for name in BINARIZERS if name != "cnn"]
LEFT_OUT_YEARS = ("2012", "2013")
"""Of the training of the cnn binarizer, which is too slow for two folds."""
DAMAGED_COPIES = 2
FOLD_PAGES = 2000
"""Training pages that are made from the other years."""
FOLD_STEPS = 6000
"""Of training the cnn binarizer from nothing."""
ADAPT_STEPS = 300
"""Of adapting the shipped one, as many as `faam-review adapt` takes."""
PATCH_STEPS = 1200
"""Of training the patch network."""
PATCH_PIXELS = 40_000
"""Pixels of a page on which the patch network is scored. It is too slow for all of them."""
PATCH_BATCH = 500
SCRIBBLES = 5
"""Simulated strokes through ink, and as many on paper."""
LEAST_INK = 0.03
"""The share of a true box that must be ink for its pencil to count as kept."""


class TruePage(NamedTuple):
    scan: Scan
    ink: Mask


def f1(ink, truth):
    total = np.count_nonzero(ink) + np.count_nonzero(truth)
    return 2 * np.count_nonzero(ink & truth) / max(total, 1)


@cache
def dibco_pages():
    """Their names begin with the year."""
    pages = {}
    for path in sorted((DATA / "dibco").glob("*_source.png")):
        name = path.name[len("DIBCO") :].removesuffix("_source.png")
        target = cv2.imread(str(path).replace("_source", "_target"), cv2.IMREAD_GRAYSCALE)
        pages[name] = TruePage(Scan(cv2.imread(str(path))), target < 128)
    return pages


def dibco_folds():
    return [[name for name in dibco_pages() if name.startswith(years)] for years in YEARS]


def manuscript_pages():
    """The ink is whatever is opaque in any of a page's layers."""
    pages = {}
    for folder in sorted((DATA / "manuscripts").iterdir()):
        layers = [np.asarray(Image.open(path))[..., 3] > 0 for path in folder.glob("PIXEL_*")]
        scan = next(path for path in folder.iterdir() if not path.name.startswith("PIXEL_"))
        pages[folder.name] = TruePage(Scan(cv2.imread(str(scan))), np.any(layers, axis=0))
    return pages


def outside(fold, by_name):
    return [value for name, value in by_name.items() if name not in fold]


def say(title, scores, seconds, pixels):
    print(f"{title:24} F1 {np.mean(scores):.3f}   {seconds / (pixels / 1e6):6.3f} s a megapixel", flush=True)


def report(title, pages, binarizers):
    """`binarizers` has each page's own, which was chosen or trained without that page."""

    def score_all():
        # A new Scan, so that what the old one has cached does not shorten the time.
        return [f1(binarizers[name](Scan(page.scan.image)), page.ink) for name, page in pages.items()]

    seconds, scores = timed(score_all)
    say(title, scores, seconds, sum(page.scan.box.area for page in pages.values()))


def classical(pages, folds):
    """Each method, with the settings of its grid that do best on the other folds."""
    for method in CLASSICAL:
        scores = {
            candidate: {name: f1(candidate(page.scan), page.ink) for name, page in pages.items()}
            for candidate in BINARIZERS[method].candidates()
        }
        binarizers = {}
        for fold in folds:
            elsewhere = {candidate: sum(outside(fold, by_page)) for candidate, by_page in scores.items()}
            binarizers |= dict.fromkeys(fold, max(elsewhere, key=elsewhere.get))
        report(method, pages, binarizers)


def patch_ink(network, page, y, x):
    """Whether the patch network takes each of the given pixels for ink."""
    around = torch.from_numpy(patches(page, y, x)).contiguous(memory_format=torch.channels_last)
    with torch.no_grad():
        logits = torch.cat([network(batch) for batch in around.split(PATCH_BATCH)])
    return logits.argmax(1).numpy() > 0


def patch_network(pages, folds):
    prepared = {name: InkPage.of(*page) for name, page in pages.items()}
    rng = np.random.default_rng(0)
    scores = []
    all_seconds = 0
    for fold in folds:
        network = train_patch_network(outside(fold, prepared), PATCH_STEPS)
        for name in fold:
            page = prepared[name]
            y, x = rng.integers(page.ink.shape, size=(PATCH_PIXELS, 2)).T
            seconds, ink = timed(patch_ink, network, page, y, x)
            all_seconds += seconds
            scores.append(f1(ink, page.ink[y, x]))
    say("patch network", scores, all_seconds, len(pages) * PATCH_PIXELS)


def dibco():
    print("DIBCO, odd and even years left out in turn")
    classical(dibco_pages(), dibco_folds())
    patch_network(dibco_pages(), dibco_folds())


def damaged(pages):
    """Each page `DAMAGED_COPIES` times, with the simulator's damage, and the page before it showing through."""
    rng = np.random.default_rng(1)
    tones = {name: page.scan.image / np.float32(255) for name, page in pages.items()}
    copies = {}
    for name, before in zip(pages, np.roll(list(pages), 1), strict=True):
        verso = density_of(tones[before], pages[before].ink, pages[name].ink.shape)
        for copy in range(DAMAGED_COPIES):
            ink = pages[name].ink.copy()
            copies[f"{name} {copy}"] = TruePage(Scan(spoil(rng, tones[name].copy(), ink, verso)), ink)
    return copies


def dibco_shipped():
    """On the one year that the shipped network has never seen."""
    pages = {name: page for name, page in dibco_pages().items() if name.startswith("2012")}
    report("2012: cnn, shipped", pages, dict.fromkeys(pages, Cnn()))


def dibco_cnn():
    """A network that is trained anew without two years."""
    pages = {name: page for name, page in dibco_pages().items() if name.startswith(LEFT_OUT_YEARS)}
    file = WORK / "dibco-left-out.onnx"
    if not file.exists():
        others = [(page.scan.image, page.ink) for page in outside(pages, dibco_pages())]
        file.write_bytes(train_binarizer(mixture(others, seed=0, count=FOLD_PAGES), FOLD_STEPS))
    for title, tested in (("left out", pages), ("damaged", damaged(pages))):
        for binarizer in (Cnn(weights=file.name, folder=WORK), Sauvola()):
            report(f"{title}: {binarizer.name}", tested, dict.fromkeys(tested, binarizer))


def manuscripts():
    print("Manuscripts, each page left out")
    pages = manuscript_pages()
    folds = [[name] for name in pages]
    classical(pages, folds)
    patch_network(pages, folds)


def manuscripts_cnn():
    pages = manuscript_pages()
    report("manuscripts: cnn, shipped", pages, dict.fromkeys(pages, Cnn()))
    prepared = {name: InkPage.of(*page) for name, page in pages.items()}
    binarizers = {}
    for number, name in enumerate(pages):
        file = WORK / f"manuscripts-{number}.onnx"
        if not file.exists():
            file.write_bytes(adapted_binarizer(outside([name], prepared), ADAPT_STEPS, WEIGHTS))
        binarizers[name] = replace(Cnn.adapted(file.name), folder=WORK)
    report("manuscripts: cnn, adapted", pages, binarizers)


def scribbles(rng, where, space, length):
    """Level strokes, `length` staff spaces long, whose middles lie on random pixels of the mask `where`."""
    reach = length / 2 * space
    middles = rng.choice(np.argwhere(where), SCRIBBLES)
    return [Pixels.of_line([(x - reach, y), (x + reach, y)], 0.7 * space) for y, x in middles]


def bare_paper(page):
    """What lies two staff spaces or more from any ink."""
    side = int(4 * page.scan.space)
    return cv2.dilate(page.ink.view(np.uint8), np.ones((side, side), np.uint8)) == 0


def tuning():
    """Among the classical methods, since the shipped network has seen these pages."""
    rng = np.random.default_rng(0)
    candidates = [candidate for method in CLASSICAL for candidate in BINARIZERS[method].candidates()]
    rows = []
    for page in dibco_pages().values():
        keep = scribbles(rng, page.ink, page.scan.space, length=8)
        drop = scribbles(rng, bare_paper(page), page.scan.space, length=2)
        seconds, ranked = timed(tune, Scan(page.scan.image), keep, drop, candidates)
        proposed, _ = ranked[0]
        scores = {candidate: f1(candidate(page.scan), page.ink) for candidate in candidates}
        rows.append((scores[proposed], seconds, max(scores.values())))
    found, seconds, best = np.mean(rows, axis=0)
    print(f"tuning by example: F1 {found:.3f} in {seconds:.1f} s; best of the grid {best:.3f}")


def marks():
    """Mark-level F1 on the marked scores under each binarizer as it comes, with each source left out of the SVM."""
    for method, binarizer in BINARIZERS.items():
        bench = Bench(Pipeline(binarizer()))
        starters = {name: bench.source_left_out(name) for name in set(map(source, bench.marked))}
        tallies = [bench.judged(page, starters[source(page)]) for page in bench.marked]
        print(tally_line(method, sum(tallies, Tally())), flush=True)


def pencil():
    """On the four pages of faint pencil: the true boxes that keep some ink, and the components a page."""
    paths = sorted(SCORES.glob("marked/hulahula-*"))
    for method, binarizer in BINARIZERS.items():
        kept = []
        components = []
        for path in paths:
            ink = binarizer()(Scan(cv2.imread(str(path))))
            kept += [ink[box.slices].mean() > LEAST_INK for box in true_boxes()[path.stem].marks]
            components.append(Pixels.of_mask(ink).connect()[0])
        print(f"{method:10} {sum(kept)} of {len(kept)}  {np.mean(components):,.0f}")


def main():
    warnings.simplefilter("ignore")
    WORK.mkdir(parents=True, exist_ok=True)
    for part in chosen_parts(dibco, dibco_shipped, dibco_cnn, manuscripts, manuscripts_cnn, tuning, marks, pencil):
        part()


if __name__ == "__main__":
    main()
