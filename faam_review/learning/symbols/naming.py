"""Suggest a kind for any mark: the recognizer's at first, and the user's own as they are given.

The recognizer's kinds are first translated into the user's words. Kernel ridge regression on the named marks then mends
what is still wrong, for the marks that look like them.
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
from faam_review.learning.symbols.looks import Looks, looks_of_predictions
from faam_review.vision.marks.recognizer import KINDS
from faam_review.vision.pipeline import Analysis

# These four were tuned together, on real marks of known kinds.
OWN_VOTE = 0.2
"""Marks. The vote that each of the recognizer's words has for itself, so one mark under a new word outvotes it."""
TRUST = 0.6
"""The score of a kind that the recognizer is sure of. One that the user gave has 1."""
KERNEL_FALL = 0.6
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
        by_class = shares[given == name].sum(axis=0)
        if column < classes:
            votes[column, column] += by_class[column]
        elif name not in usual:
            votes[:, column] += by_class
    return np.asarray(votes / votes.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Namer:
    names: tuple[str, ...]
    """The kinds that it may suggest, the recognizer's first."""
    translation: Array
    known: Array
    """The points of the named marks."""
    weights: Array
    """(known, names): what each adds to the scores of marks that are just like it."""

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
        errors = given - TRUST * looks.shares[rows] @ translation
        weights = np.linalg.solve(_likeness(known, known) + RIDGE * np.eye(len(known)), errors)
        return Namer(names, translation, known, weights.astype(np.float32))

    @cached_property
    def key(self) -> str:
        """The same for as long as it would suggest the same."""
        parts = [repr(self.names).encode(), self.translation.tobytes(), self.known.tobytes(), self.weights.tobytes()]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def _suggest_some(self, looks: Looks) -> list[Suggestion]:
        scores = TRUST * looks.shares @ self.translation + _likeness(_points(looks), self.known) @ self.weights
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
        suggestions = self.suggest(looks_of_predictions(predictions, analysis))
        pairs = zip(predictions, suggestions, strict=True)
        return [replace(one, kind=suggestion.kind) if suggestion else one for one, suggestion in pairs]
