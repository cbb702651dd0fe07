"""A support vector machine as plain arrays: a sum of kernel expansions, scored by matrix products."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.marks import Prediction
from faam_review.core.settings import setting
from faam_review.vision.marks.grouping import predict
from faam_review.vision.marks.recognizer import Habits, Recognizer
from faam_review.vision.pipeline import Analysis

KERNELS = ("rbf", "polynomial", "linear")
DEGREE = 3
"""Of the polynomial kernel, as in scikit-learn."""
EXCLUDED_MARGIN = -10.0
"""Further on print's side than any sensitivity reaches."""
VALUES_AT_A_TIME = 1 << 17
"""Kernel values. So few stay in the processor's cache."""
FEWEST_ROWS = 128
"""Components scored at a time. A matrix product of fewer is inefficient."""
LOWEST_EXPONENT = -30
"""Of the rbf kernel. It keeps clear of denormal numbers, which are a hundred times slower."""


@dataclass(frozen=True)
class SvmSettings:
    kernel: str = setting(
        "rbf",
        "Kernel",
        choices=KERNELS,
        advanced=True,
        help="How pieces of ink are compared. With rbf, a correction bears only on ink that is like it.",
    )
    c: float = setting(
        1.0,
        "C",
        low=0.05,
        high=30,
        advanced=True,
        help="Raise it to follow your labels more closely, mistakes too.",
    )
    gamma: float = setting(
        1.0,
        "Gamma",
        low=0.1,
        high=10,
        advanced=True,
        help="Raise it to keep a correction to ink that is very like it. 1 is one over the number of features.",
    )


def _squared_lengths(rows: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))


@dataclass(frozen=True, eq=False)
class Kernel:
    """How features are scaled, and then compared. Each array has one value a feature."""

    name: str
    gamma: float
    mean: Array
    scale: Array
    limit: Array
    """Scaled features are clipped to this, so that one odd value cannot make a component unlike all others."""

    def scaled(self, features: Array) -> Array:
        """float32 (components, features), as `between` takes them."""
        scaled = (features - self.mean) * self.scale
        return np.clip(scaled, -self.limit, self.limit).astype(np.float32)

    def unscaled(self, scaled: Array) -> Array:
        """The reverse of `scaled`, but for what that has clipped."""
        return np.asarray(scaled / self.scale + self.mean, np.float32)

    def between(self, first: Array, second: Array) -> Array:
        """float32 (len(first), len(second)): how alike each pair is, from scaled features."""
        gamma = np.float32(self.gamma)
        if self.name == "linear":
            return np.asarray(first @ second.T)
        if self.name == "polynomial":
            product = (gamma * first) @ second.T
            return np.asarray(product * product * product)
        # The squared distance is multiplied out, so that one matrix product does the work.
        exponent = (2 * gamma * first) @ second.T
        exponent -= gamma * _squared_lengths(first)[:, None]
        exponent -= gamma * _squared_lengths(second)
        np.maximum(exponent, LOWEST_EXPONENT, out=exponent)
        return np.asarray(np.exp(exponent, out=exponent))


@dataclass(frozen=True, eq=False)
class Stage:
    """One kernel expansion: a weighted sum of a component's likeness to each support vector."""

    kernel: Kernel
    vectors: Array
    """(vectors, features), scaled already."""
    weights: Array
    """(vectors,)."""
    bias: float

    def margins(self, features: Array) -> Array:
        """(components,), from unscaled (components, features)."""
        scaled = self.kernel.scaled(features)
        weights = self.weights.astype(np.float32)
        step = max(VALUES_AT_A_TIME // max(len(self.vectors), 1), FEWEST_ROWS)
        margins = np.empty(len(scaled))
        for first in range(0, len(scaled), step):
            rows = slice(first, first + step)
            margins[rows] = self.kernel.between(scaled[rows], self.vectors) @ weights
        return margins + self.bias


def shifted(analysis: Analysis, margins: Array, sensitivity: float) -> Array:
    """The margins with the user's sensitivity. Ink in an area that the user has left out is no handwriting."""
    return np.where(analysis.excluded, EXCLUDED_MARGIN, margins + sensitivity)


@dataclass(frozen=True, eq=False)
class Model:
    """A sum of stages, of which each corrects those before it."""

    family: str
    stages: tuple[Stage, ...]
    about: dict[str, Any] = field(default_factory=dict)
    habits: Habits | None = None
    """What a project's marks have taught about grouping."""

    @property
    def recognizer(self) -> Recognizer:
        return Recognizer(habits=self.habits)

    def predict(self, analysis: Analysis, sensitivity: float = 0) -> list[Prediction]:
        """The marks on a page of which nothing else is known."""
        return predict(analysis, shifted(analysis, self.margins(analysis.features), sensitivity), self.recognizer)

    def margins(self, features: Array) -> Array:
        """(components,), from unscaled (components, features). A positive margin means handwriting."""
        margins = np.zeros(len(features))
        for stage in self.stages:
            margins += stage.margins(features)
        return margins
