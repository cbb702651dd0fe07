"""Rank, group and name marks by their descriptors."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from faam_review.core.arrays import Array
from faam_review.learning.symbols.glyphs import unit

SHAPE_WEIGHT, SIZE_WEIGHT, PEN_WEIGHT, BUILD_WEIGHTS = 0.5, 0.7, 2.2, (1.0, 1.8, 3.0)
NEIGHBOURS = 5
STRETCH = 1000
"""Neighbours are sought among so many marks in a row. Pages that follow each other tend to have the same hand."""
FAR = 1.0
MOST_NAMED = 3000
MOST_GROUPS = 60


def positions(descriptors: Sequence[Array], builds: Array, sizes: Array, colours: Array) -> Array:
    """Where marks lie among each other: by shape, by width and height in staff spaces, and by the pen's BGR."""
    shapes = [unit(one.astype(np.float32) - one.mean(axis=0, dtype=np.float32)) for one in descriptors]
    blue, green, red = colours.T / 255
    pen = PEN_WEIGHT * np.c_[(blue + green + red) / 3, 2 * (blue - green), 2 * (red - green)]
    size = SIZE_WEIGHT * np.log(np.clip(sizes, 0.7, 10))
    return np.hstack([*(SHAPE_WEIGHT * one for one in shapes), builds * BUILD_WEIGHTS, size, pen], dtype=np.float32)


def distances(points: Array, to: Array) -> Array:
    """Squared, (len(points), len(to))."""
    return np.asarray(np.maximum((points**2).sum(axis=1)[:, None] - 2 * points @ to.T + (to**2).sum(axis=1), 0))


def by_likeness(points: Array, chosen: Array | list[int]) -> Array:
    """All the rows, the nearest to any of the `chosen` first."""
    return np.argsort(distances(points, points[chosen][:50]).min(axis=1), kind="stable")


def neighbours(points: Array) -> Array:
    """The nearest other rows of each, (len(points), `NEIGHBOURS`). The row itself stands in for those that are far."""
    found = []
    for rows in np.array_split(np.arange(len(points)), len(points) // STRETCH + 1):
        apart, own = distances(points[rows], points[rows]), np.arange(len(rows))[:, None]
        np.fill_diagonal(apart, np.inf)
        count = min(NEIGHBOURS, len(rows))
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        found.append(rows[np.where(apart[own, nearest] < FAR, nearest, own)])
    return np.concatenate(found)


def suggest(points: Array, near: Array, named: Array, kinds: list[str]) -> tuple[list[str], Array]:
    """A kind and a confidence for every row, from the `named` rows and their `kinds`, by kernel ridge regression.

    The unnamed rows count too: each leans towards those `near` it, and all towards the kinds that seem common.
    """
    some = np.random.default_rng(0).permutation(len(named))[:MOST_NAMED]
    names, index = np.unique(np.array(kinds)[some], return_inverse=True)
    known, targets = points[named[some]], np.eye(len(names))[index]
    gamma = 1.2 / max(float(np.median(distances(points[:: len(points) // 500 + 1], known))), 1e-6)
    weights = np.linalg.solve(np.exp(-gamma * distances(known, known)) + 0.15 * np.eye(len(known)), targets)
    own = scores = np.concatenate(
        [np.exp(-gamma * distances(part, known)) @ weights for part in np.array_split(points, len(points) // 5000 + 1)]
    )
    for _ in range(2):
        scores = (own + scores[near].mean(axis=1)) / 2
    lean = np.zeros(len(names))
    for _ in range(5):  # Expectation maximisation of the kinds' shares (Saerens et al. 2002), damped.
        lean = 0.6 * np.log(softmax(8 * scores + lean, axis=1).mean(axis=0))
    scores = scores + (lean - lean.mean()) / 8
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
