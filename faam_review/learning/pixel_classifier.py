"""Fit the classifier of the `pixels` separator."""

from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import silent
from faam_review.learning.pixel_examples import (
    PRINTED,
    RIM,
    TILE,
    UNKNOWN,
    WRITTEN,
    PixelExamples,
)
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.mending import FINE
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixel_traits import Traits
from faam_review.vision.separators.pixels import ByPixels, Judge

TREES = 20
"""Few, since every inked pixel of a page goes down each of them."""
LEAF = 2
"""Examples at least, so that no single pixel with a wrong label gets a leaf of its own."""
NEIGHBOURS = 5
"""Examples that vote on a pixel, and among which SMOTE draws."""
MOST_COMPARED = 6000
"""Examples. Nearest neighbours compare every pixel with every one, so they get no more."""
TILES_ACROSS = 10
"""They are laid out as one page, for the network to look at."""
GAMMAS = (1, 0.8, 1.25)
"""The tiles are learnt in each of these tones, since the next page may have been scanned lighter or darker."""
JITTER = 0.05
"""The spread of the noise on each trait. Without it, a pen is only known in the very hue that it had on one page."""
MOST_ROWS = 36_000
"""Of traits, which are few and telling, so that more rows would only take longer."""
PRESUMED_SHARE = 0.15
"""Of the unlabelled ink in which the network sees no handwriting: so much is presumed to be print.

People only reject what was wrongly proposed, so their examples may show no ordinary print at all.
"""
PLAIN_SHARE = 0.3
"""Of the labelled print in which the network sees none either. It is easy, and would crowd out the rest."""


def _rows(windows: Array, side: int) -> Array:
    """float32 (n, side * side * 3): the middle of each window."""
    rim = (windows.shape[1] - side) // 2
    middle = slice(rim, rim + side)
    return windows[:, middle, middle].reshape(len(windows), -1).astype(np.float32)


def _smote(rng: np.random.Generator, rare: Array, count: int) -> Array:
    """Chawla and others 2002: `count` new rows, on the lines between neighbours among the `rare` rows."""
    from sklearn.neighbors import NearestNeighbors

    neighbours = min(NEIGHBOURS, len(rare) - 1)
    near = NearestNeighbors(n_neighbors=neighbours).fit(rare).kneighbors(return_distance=False)
    starts = rng.integers(len(rare), size=count)
    ends = near[starts, rng.integers(neighbours, size=count)]
    along = rng.random((count, 1), np.float32)
    return np.asarray(rare[starts] + along * (rare[ends] - rare[starts]))


def _resampled(rng: np.random.Generator, rows: Array, written: Mask, method: str) -> tuple[Array, Mask]:
    """With as much handwriting as print, if `method` asks for that."""
    rare, common = sorted([np.flatnonzero(written), np.flatnonzero(~written)], key=len)
    if method == "undersampling":
        kept = np.concatenate([rare, rng.choice(common, len(rare), replace=False)])
        return rows[kept], written[kept]
    if method == "SMOTE" and len(rare) >= 2:
        made = _smote(rng, rows[rare], len(common) - len(rare))
        made_written = np.full(len(made), written[rare[0]])
        return np.concatenate([rows, made]), np.concatenate([written, made_written])
    return rows, written


def _fitted(rng: np.random.Generator, rows: Array, written: Mask, classifier: str) -> Any:
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.neighbors import KNeighborsClassifier

    if classifier == "random forest":
        forest = RandomForestClassifier(TREES, min_samples_leaf=LEAF, random_state=0, n_jobs=-1)
        return forest.fit(rows, written)
    some = rng.permutation(len(rows))[:MOST_COMPARED]
    nearest = KNeighborsClassifier(min(NEIGHBOURS, len(rows)), algorithm="brute")
    return nearest.fit(rows[some], written[some])


def _as_page(tiles: Array, outside: int) -> Image:
    blanks = np.full((-len(tiles) % TILES_ACROSS, *tiles.shape[1:]), outside, np.uint8)
    rows = np.concatenate([tiles, blanks]).reshape(-1, TILES_ACROSS, *tiles.shape[1:])
    return np.vstack([np.hstack(row) for row in rows])


def _trait_examples(rng: np.random.Generator, examples: PixelExamples, side: int) -> tuple[Array, Mask]:
    """Rows of `Traits` from the tiles, as today's network sees them, and for each whether it is handwriting."""
    if not len(examples.tiles):
        raise ReviewError("These examples are from an earlier version. Press “Learn from my marks” under Ink again.")
    page = _as_page(examples.tiles, outside=255)
    labels = _as_page(examples.labels, UNKNOWN)
    middle = np.pad(np.ones((TILE - 2 * RIM,) * 2, np.uint8), RIM)
    in_a_middle = _as_page(np.broadcast_to(middle, examples.labels.shape), 0) > 0
    likelihood = Network()(Scan(page, FINE), silent)
    rows = []
    written = []
    for gamma in GAMMAS:
        toned = cv2.LUT(page, np.rint(255 * np.linspace(0, 1, 256) ** gamma).astype(np.uint8))
        traits = Traits(toned, likelihood, side)
        y, x = np.nonzero(traits.worth_judging & in_a_middle)
        label = labels[y, x]
        is_plain = ~traits.likely[y, x]
        share = np.select(
            [label == WRITTEN, label == PRINTED, is_plain], [1, np.where(is_plain, PLAIN_SHARE, 1), PRESUMED_SHARE]
        )
        chosen = rng.random(len(y)) < share * min(MOST_ROWS / len(GAMMAS) / max(share.sum(), 1), 1)
        rows.append(traits.rows(y[chosen], x[chosen]))
        written.append(label[chosen] == WRITTEN)
    exact = np.concatenate(rows)
    return exact + JITTER * rng.standard_normal(exact.shape, np.float32), np.concatenate(written)


def fit_pixels(examples: PixelExamples, settings: ByPixels) -> Judge:
    rng = np.random.default_rng(0)
    if settings.look:
        rows, written = _trait_examples(rng, examples, settings.side)
    else:
        rows, written = _rows(examples.windows, settings.side), examples.written > 0
    classifier = _fitted(rng, *_resampled(rng, rows, written, settings.resampling), settings.classifier)

    def judge(pixels: Array) -> Array:
        shares = classifier.predict_proba(pixels if settings.look else _rows(pixels, settings.side))
        # The classes are False and True, but the examples may have had only one of them.
        return np.asarray(shares @ classifier.classes_)

    return judge
