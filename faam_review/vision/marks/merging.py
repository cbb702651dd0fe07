"""Join strokes step by step as the recognizer advises, and choose the steps at which marks are whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.marks.sketch import Grouping

NEIGHBOURS = 3
"""A grouping is tried with so many of the nearest."""
LEAST_UNITY = 0.08
"""Less likely joins are not made. It is low, since `best_partition` can still undo a join."""
PRICE_OF_A_BOX = 0.4
"""A box pays if it is likelier than this to be a whole mark. For F1, the best price is half the F1 that is reached."""
LEAST_DOUBT = 0.001
"""No verdict is taken to be surer, so that none outweighs all the others."""


@dataclass(frozen=True)
class Verdict:
    unity: float
    """How likely all the strokes belong to one mark."""
    wholeness: float
    """How likely they are all of that mark."""
    kind: str = ""
    shares: Sequence[float] = ()
    """How likely each of the recognizer's kinds is."""


Judge = Callable[[Sequence[Grouping]], list[Verdict]]


@dataclass(frozen=True)
class Node:
    """A grouping with the two that it was joined from, if it is more than a stroke."""

    strokes: Grouping
    verdict: Verdict
    parts: tuple[Node, ...] = ()

    @property
    def worth(self) -> float:
        """What a box round it is expected to gain."""
        return self.verdict.wholeness - PRICE_OF_A_BOX

    @cached_property
    def odds_of_the_joins(self) -> float:
        """The log odds that all the joins that made it are right."""
        if not self.parts:
            return 0
        return _log_odds(self.verdict.unity) + sum(part.odds_of_the_joins for part in self.parts)


def _neighbours(gaps: Array) -> list[tuple[int, int]]:
    nearest = np.argsort(gaps, axis=1, kind="stable")[:, :NEIGHBOURS].tolist()
    pairs = ((one, other) for one, others in enumerate(nearest) for other in others if gaps[one, other] < np.inf)
    return sorted({(min(pair), max(pair)) for pair in pairs})


def grow_trees(strokes: Sequence[int], gaps: Array, judge: Judge) -> list[Node]:
    """Of some `strokes`. The `gaps` between all strokes (n, n) are infinite where two are no neighbours.

    In each round, two groupings are joined if each is the other's likeliest partner. So the judge gets many at once.
    """
    gaps = gaps[np.ix_(strokes, strokes)]
    singles = [frozenset([stroke]) for stroke in strokes]
    nodes = dict(enumerate(map(Node, singles, judge(singles))))
    verdicts: dict[Grouping, Verdict] = {}
    while True:
        unions = {(one, other): nodes[one].strokes | nodes[other].strokes for one, other in _neighbours(gaps)}
        if unknown := [union for union in unions.values() if union not in verdicts]:
            verdicts.update(zip(unknown, judge(unknown), strict=True))
        likely = [pair for pair, union in unions.items() if verdicts[union].unity >= LEAST_UNITY]
        if not likely:
            return list(nodes.values())
        spoken_for: set[int] = set()
        for one, other in sorted(likely, key=lambda pair: -verdicts[unions[pair]].unity):
            if not spoken_for & {one, other}:
                union = unions[one, other]
                nodes[one] = Node(union, verdicts[union], (nodes[one], nodes.pop(other)))
                gaps[one] = gaps[:, one] = np.minimum(gaps[one], gaps[other])
                gaps[other] = gaps[:, other] = gaps[one, one] = np.inf
            spoken_for |= {one, other}


def _log_odds(likelihood: float) -> float:
    likelihood = min(max(likelihood, LEAST_DOUBT), 1 - LEAST_DOUBT)
    return math.log(likelihood / (1 - likelihood))


def _likeliest(tree: Node) -> tuple[float, list[Node]]:
    """The log odds of the likeliest partition, and its marks."""
    as_one = _log_odds(tree.verdict.wholeness) + tree.odds_of_the_joins
    if not tree.parts:
        return as_one, [tree]
    (one_odds, one), (other_odds, other) = map(_likeliest, tree.parts)
    apart = one_odds + other_odds
    return (apart, one + other) if apart > as_one else (as_one, [tree])


def best_partition(tree: Node) -> list[Node]:
    """The nodes that cover a tree and agree best with all the verdicts in it: each is whole, and its joins are right.

    So one doubtful join speaks against every grouping above it, where the recognizer can hardly see it any more.
    """
    return _likeliest(tree)[1]
