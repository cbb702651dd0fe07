"""Rank and group marks by their descriptors. `points` are the marks' `positions`, one a row."""

from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.symbols.descriptors import unit

# How much each trait counts in the distance between marks. They were tuned together, on real marks of known kinds.
DESCRIPTOR_WEIGHT = 0.5
BUILD_WEIGHTS = (1.0, 1.8, 3.0)
SIZE_WEIGHT = 0.7
PEN_WEIGHT = 2.2

HUE_WEIGHT = 2
"""Beside the pen's lightness, which also varies with pressure."""
SIZE_RANGE = (0.7, 10)
"""Staff spaces. Below it, a side is only the pen's width; above it, all marks are simply long."""

MOST_CHOSEN = 50
"""Marks that the others are ranked by. Each is compared with every mark of the project."""

GROUPS_BY_ROOT = 1.3
"""Times the square root of the number of marks."""
SMALLEST_MEAN_GROUP = 5
"""Marks. Smaller groups save the user no work."""
MOST_GROUPS = 60
MARKS_FOR_DISTINCT = 5000
"""So many are enough to tell whether there are fewer distinct marks than groups."""


def _centred(descriptors: Array) -> Array:
    """Without what all marks have in common."""
    return unit(descriptors.astype(np.float32) - descriptors.mean(axis=0, dtype=np.float32))


def _pens(colours: Array) -> Array:
    blue, green, red = colours.T / 255
    lightness = (blue + green + red) / 3
    return np.column_stack([lightness, HUE_WEIGHT * (blue - green), HUE_WEIGHT * (red - green)])


def traits(builds: Array, sizes: Array, colours: Array) -> Array:
    """What counts beside the descriptors, a row a mark. The arguments are those of `Looks`."""
    log_sizes = np.log(np.clip(sizes, *SIZE_RANGE))
    return np.hstack([builds * BUILD_WEIGHTS, SIZE_WEIGHT * log_sizes, PEN_WEIGHT * _pens(colours)])


def positions(descriptors: Sequence[Array], other_traits: Array) -> Array:
    """float32 (marks, dimensions): where marks lie among each other. Each array has a row a mark."""
    centred = [DESCRIPTOR_WEIGHT * _centred(one) for one in descriptors]
    return np.hstack([*centred, other_traits], dtype=np.float32)


def distances(points: Array, to: Array) -> Array:
    """Squared, (len(points), len(to))."""
    own = (points**2).sum(axis=1)
    theirs = (to**2).sum(axis=1)
    return np.asarray(np.maximum(own[:, None] - 2 * points @ to.T + theirs, 0))


def by_likeness(points: Array, chosen: Array | list[int]) -> Array:
    """All the rows, the nearest to any of the `chosen` first."""
    to_nearest = distances(points, points[chosen[:MOST_CHOSEN]]).min(axis=1)
    return np.argsort(to_nearest, kind="stable")


def _group_count(points: Array) -> int:
    wanted = round(GROUPS_BY_ROOT * len(points) ** 0.5)
    distinct = len(np.unique(points[:MARKS_FOR_DISTINCT], axis=0))
    return min(wanted, len(points) // SMALLEST_MEAN_GROUP, MOST_GROUPS, distinct)


def groups(points: Array) -> tuple[Array, Array]:
    """The rows in an order that keeps like marks together, and in that order the group of each, from 0.

    The largest group comes first, and in each the most typical mark.
    """
    from sklearn.cluster import MiniBatchKMeans

    count = _group_count(points)
    if count < 2:
        return np.arange(len(points)), np.zeros(len(points), int)
    to_centres = MiniBatchKMeans(count, n_init=3, random_state=0).fit_transform(points)
    cluster = to_centres.argmin(axis=1)
    largest_first = np.argsort(-np.bincount(cluster, minlength=count), kind="stable")
    group = np.argsort(largest_first)[cluster]
    order = np.lexsort((to_centres.min(axis=1), group))
    return order, group[order]
