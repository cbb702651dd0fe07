"""A classifier of glyphs: a describer with a linear head."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent
from faam_review.learning.symbols.descriptors import light_descriptors

ADDED_SPREAD = 0.1
"""Share of the mean spread that is added to each feature's, so that one which hardly varies is not blown up."""
NEVER = -1e4
"""The logit of a class that was not among the training rows."""


class Network(Protocol):
    """A transformer, or `Convolutions`."""

    width: int

    def describe(self, glyphs: Array, progress: Progress = silent, quickly: bool = False) -> Array: ...


def describe(backbone: Network | None, glyphs: Array, progress: Progress = silent) -> Array:
    """(glyphs, features), by the backbone or else by the light descriptor."""
    return backbone.describe(glyphs, progress) if backbone else light_descriptors(glyphs)


@dataclass(frozen=True, eq=False)
class Classifier:
    backbone: Network | None
    """None for the light descriptor."""
    head: Array
    """(features + 1, classes): the weights, and in the last row the biases."""
    classes: list[str]

    def describe(self, glyphs: Array, progress: Progress = silent) -> Array:
        return describe(self.backbone, glyphs, progress)

    def shares(self, descriptors: Array) -> Array:
        """(glyphs, classes): the probability of each class."""
        weights = self.head[:-1]
        biases = self.head[-1]
        return np.asarray(softmax(descriptors @ weights + biases, axis=1))

    def guesses(self, descriptors: Array) -> Array:
        """The index of each glyph's likeliest class."""
        return np.asarray(self.shares(descriptors).argmax(axis=1))


def linear_head(descriptors: Array, y: Array, classes: int, c: float) -> Array:
    """A `Classifier.head` by logistic regression. It is fitted on scaled descriptors, and takes them unscaled."""
    mean = descriptors.mean(axis=0)
    spread = descriptors.std(axis=0)
    spread = spread + ADDED_SPREAD * spread.mean() + 1e-9
    regression = LogisticRegression(max_iter=1000, tol=1e-3)
    # A weight on every sample does what C does, which newer releases of scikit-learn no longer take.
    regression.fit((descriptors - mean) / spread, y, sample_weight=np.full(len(y), c))

    weights = regression.coef_.T / spread[:, None]
    biases = regression.intercept_ - regression.coef_ @ (mean / spread)
    columns = np.vstack([weights, biases])
    if len(regression.classes_) == 2:
        # Of two classes, scikit-learn gives only the difference.
        columns = np.hstack([-columns, columns]) / 2

    head = np.zeros((len(columns), classes))
    head[-1] = NEVER
    head[:, regression.classes_] = columns
    return head
