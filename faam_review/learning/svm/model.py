"""A support vector machine as plain arrays: a sum of kernel expansions, scored by matrix products."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.settings import setting

KERNELS = ("rbf", "polynomial", "linear")
DEGREE = 3
BLOCK = 1 << 17
"""Kernel values computed at a time: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class SvmSettings:
    kernel: str = setting(
        "rbf", "Kernel", choices=KERNELS, advanced=True,
        help="How pieces of ink are compared. With rbf, a correction bears only on ink that is like it.",
    )  # fmt: skip
    c: float = setting(
        1.0, "C", low=0.05, high=30, advanced=True, help="Raise it to follow your labels more closely, mistakes too."
    )
    gamma: float = setting(
        1.0, "Gamma", low=0.1, high=10, advanced=True,
        help="Raise it to keep a correction to ink that is very like it. 1 is one over the number of features.",
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class Kernel:
    """How features are scaled, and then compared."""

    name: str
    gamma: float
    mean: Array
    scale: Array
    limit: Array
    """Scaled features are clipped to this, so that one odd value cannot make a component unlike all others."""

    def scaled(self, features: Array) -> Array:
        return np.clip((features - self.mean) * self.scale, -self.limit, self.limit).astype(np.float32)

    def between(self, a: Array, b: Array) -> Array:
        """float32 (len(a), len(b)), for scaled features."""
        gamma = np.float32(self.gamma)
        if self.name == "linear":
            return np.asarray(a @ b.T)
        if self.name == "polynomial":
            product = (gamma * a) @ b.T
            return np.asarray(product * product * product)
        exponent = (2 * gamma * a) @ b.T
        exponent -= gamma * np.einsum("ij,ij->i", a, a)[:, None]
        exponent -= gamma * np.einsum("ij,ij->i", b, b)
        np.maximum(exponent, -30, out=exponent)  # Denormal numbers are a hundred times slower.
        return np.asarray(np.exp(exponent, out=exponent))


@dataclass(frozen=True, eq=False)
class Stage:
    kernel: Kernel
    vectors: Array
    weights: Array
    bias: float

    def margins(self, features: Array) -> Array:
        scaled, weights = self.kernel.scaled(features), self.weights.astype(np.float32)
        result = np.empty(len(scaled))
        rows = max(BLOCK // max(len(self.vectors), 1), 128)
        for top in range(0, len(scaled), rows):
            result[top : top + rows] = self.kernel.between(scaled[top : top + rows], self.vectors) @ weights
        return result + self.bias


@dataclass(frozen=True, eq=False)
class Model:
    """Each stage corrects those before it. A positive margin means handwriting."""

    family: str
    stages: tuple[Stage, ...]
    about: dict[str, Any] = field(default_factory=dict)

    def margins(self, features: Array) -> Array:
        return sum((stage.margins(features) for stage in self.stages), np.zeros(len(features)))
