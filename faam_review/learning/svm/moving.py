"""Move a stage's vectors to where they serve best.

Samples make poor landmarks when they are many: each is far from all the others along the features that tell nothing.
"""

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress
from faam_review.learning.svm.model import Stage
from faam_review.learning.svm.problem import DOING, Problem

PASSES = 40
"""Through the samples."""
BATCH = 512
VECTOR_RATE = 0.03
"""The first steps of each coordinate, in widths of the kernel."""
WEIGHT_RATE = 0.05
"""The first steps of a weight, as a share of the usual weight."""
MOMENTUM = 0.9
MEMORY = 0.99
"""Of the gradients' sizes."""


class _Adam:
    """Steps of about 1, whatever the gradient's size. A row's entries share one size, so its direction is kept."""

    def __init__(self) -> None:
        self._mean: Array | float = 0.0
        self._square: Array | float = 0.0
        self._steps = 0

    def step(self, slope: Array) -> Array:
        self._steps += 1
        self._mean = MOMENTUM * self._mean + (1 - MOMENTUM) * slope
        self._square = MEMORY * self._square + (1 - MEMORY) * np.square(slope).mean(axis=1, keepdims=True)
        size = np.sqrt(self._square / (1 - MEMORY**self._steps))
        return np.asarray(self._mean / (size + np.finfo(np.float32).tiny))


def moved_vectors(problem: Problem, stage: Stage, rng: np.random.Generator, progress: Progress) -> Array:
    """Of an rbf stage, by stochastic descent of the loss. The weights move along, but are to be fitted anew."""
    vectors = stage.vectors.copy()
    weights = stage.weights.astype(np.float32)[:, None]
    vector_rate = VECTOR_RATE / stage.kernel.gamma**0.5
    weight_rate = WEIGHT_RATE * float(np.abs(weights).mean())
    some = problem.scaled[rng.integers(len(problem), size=4 * BATCH)]
    level = float((stage.kernel.between(some, vectors) @ weights).mean()) + stage.bias
    for_vectors = _Adam()
    for_weights = _Adam()
    steps = PASSES * len(problem) // BATCH
    for done in range(steps):
        progress(done / steps, DOING)
        batch = problem[rng.integers(len(problem), size=BATCH)]
        likeness = stage.kernel.between(batch.scaled, vectors)
        # The margins' mean is held. All kernel values are alike, so every step would otherwise mostly shift that.
        change = (likeness @ weights)[:, 0]
        pull = 2 * len(problem) / BATCH * batch.cost * batch.y * batch.slack(change - change.mean() + level)
        pull = (pull - pull.mean()).astype(np.float32)[:, None]
        # The price of a narrow margin acts as if each vector were a sample that pulls against its own weight.
        among_themselves = stage.kernel.between(vectors, vectors.copy())
        on_weights = likeness.T @ pull - among_themselves @ weights
        towards = likeness.T @ (pull * batch.scaled) - among_themselves @ (weights * vectors)
        on_vectors = weights * (towards - on_weights * vectors)
        cooling = 1 - done / steps
        vectors += cooling * vector_rate * for_vectors.step(on_vectors)
        weights += cooling * weight_rate * for_weights.step(on_weights)
    return vectors
