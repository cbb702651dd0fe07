"""Rank, group and name marks by their descriptors. `points` are the marks' `positions`, one a row."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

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
NEIGHBOURS = 5
STRETCH = 1000
"""Neighbours are sought among so many marks in a row. Pages that follow each other tend to have the same hand."""
FAR = 1.0
"""Squared distance. A mark further off is no neighbour, even if it is the nearest."""

MOST_NAMED = 3000
"""Marks to learn kinds from. The time grows with the cube of their number."""
KERNEL_FALL = 1.2
"""The kernel's exponent at the median distance between marks."""
MARKS_FOR_MEDIAN = 500
RIDGE = 0.15
"""Beside a mark's likeness to itself, which is 1. It keeps one wrong name from ruling its surroundings."""
ROWS_AT_A_TIME = 5000
"""Marks whose distances to all the named ones are held in memory."""
NEIGHBOUR_ROUNDS = 2
"""So a mark also leans to its neighbours' neighbours."""
SHARE_ROUNDS = 5
SHARE_SHARPNESS = 8
"""Logits for a whole score, when the kinds' shares are estimated."""
SHARE_DAMPING = 0.6
"""Below 1, or a common kind would swallow the rare ones."""
CONFIDENCE_SHARPNESS = 6
"""Logits for a whole score, in the confidence."""
NONE_OF_THESE = 0.3
"""The score of one more kind, which takes the confidence from marks that are unlike all the named ones."""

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


def positions(descriptors: Sequence[Array], builds: Array, sizes: Array, colours: Array) -> Array:
    """float32 (marks, dimensions): where marks lie among each other.

    Each array has a row a mark. `sizes` are width and height in staff spaces, and `colours` the pen's BGR, 0 to 255.
    """
    traits = [DESCRIPTOR_WEIGHT * _centred(one) for one in descriptors]
    traits.append(builds * BUILD_WEIGHTS)
    traits.append(SIZE_WEIGHT * np.log(np.clip(sizes, *SIZE_RANGE)))
    traits.append(PEN_WEIGHT * _pens(colours))
    return np.hstack(traits, dtype=np.float32)


def distances(points: Array, to: Array) -> Array:
    """Squared, (len(points), len(to))."""
    own = (points**2).sum(axis=1)
    theirs = (to**2).sum(axis=1)
    return np.asarray(np.maximum(own[:, None] - 2 * points @ to.T + theirs, 0))


def by_likeness(points: Array, chosen: Array | list[int]) -> Array:
    """All the rows, the nearest to any of the `chosen` first."""
    to_nearest = distances(points, points[chosen[:MOST_CHOSEN]]).min(axis=1)
    return np.argsort(to_nearest, kind="stable")


def _neighbours_among(points: Array) -> Array:
    apart = distances(points, points)
    np.fill_diagonal(apart, np.inf)
    count = min(NEIGHBOURS, len(points))
    nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
    itself = np.arange(len(points))[:, None]
    return np.where(apart[itself, nearest] < FAR, nearest, itself)


def neighbours(points: Array) -> Array:
    """The nearest other rows of each, (len(points), `NEIGHBOURS`). The row itself stands in for those that are far."""
    stretches = np.array_split(np.arange(len(points)), len(points) // STRETCH + 1)
    return np.concatenate([rows[_neighbours_among(points[rows])] for rows in stretches])


def _ridge_scores(points: Array, known: Array, targets: Array) -> Array:
    """(points, kinds), about 0 to 1, by kernel ridge regression from the `known` points and their one-hot `targets`."""
    some = points[:: len(points) // MARKS_FOR_MEDIAN + 1]
    median = float(np.median(distances(some, known)))
    gamma = KERNEL_FALL / max(median, 1e-6)

    def likeness_to_known(part: Array) -> Array:
        return np.exp(-gamma * distances(part, known))

    weights = np.linalg.solve(likeness_to_known(known) + RIDGE * np.eye(len(known)), targets)
    parts = np.array_split(points, len(points) // ROWS_AT_A_TIME + 1)
    return np.concatenate([likeness_to_known(part) @ weights for part in parts])


def _leaning_to_neighbours(own: Array, near: Array) -> Array:
    scores = own
    for _ in range(NEIGHBOUR_ROUNDS):
        scores = (own + scores[near].mean(axis=1)) / 2
    return scores


def _leaning_to_common_kinds(scores: Array) -> Array:
    """By expectation maximisation of the kinds' shares (Saerens et al. 2002)."""
    lean = np.zeros(scores.shape[1])
    for _ in range(SHARE_ROUNDS):
        shares = softmax(SHARE_SHARPNESS * scores + lean, axis=1).mean(axis=0)
        lean = SHARE_DAMPING * np.log(shares)
    return np.asarray(scores + (lean - lean.mean()) / SHARE_SHARPNESS)


def _confidence(scores: Array) -> Array:
    with_none = np.column_stack([scores, np.full(len(scores), NONE_OF_THESE)])
    odds = np.exp(CONFIDENCE_SHARPNESS * with_none)
    return np.asarray(odds[:, :-1].max(axis=1) / odds.sum(axis=1))


def suggest(points: Array, near: Array, named: Array, kinds: list[str]) -> tuple[list[str], Array]:
    """A kind and a confidence (0 to 1) for every row, from the `named` rows and their `kinds`.

    The unnamed rows count too: each leans towards its `neighbours`, `near`, and all towards the kinds that seem common.
    """
    some = np.random.default_rng(0).permutation(len(named))[:MOST_NAMED]
    names, indices = np.unique(np.array(kinds)[some], return_inverse=True)
    targets = np.eye(len(names))[indices]
    scores = _ridge_scores(points, points[named[some]], targets)
    scores = _leaning_to_neighbours(scores, near)
    scores = _leaning_to_common_kinds(scores)
    return names[scores.argmax(axis=1)].tolist(), _confidence(scores)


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
