"""Rank, group and name marks by their descriptors."""

from collections.abc import Sequence

import numpy as np

from faam_review.learning.symbols.glyphs import unit
from faam_review.vision.arrays import Array

SIZE_WEIGHT, PEN_WEIGHT = 0.7, 1.5
MOST_NAMED = 3000
MOST_GROUPS = 60


def positions(descriptors: Sequence[Array], sizes: Array, colours: Array) -> Array:
    """Where marks lie among each other: by shape, by width and height in staff spaces, and by the pen's BGR."""
    shapes = [unit(one.astype(np.float32) - one.mean(axis=0, dtype=np.float32)) for one in descriptors]
    blue, green, red = colours.T / 255
    pen = PEN_WEIGHT * np.c_[(blue + green + red) / 3, 2 * (blue - green), 2 * (red - green)]
    size = SIZE_WEIGHT * np.log(np.clip(sizes, 0.7, 10))
    return np.c_[np.hstack(shapes) / len(shapes) ** 0.5, size, pen].astype(np.float32)


def distances(points: Array, to: Array) -> Array:
    """Squared, (len(points), len(to))."""
    return np.asarray(np.maximum((points**2).sum(axis=1)[:, None] - 2 * points @ to.T + (to**2).sum(axis=1), 0))


def by_likeness(points: Array, chosen: Array | list[int]) -> Array:
    """All the rows, the nearest to any of the `chosen` first."""
    return np.argsort(distances(points, points[chosen][:50]).min(axis=1), kind="stable")


def suggest(points: Array, named: Array, kinds: list[str]) -> tuple[list[str], Array]:
    """A kind and a confidence for every row, from the `named` rows and their `kinds`. Kernel ridge regression."""
    some = np.random.default_rng(0).permutation(len(named))[:MOST_NAMED]
    names, index = np.unique(np.array(kinds)[some], return_inverse=True)
    known, targets = points[named[some]], np.eye(len(names))[index]
    gamma = 1.2 / max(float(np.median(distances(points[:: len(points) // 500 + 1], known))), 1e-6)
    weights = np.linalg.solve(np.exp(-gamma * distances(known, known)) + 0.15 * np.eye(len(known)), targets)
    scores = np.concatenate(
        [np.exp(-gamma * distances(part, known)) @ weights for part in np.array_split(points, len(points) // 5000 + 1)]
    )
    # One more class, "none of these", takes the confidence from marks that are unlike all the named ones.
    shares = np.exp(6 * np.c_[scores, np.full(len(scores), 0.3)])
    return names[scores.argmax(axis=1)].tolist(), shares[:, :-1].max(axis=1) / shares.sum(axis=1)


def groups(points: Array) -> tuple[Array, Array]:
    """The rows in an order that keeps like shapes together, the commonest first; and the group of each, from 0."""
    from sklearn.cluster import MiniBatchKMeans

    count = min(round(1.3 * len(points) ** 0.5), len(points) // 5, MOST_GROUPS, len(np.unique(points[:5000], axis=0)))
    if count < 2:
        return np.arange(len(points)), np.zeros(len(points), int)
    away = MiniBatchKMeans(count, n_init=3, random_state=0).fit_transform(points)
    rank = np.argsort(np.argsort(-np.bincount(away.argmin(axis=1), minlength=count), kind="stable"))[
        away.argmin(axis=1)
    ]
    order = np.lexsort((away.min(axis=1), rank))
    return order, rank[order]
