"""Pixel F1 and time of every binarizer: python -m tests.benchmarks.binarizers [PART...]. Needs the extra `train`."""

import sys
import time
import warnings
from collections import Counter
from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import torch
from PIL import Image

from faam_review.core.pixels import Pixels
from faam_review.learning.networks.binarizer_pages import InkPage, mixture
from faam_review.learning.networks.binarizer_training import patches, train_binarizer, train_patch_network
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.cnn import WEIGHTS, Cnn
from faam_review.vision.binarizers.tuning import tune
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from tests.benchmarks.accuracy import Bench
from tests.benchmarks.common import WORK, source
from tests.support.data import DATA, SCORES, TRUTH, tool

YEARS = (("2009", "2011", "2013"), ("2010", "2012", "2014"))
CLASSICAL = [name for name in BINARIZERS if name != "cnn"]
FOLD_STEPS, ADAPT_STEPS, PATCH_STEPS, PATCH_PIXELS = 3000, 300, 1200, 40_000


def f1(ink, truth):
    return 2 * np.count_nonzero(ink & truth) / max(np.count_nonzero(ink) + np.count_nonzero(truth), 1)


@cache
def dibco_pages():
    return {
        path.name[5:13]: (Scan(cv2.imread(str(path))), cv2.imread(str(path).replace("_source", "_target"), 0) < 128)
        for path in sorted((DATA / "dibco").glob("*_source.png"))
    }


def manuscript_pages():
    pages = {}
    for folder in sorted((DATA / "manuscripts").iterdir()):
        layers = [np.asarray(Image.open(path))[..., 3] > 0 for path in folder.glob("PIXEL_*")]
        scan = next(path for path in folder.iterdir() if not path.name.startswith("PIXEL_"))
        pages[folder.name] = Scan(cv2.imread(str(scan))), np.any(layers, axis=0)
    return pages


def grid_scores(pages, name):
    return {
        one: {key: f1(one(scan), ink) for key, (scan, ink) in pages.items()} for one in BINARIZERS[name].candidates()
    }


def report(name, pages, methods):
    """`methods` has each page's binarizer, which was chosen or trained without that page."""
    began = time.perf_counter()
    scores = [f1(methods[key](Scan(scan.image)), ink) for key, (scan, ink) in pages.items()]
    megapixels = sum(scan.box.area for scan, _ in pages.values()) / 1e6
    print(
        f"{name:24} F1 {np.mean(scores):.3f}   {(time.perf_counter() - began) / megapixels:6.3f} s a megapixel",
        flush=True,
    )


def classical(pages, folds):
    for name in CLASSICAL:
        scores, methods = grid_scores(pages, name), {}
        for fold in folds:
            best = max(scores, key=lambda one, fold=fold: sum(v for key, v in scores[one].items() if key not in fold))
            methods |= dict.fromkeys(fold, best)
        report(name, pages, methods)


def patch_network(pages, folds):
    """Scored on a random sample of each page's pixels."""
    prepared, rng, scores, spent = (
        {key: InkPage.of(*page) for key, page in pages.items()},
        np.random.default_rng(0),
        [],
        0,
    )
    for fold in folds:
        network = train_patch_network([page for key, page in prepared.items() if key not in fold], PATCH_STEPS)
        for page in map(prepared.get, fold):
            y, x = rng.integers(page.ink.shape, size=(PATCH_PIXELS, 2)).T
            began = time.perf_counter()
            with torch.no_grad():
                batches = torch.from_numpy(patches(page, y, x)).contiguous(memory_format=torch.channels_last).split(500)
                ink = torch.cat([network(batch) for batch in batches]).argmax(1).numpy() > 0
            spent += time.perf_counter() - began
            scores.append(f1(ink, page.ink[y, x]))
    print(
        f"{'patch network':24} F1 {np.mean(scores):.3f}   {spent / len(pages) / PATCH_PIXELS * 1e6:6.3f} s a megapixel"
    )


def dibco_folds():
    return [[key for key in dibco_pages() if key.startswith(years)] for years in YEARS]


