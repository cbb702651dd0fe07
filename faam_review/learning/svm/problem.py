"""What one stage of an SVM is fitted to."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.svm.model import Kernel, Stage

DOING = "Learning"


@dataclass(frozen=True, eq=False)
class Problem:
    """Each array has one row a sample."""

    kernel: Kernel
    bias: float
    scaled: Array
    y: Array
    cost: Array
    offset: Array

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, rows: Array) -> Problem:
        return replace(self, scaled=self.scaled[rows], y=self.y[rows], cost=self.cost[rows], offset=self.offset[rows])

    def slack(self, change: Array) -> Array:
        """How far each sample falls short of a margin of 1 on its own side, once `change` is added to its margin."""
        return np.asarray(np.maximum(1 - self.y * (self.offset + change), 0))

    def support(self, change: Array) -> Array:
        """The rows that have any slack."""
        return np.flatnonzero(self.slack(change))

    def stage(self, vectors: Array, weights: Array) -> Stage:
        """The stage that gives each of the scaled `vectors` its weight."""
        used = weights != 0
        return Stage(self.kernel, vectors[used], weights[used], self.bias * float(weights.sum()))
