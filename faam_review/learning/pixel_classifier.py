"""Fit the classifier of the `pixels` separator."""

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.vision.separators.pixels import ByPixels, Judge

TREES = 20
MOST_NEIGHBOURS = 6000
"""Nearest neighbours compare every pixel with every example, so they get no more."""


def _resampled(x: Array, y: Mask, method: str, rng: np.random.Generator) -> tuple[Array, Mask]:
    from sklearn.neighbors import NearestNeighbors

    few, many = sorted((np.flatnonzero(y), np.flatnonzero(~y)), key=len)
    if method == "undersampling":
        rows = np.r_[few, rng.choice(many, len(few), replace=False)]
        return x[rows], y[rows]
    if method != "SMOTE" or len(few) < 2:
        return x, y
    # Chawla and others 2002: new examples on the lines between neighbours of the rarer class.
    near = NearestNeighbors(n_neighbors=min(5, len(few) - 1)).fit(x[few]).kneighbors(return_distance=False)
    one = rng.integers(len(few), size=len(many) - len(few))
    start, end = x[few[one]], x[few[near[one, rng.integers(near.shape[1], size=len(one))]]]
    return np.r_[x, start + rng.random((len(one), 1), np.float32) * (end - start)], np.r_[y, y[few[one]]]


def fit_pixels(examples: Array, written: Mask, settings: ByPixels) -> Judge:
    """`examples` are (n, w, w, 3), with w at least the settings' window."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.neighbors import KNeighborsClassifier

    def rows(windows: Array) -> Array:
        rim = (windows.shape[1] - settings.side) // 2
        middle = windows[:, rim : rim + settings.side, rim : rim + settings.side]
        return middle.reshape(len(windows), -1).astype(np.float32)

    rng = np.random.default_rng(0)
    x, y = _resampled(rows(examples), written, settings.resampling, rng)
    if settings.classifier == "random forest":
        model = RandomForestClassifier(TREES, min_samples_leaf=2, random_state=0, n_jobs=-1).fit(x, y)
    else:
        some = rng.permutation(len(y))[:MOST_NEIGHBOURS]
        model = KNeighborsClassifier(min(5, len(y)), algorithm="brute").fit(x[some], y[some])
    return lambda windows: np.asarray(model.predict_proba(rows(windows)) @ model.classes_)
