"""Fit the classifier of the `pixels` separator."""

from typing import Any

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.vision.separators.pixels import ByPixels, Judge

TREES = 20
"""Few, since every inked pixel of a page goes down each of them."""
LEAF = 2
"""Examples at least, so that no single pixel with a wrong label gets a leaf of its own."""
NEIGHBOURS = 5
"""Examples that vote on a pixel, and among which SMOTE draws."""
MOST_COMPARED = 6000
"""Examples. Nearest neighbours compare every pixel with every one, so they get no more."""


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


def fit_pixels(examples: Array, written: Mask, settings: ByPixels) -> Judge:
    """`examples` are windows (n, side, side, 3), at least as wide as the settings', and `written` is (n,)."""
    rng = np.random.default_rng(0)
    rows, written = _resampled(rng, _rows(examples, settings.side), written, settings.resampling)
    classifier = _fitted(rng, rows, written, settings.classifier)

    def judge(windows: Array) -> Array:
        shares = classifier.predict_proba(_rows(windows, settings.side))
        # The classes are False and True, but the examples may have had only one of them.
        return np.asarray(shares @ classifier.classes_)

    return judge
