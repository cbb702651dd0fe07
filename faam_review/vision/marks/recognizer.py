"""The network that says whether some strokes are one whole mark, and of which kind."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import expit, softmax

from faam_review.core.arrays import Array
from faam_review.shipped import resource
from faam_review.vision.marks.merging import Verdict
from faam_review.vision.marks.sketch import Grouping, Sketch
from faam_review.vision.onnx import session_of

WEIGHTS = resource("recognizer.onnx")
KINDS = (
    "fingering",
    "bar number",
    "bowing",
    "dynamic",
    "crescendo",
    "slur",
    "brackets",
    "underline",
    "text",
    "circle",
    "accidental",
    "articulation",
    "breath mark",
    "cue",
    "deletion",
)
"""In the order of the network's logits, after those for unity and wholeness."""
FEATURES = 192
"""How many numbers the logits are made from."""
FREE_VOTES = 1.0
"""Marks that each kind is taken to have on any page, so that a lone mark can be of a kind of its own."""


@cache
def _digest(weights: Path) -> str:
    return hashlib.sha256(weights.read_bytes()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Habits:
    """How one project's marks are grouped otherwise than the network would group them."""

    network: str
    """The `Recognizer.key` of the network whose features these weigh. To another network they mean nothing."""
    slopes: Array
    """(FEATURES, 2): what each feature adds to the logits of unity and wholeness."""


@dataclass(frozen=True)
class Recognizer:
    weights: Path = WEIGHTS
    habits: Habits | None = None

    @property
    def key(self) -> str:
        return _digest(self.weights)

    def look_at(self, pictures: Array, measures: Array) -> tuple[Array, Array]:
        """For `Sketch.views`, the network's logits and the features that it makes them from."""
        # A patch is too little work to share between threads.
        session = session_of(self.weights, 1)
        logits, features = session.run(["logits", "features"], {"pictures": pictures, "measures": measures})
        return logits, features

    def _seen_in(self, sketch: Sketch, groupings: Sequence[Grouping]) -> tuple[Array, Array]:
        """As `look_at`, but only once for each grouping: habits change nothing of it."""
        seen = sketch.seen.setdefault(self.key, {})
        if unseen := [grouping for grouping in groupings if grouping not in seen]:
            seen.update(zip(unseen, zip(*self.look_at(*sketch.views(unseen)), strict=True), strict=True))
        logits, features = zip(*(seen[grouping] for grouping in groupings), strict=True)
        return np.array(logits), np.array(features)

    def judge(self, sketch: Sketch, groupings: Sequence[Grouping]) -> list[Verdict]:
        logits, features = self._seen_in(sketch, groupings)
        grouping_logits, kind_logits = np.split(logits, [2], axis=1)
        if self.habits and self.habits.network == self.key:
            grouping_logits = grouping_logits + features @ self.habits.slopes
        unity, wholeness = expit(grouping_logits).T.tolist()
        shares = softmax(kind_logits, axis=1)
        kinds = (KINDS[at] for at in shares.argmax(axis=1))
        return list(map(Verdict, unity, wholeness, kinds, shares.tolist()))


def kinds_in_company(verdicts: Sequence[Verdict]) -> list[str]:
    """The kinds of one page's marks. A musician keeps to a few, so among many fingerings a stroke is rather a 1."""
    if not verdicts or not all(verdict.shares for verdict in verdicts):
        return [verdict.kind for verdict in verdicts]
    shares = np.array([verdict.shares for verdict in verdicts])
    votes = shares * [[verdict.wholeness] for verdict in verdicts]
    of_the_others = votes.sum(axis=0) - votes
    return [KINDS[at] for at in (shares * (of_the_others + FREE_VOTES)).argmax(axis=1)]


SHIPPED = Recognizer()
