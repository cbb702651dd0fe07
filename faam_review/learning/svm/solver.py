"""Fit one stage of an SVM: squared hinge loss, with a weight for each sample and a margin to start from.

libsvm can neither start from another model nor be interrupted, and is slow on large sets. Small sets
are solved exactly by Newton's method in the primal (Chapelle 2007). Large ones are solved on landmarks
that are chosen among the support vectors of a first, rough fit.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.model import Kernel, Stage

EXACT = 2000
LANDMARKS = 2400
DOING = "Learning"


def _blocks(count: int, progress: Progress, share: float) -> Iterator[slice]:
    for top in range(0, count, 512):
        progress(share, DOING)
        yield slice(top, top + 512)


def _exact(gram: Array, y: Array, cost: Array, offset: Array, progress: Progress) -> Array:
    def objective(weights: Array) -> float:
        change = gram @ weights
        return float(weights @ change / 2 + cost @ np.maximum(1 - y * (offset + change), 0) ** 2)

    weights = np.zeros(len(y))
    for turn in range(40):
        progress(min(turn / 8, 1), DOING)
        active = np.flatnonzero(y * (offset + gram @ weights) < 1)
        system = gram[np.ix_(active, active)]
        system[np.diag_indices(len(active))] += 0.5 / cost[active] + 1e-5 * system.diagonal()
        target = np.zeros(len(y))
        if len(active):
            target[active] = cho_solve(cho_factor(system, overwrite_a=True), (y - offset)[active])
        if np.array_equal(np.flatnonzero(y * (offset + gram @ target) < 1), active):
            return target
        weights = min((weights + 0.5**k * (target - weights) for k in range(6)), key=objective)
    return weights


def _on_landmarks(
    kernel: Kernel, bias: float, x: Array, y: Array, cost: Array, offset: Array, guess: Array, chosen: Array,
    progress: Progress,
) -> Array:  # fmt: skip
    """L-BFGS, in coordinates where the Hessian of a sample of the rows is the identity."""
    design = np.empty((len(x), len(chosen)), np.float32)
    for rows in _blocks(len(x), progress, 0.3):
        design[rows] = kernel.between(x[rows], x[chosen]) + np.float32(bias)
    gram = design[chosen].astype(float)
    active = np.flatnonzero(y * guess < 1)
    some = active[:: max(len(active) // (4 * len(chosen)), 1)]
    hessian = gram + 1e-5 * gram.diagonal().mean() * np.eye(len(chosen))
    for rows in _blocks(len(some), progress, 0.4):
        part = design[some[rows]] * np.sqrt(2 * cost[some[rows]] * len(active) / len(some))[:, None]
        hessian += part.T @ part
    hessian[np.diag_indices(len(chosen))] += 1e-7 * hessian.diagonal().mean()
    root = cholesky(hessian)
    calls = iter(np.linspace(0.5, 1, 60))

    def objective(u: Array) -> tuple[float, Array]:
        progress(float(next(calls, 1)), DOING)
        weights = solve_triangular(root, u, check_finite=False)
        slack = np.maximum(1 - y * (offset + design @ weights.astype(np.float32)), 0)
        pull = gram @ weights
        gradient = pull - (2 * cost * y * slack).astype(np.float32) @ design
        return weights @ pull / 2 + cost @ slack**2, solve_triangular(root, gradient, "T", check_finite=False)

    best = minimize(
        objective, np.zeros(len(chosen)), jac=True, method="L-BFGS-B", options={"ftol": 2e-4, "maxiter": 50}
    )
    return np.asarray(solve_triangular(root, best.x))


def fit_stage(
    kernel: Kernel, features: Array, y: Array, cost: Array, offset: Array, *, bias: float = 0.0,
    landmarks: int = LANDMARKS, progress: Progress = silent,
) -> Stage:  # fmt: skip
    """The stage to add to the margins `offset`; `y` is +1 or -1.

    `bias` is added to the kernel. With none, an RBF stage leaves ink that is unlike all the samples as it was.
    """
    x, rng = kernel.scaled(features), np.random.default_rng(0)

    def stage(rows: Array, weights: Array) -> Stage:
        return Stage(kernel, x[rows][weights != 0], weights[weights != 0], bias * float(weights.sum()))

    def exactly(rows: Array, report: Progress) -> Stage:
        gram = kernel.between(x[rows], x[rows]).astype(float) + bias
        return stage(rows, _exact(gram, y[rows], cost[rows], offset[rows], report))

    if len(y) <= EXACT:
        return exactly(np.arange(len(y)), progress)
    rough = exactly(rng.permutation(len(y))[: min(landmarks, EXACT)], lambda _, doing: progress(0.1, doing))
    guess = offset + np.concatenate([rough.margins(features[rows]) for rows in _blocks(len(y), progress, 0.2)])
    # Drawn at random, in proportion to how much each sample is likely to matter.
    worth = cost * (np.clip(1 - y * guess, 0, 1) + 0.005)
    count = min(landmarks, 4 * x.shape[1]) if kernel.name == "linear" else landmarks
    chosen = np.argsort(rng.exponential(size=len(y)) / worth)[:count]
    return stage(chosen, _on_landmarks(kernel, bias, x, y, cost, offset, guess, chosen, progress))
