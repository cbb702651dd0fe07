"""A table of features, filled by decorating the functions that define them."""

from collections.abc import Callable
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from faam_review.core.arrays import Array

Subject = TypeVar("Subject")

Column: TypeAlias = Array
"""(n,): one value for each component."""


class FeatureTable(Generic[Subject]):
    """Features in the order of their definition. Each is a function of a `Subject`, which holds what they share."""

    def __init__(self) -> None:
        self._features: dict[str, Callable[[Subject], Column]] = {}

    def feature(self, define: Callable[[Subject], Column]) -> Callable[[Subject], Column]:
        """A decorator that adds a column, under the function's name."""
        self._features[define.__name__] = define
        return define

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._features)

    def measure(self, subject: Subject) -> Array:
        """(n, len(names))."""
        return np.column_stack([define(subject) for define in self._features.values()])
