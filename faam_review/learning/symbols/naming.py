"""Suggest a kind for any mark: the recognizer's at first, and the user's own as they are given.

The recognizer's kinds are first translated into the user's words. Kernel ridge regression on the named marks then mends
what is still wrong, for the marks that look like them.

A regression knows only the kinds that have been named, and would give them to every mark: a user who confirms fifty
fingerings must not find all bow signs called fingerings. So where the recognizer sees a kind that nobody has named yet,
only the user's corrections count, and only as far as they had to go.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from faam_review.core.arrays import Array
from faam_review.core.marks import Prediction
from faam_review.learning.symbols.likeness import distances, traits
from faam_review.learning.symbols.looks import Looks, looks_of
from faam_review.vision.marks.recognizer import KINDS
from faam_review.vision.pipeline import Analysis

# These five were tuned together, on real marks of known kinds.
OWN_VOTE = 0.35
"""What each of the recognizer's words has for itself. A new word takes over a class that has more than this share of
the marks under that word."""
TRUST = 0.6
"""The score of a kind that the recognizer is sure of. One that the user gave has 1."""
LEAD = 0.35
"""The score by which a named mark's kind must lead for it to count as no correction."""
KERNEL_FALL = 0.7
"""The kernel's exponent at a squared distance of 1, which is about that between two marks of one kind."""
RIDGE = 0.15
"""Beside a mark's likeness to itself, which is 1. It keeps one wrong name from ruling its surroundings."""

MOST_NAMED = 1000
"""Marks that others are compared with. The time to learn grows with the cube of their number."""
ROWS_AT_A_TIME = 5000
"""Marks whose distances to all the named ones are held in memory."""
SHARPNESS = 6
"""Logits for a whole score, in the confidence."""


class Suggestion(NamedTuple):
    kind: str
    confidence: float
    """0 to 1. It ranks; it is not a calibrated probability."""


def _points(looks: Looks) -> Array:
    """Unlike `likeness.positions`, these do not depend on which other marks there are."""
    return np.hstack([looks.light, traits(looks.builds, looks.sizes, looks.colours)], dtype=np.float32)


def _likeness(points: Array, known: Array) -> Array:
    return np.asarray(np.exp(-KERNEL_FALL * distances(points, known)))


def _examples(kinds: Sequence[str]) -> Array:
    """At most `MOST_NAMED` rows. The kinds take turns, so that a rare one is kept, and each gives its latest first."""
    later: Counter[str] = Counter()
    turns = np.zeros(len(kinds), int)
    for row in reversed(range(len(kinds))):
        turns[row] = later[kinds[row]]
        later[kinds[row]] += 1
    return np.argsort(turns, kind="stable")[:MOST_NAMED]


def _translation(shares: Array, kinds: Sequence[str], names: Sequence[str], usual: Collection[str]) -> Array:
    """(classes, names), with rows that add up to 1: what the user calls the marks of each of the recognizer's classes.

    A mark that is renamed to a `usual` kind was mistaken, which says nothing of the rest of its class. Any other word
    is the user's own for that class, or for a part of it.
    """
    classes = shares.shape[1]
    given = np.array(kinds, object)
    votes = OWN_VOTE * np.eye(classes, len(names))
    for column, name in enumerate(names):
        own = shares[given == name]
        by_class = own.sum(axis=0) / max(len(own), 1)  # A sum would let many marks' small doubts take over a class.
        if column < classes:
            votes[column, column] += by_class[column]
        elif name not in usual:
            votes[:, column] += by_class
    return np.asarray(votes / votes.sum(axis=1, keepdims=True))


def _needed(scores: Array, given: Array) -> Array:
    """(marks, 1): the share of the way from its `scores` to its one-hot kind that gives this kind the `LEAD`."""
    lead = (scores * given).sum(axis=1) - (scores * (1 - given)).max(axis=1)
    return np.asarray(np.maximum((LEAD - lead) / (1 - lead), 0)[:, None])


@dataclass(frozen=True, eq=False)
class Namer:
    names: tuple[str, ...]
    """The kinds that it may suggest, the recognizer's first."""
    translation: Array
    known: Array
    """The points of the named marks."""
    weights: Array
    """(known, names): what each adds to the scores of marks that are just like it."""
    cautious_weights: Array
    """The same, from the corrections alone."""
    is_given: Array
    """For each of `names`, whether a mark has it."""

    @staticmethod
    def taught(looks: Looks, kinds: Sequence[str], usual: Collection[str], classes: Sequence[str] = KINDS) -> Namer:
        """From any number of named marks, also none. `classes` are the columns of `looks.shares`."""
        inked = np.flatnonzero(looks.has_ink)
        looks = looks[inked]
        kinds = [kinds[row] for row in inked.tolist()]
        rows = _examples(kinds)
        names = tuple(dict.fromkeys([*classes, *(kinds[row] for row in rows)]))
        translation = _translation(looks.shares, kinds, names, usual)

        known = _points(looks[rows])
        given = np.eye(len(names))[[names.index(kinds[row]) for row in rows]]
        scores = TRUST * looks.shares[rows] @ translation
        errors = given - scores
        likeness = _likeness(known, known) + RIDGE * np.eye(len(known))
        both = np.linalg.solve(likeness, np.hstack([errors, errors * _needed(scores, given)]))
        weights, cautious_weights = np.hsplit(both.astype(np.float32), 2)
        return Namer(names, translation, known, weights, cautious_weights, given.sum(axis=0) > 0)

    @cached_property
    def key(self) -> str:
        """The same for as long as it would suggest the same."""
        parts = [repr(self.names).encode(), self.translation.tobytes(), self.known.tobytes(), self.weights.tobytes()]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def _suggest_some(self, looks: Looks) -> list[Suggestion]:
        shares = looks.shares @ self.translation
        familiar = shares[:, self.is_given].sum(axis=1, keepdims=True)
        likeness = _likeness(_points(looks), self.known)
        mending = familiar * (likeness @ self.weights) + (1 - familiar) * (likeness @ self.cautious_weights)
        scores = TRUST * shares + mending
        kinds = [self.names[column] for column in scores.argmax(axis=1)]
        confidences = softmax(SHARPNESS * scores, axis=1).max(axis=1)
        return list(map(Suggestion, kinds, confidences.tolist()))

    def suggest(self, looks: Looks) -> list[Suggestion | None]:
        """One for each mark, and None where it has no ink to go by."""
        suggestions = []
        for first in range(0, len(looks), ROWS_AT_A_TIME):
            suggestions += self._suggest_some(looks[first : first + ROWS_AT_A_TIME])
        return [one if has_ink else None for one, has_ink in zip(suggestions, looks.has_ink, strict=True)]

    def rename(self, predictions: Sequence[Prediction], analysis: Analysis) -> list[Prediction]:
        """A page's predictions, with the kinds that the user would give them."""
        if not len(self.known) or not analysis.is_cut:  # There is nothing to add, or the thesis's method is at work.
            return list(predictions)
        suggestions = self.suggest(looks_of([one.pixels for one in predictions], analysis))
        pairs = zip(predictions, suggestions, strict=True)
        return [replace(one, kind=suggestion.kind) if suggestion else one for one, suggestion in pairs]
