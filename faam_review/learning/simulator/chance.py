"""Random choices and textures shared by the simulator's parts."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import cv2
import numpy as np

from faam_review.core.arrays import Array

Rng: TypeAlias = np.random.Generator
T = TypeVar("T")


def pick(rng: Rng, options: Sequence[T]) -> T:
    """One of `options` as it is, where `rng.choice` would make an array of them."""
    return options[int(rng.integers(len(options)))]


def log_uniform(rng: Rng, low: float, high: float) -> float:
    """For sizes and strengths: each doubling between `low` and `high` is as likely as any other."""
    return float(low * (high / low) ** rng.random())


def field(rng: Rng, shape: tuple[int, ...], cell: float) -> Array:
    """Smooth float32 noise (height, width) of about unit spread, with blobs `cell` pixels across."""
    height, width = shape[:2]
    rows = int(height / cell) + 2
    columns = int(width / cell) + 2
    coarse = rng.standard_normal((rows, columns), dtype=np.float32)
    return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)
