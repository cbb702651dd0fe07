"""Random choices and textures shared by the simulator's parts."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

import cv2
import numpy as np

from faam_review.core.arrays import Array

Rng: TypeAlias = np.random.Generator
T = TypeVar("T")


def pick(rng: Rng, options: Sequence[T]) -> T:
    return options[int(rng.integers(len(options)))]


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def field(rng: Rng, shape: tuple[int, ...], cell: float) -> Array:
    """Smooth float32 noise of about unit spread, with blobs `cell` pixels across."""
    coarse = rng.standard_normal((int(shape[0] / cell) + 2, int(shape[1] / cell) + 2), dtype=np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)