def dibco_cnn():
    pages, methods = dibco_pages(), {}
    for at, fold in enumerate(dibco_folds()):
        if not (file := WORK / f"dibco-{at}.onnx").exists():
            rest = [(scan.image, ink) for key, (scan, ink) in pages.items() if key not in fold]
            file.write_bytes(train_binarizer(mixture(rest, 0, 400), FOLD_STEPS))
        methods |= dict.fromkeys(fold, Cnn(weights=file.name, folder=WORK))
    report("dibco: cnn", pages, methods)


def dibco():
    print("DIBCO, odd and even years left out in turn")
    classical(dibco_pages(), dibco_folds())
    patch_network(dibco_pages(), dibco_folds())


def manuscripts():
    print("Manuscripts, each page left out")
    pages = manuscript_pages()
    classical(pages, [[key] for key in pages])
    patch_network(pages, [[key] for key in pages])


def manuscripts_cnn():
    pages, methods = manuscript_pages(), {}
    report("manuscripts: cnn, shipped", pages, dict.fromkeys(pages, Cnn()))
    prepared = {key: InkPage.of(*page) for key, page in pages.items()}
    for at, key in enumerate(pages):
        file = WORK / f"manuscripts-{at}.onnx"
        if not file.exists():
            others = [page for other, page in prepared.items() if other != key]
            file.write_bytes(train_binarizer(others, ADAPT_STEPS, WEIGHTS))
        methods[key] = replace(Cnn.adapted(file.name), folder=WORK)
    report("manuscripts: cnn, adapted", pages, methods)


def scribbles(rng, scan, ink):
    """Simulated: five short strokes through ink, and five on paper."""
    clear = cv2.dilate(ink.view(np.uint8), np.ones((int(4 * scan.space),) * 2, np.uint8)) == 0
    return [
        [
            Pixels.of_line([(x - reach * scan.space, y), (x + reach * scan.space, y)], 0.7 * scan.space)
            for y, x in rng.choice(np.argwhere(where), 5)
        ]
        for where, reach in ((ink, 4), (clear, 1))
    ]


def tuning():
    """Among the classical methods, since the shipped network has seen these pages."""
    rng, found, best, spent = np.random.default_rng(0), [], [], []
    candidates = [one for name in CLASSICAL for one in BINARIZERS[name].candidates()]
    for scan, ink in dibco_pages().values():
        keep, drop = scribbles(rng, scan, ink)
        began = time.perf_counter()
        proposed = tune(Scan(scan.image), keep, drop, candidates)[0][0]
        spent.append(time.perf_counter() - began)
        scores = {one: f1(one(scan), ink) for one in candidates}
        found.append(scores[proposed])
        best.append(max(scores.values()))
    print(f"tuning by example: F1 {np.mean(found):.3f} in {np.mean(spent):.1f} s; best of the grid {np.mean(best):.3f}")


def marks():
    """Mark-level F1 on the marked scores under each binarizer as it comes, with each source left out of the SVM."""
    for name, kind in BINARIZERS.items():
        bench = Bench(Pipeline(kind()))
        starters = {one: bench.source_left_out(one) for one in set(map(source, bench.marked))}
        total = sum((bench.judged(page, starters[source(page)]) for page in bench.marked), Counter())
        print(bench.scorer.line(name, total), flush=True)


def pencil():
    """On the four pages of faint pencil: the boxes that are at least 3 % ink, and the pieces of ink a page."""
    scorer, paths = tool("score_marks"), sorted(SCORES.glob("marked/hulahula-*"))
    boxes = scorer.read(TRUTH)
    for name, kind in BINARIZERS.items():
        inks = {path.stem: kind()(Scan(cv2.imread(str(path)))) for path in paths}
        kept = [
            ink[y0:y1, x0:x1].mean() > 0.03 for page, ink in inks.items() for x0, y0, x1, y1 in boxes[page][scorer.MARK]
        ]
        pieces = np.mean([Pixels.of_mask(ink).connect()[0] for ink in inks.values()])
        print(f"{name:10} {sum(kept)} of {len(kept)}  {pieces:,.0f}")


def main():
    warnings.simplefilter("ignore")
    WORK.mkdir(parents=True, exist_ok=True)
    parts = {part.__name__: part for part in (dibco, dibco_cnn, manuscripts, manuscripts_cnn, tuning, marks, pencil)}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
