"""Fit one stage of an SVM: squared hinge loss, with a weight for each sample and a margin to start from.

libsvm can neither start from another model nor be interrupted, and is slow on large sets. Small sets
are solved exactly by Newton's method in the primal (Chapelle 2007). Large ones are solved on landmarks
that are chosen among the support vectors of a first, rough fit, and moved if the samples are very many.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent, stretch
from faam_review.learning.svm.model import Kernel, Stage
from faam_review.learning.svm.moving import moved_vectors
from faam_review.learning.svm.problem import DOING, Problem

MOST_EXACT = 2000
"""Samples. The time of an exact solution grows with the cube of their number."""
LANDMARKS = 1200
"""Support vectors of a stage that is not solved exactly, unless the caller asks for fewer."""
MOVED = 200
"""Of the landmarks. For the same time, a few that are moved far serve better than many that are moved a little."""
MOVED_FROM = 15_000
"""Samples. With fewer, landmarks that stay where they are lose little."""
LINEAR_LANDMARKS = 4
"""For each feature. A linear kernel has no more dimensions than features, so a few times as many span them."""
LEAST_WORTH = 0.005
"""Margin. Added to each sample's shortfall, so that one which the rough fit got right may still be a landmark."""
ROWS_AT_A_TIME = 512
"""Samples between two reports of progress, which are the chances to cancel."""

MOST_NEWTON_STEPS = 40
USUAL_NEWTON_STEPS = 8
"""Only for the progress bar."""
HALVINGS = 6
"""Lengths of a Newton step that are tried. The whole step can overshoot, since it changes the support vectors."""
GRAM_RIDGE = 1e-5
"""Share of the diagonal. Kernel values are float32, and without it their matrix may not be positive definite."""
HESSIAN_RIDGE = 1e-7
"""Share of the diagonal, for the same reason."""
HESSIAN_SAMPLES = 4
"""For each landmark. The Hessian only sets the coordinates, so an estimate will do."""
DESCENT_OPTIONS = {"ftol": 2e-4, "maxiter": 50}
"""Of L-BFGS. They are loose, since the last digits of a margin change no verdict."""
USUAL_EVALUATIONS = 60
"""Of the objective in L-BFGS. Only for the progress bar."""


def _batches(count: int, progress: Progress, share: float) -> Iterator[slice]:
    for first in range(0, count, ROWS_AT_A_TIME):
        progress(share, DOING)
        yield slice(first, first + ROWS_AT_A_TIME)


def _newton_target(problem: Problem, gram: Array, support: Array) -> Array:
    """The best weights, if the rows `support` are the support vectors."""
    weights = np.zeros(len(problem))
    if not len(support):
        return weights
    system = gram[np.ix_(support, support)]
    system[np.diag_indices(len(support))] += 0.5 / problem.cost[support] + GRAM_RIDGE * system.diagonal()
    wanted = problem.y - problem.offset
    weights[support] = cho_solve(cho_factor(system, overwrite_a=True), wanted[support])
    return weights


def _gram(problem: Problem, vectors: Array) -> Array:
    # A copy, since NumPy rounds a matrix times its own transpose differently from any other product.
    return problem.kernel.between(vectors, vectors.copy()).astype(float) + problem.bias


def _fit_exactly(problem: Problem, progress: Progress) -> Stage:
    gram = _gram(problem, problem.scaled)

    def objective(weights: Array) -> float:
        change = gram @ weights
        return float(weights @ change / 2 + problem.cost @ problem.slack(change) ** 2)

    weights = np.zeros(len(problem))
    for step in range(MOST_NEWTON_STEPS):
        progress(min(step / USUAL_NEWTON_STEPS, 1), DOING)
        support = problem.support(gram @ weights)
        target = _newton_target(problem, gram, support)
        if np.array_equal(problem.support(gram @ target), support):
            return problem.stage(problem.scaled, target)
        tries = [weights + 0.5**halvings * (target - weights) for halvings in range(HALVINGS)]
        weights = min(tries, key=objective)
    return problem.stage(problem.scaled, weights)


def _hessian(problem: Problem, design: Array, gram: Array, support: Array, progress: Progress) -> Array:
    """(landmarks, landmarks), estimated from some of the rows `support`."""
    count = len(gram)
    stride = max(len(support) // (HESSIAN_SAMPLES * count), 1)
    some = support[::stride]
    hessian = gram + GRAM_RIDGE * gram.diagonal().mean() * np.eye(count)
    for batch in _batches(len(some), progress, 0.4):
        rows = some[batch]
        curvature = 2 * problem.cost[rows] * len(support) / len(some)
        weighted = design[rows] * np.sqrt(curvature)[:, None]
        hessian += weighted.T @ weighted
    hessian[np.diag_indices(count)] += HESSIAN_RIDGE * hessian.diagonal().mean()
    return np.asarray(hessian)


def _fit_on_landmarks(problem: Problem, vectors: Array, support: Array, progress: Progress) -> Stage:
    """L-BFGS, in coordinates where the Hessian is about the identity. `support` is a guess at the rows with slack."""
    design = np.empty((len(problem), len(vectors)), np.float32)
    for rows in _batches(len(problem), progress, 0.3):
        design[rows] = problem.kernel.between(problem.scaled[rows], vectors) + np.float32(problem.bias)
    gram = _gram(problem, vectors)
    root = cholesky(_hessian(problem, design, gram, support, progress))
    shares_done = iter(np.linspace(0.5, 1, USUAL_EVALUATIONS))

    def objective_and_gradient(coordinates: Array) -> tuple[float, Array]:
        progress(float(next(shares_done, 1)), DOING)
        weights = solve_triangular(root, coordinates, check_finite=False)
        slack = problem.slack(design @ weights.astype(np.float32))
        shrinking = gram @ weights
        pull = 2 * problem.cost * problem.y * slack
        objective = weights @ shrinking / 2 + problem.cost @ slack**2
        gradient = shrinking - pull.astype(np.float32) @ design
        return objective, solve_triangular(root, gradient, trans="T", check_finite=False)

    start = np.zeros(len(vectors))
    best = scipy.optimize.minimize(objective_and_gradient, start, jac=True, method="L-BFGS-B", options=DESCENT_OPTIONS)
    return problem.stage(vectors, solve_triangular(root, best.x))


def _draw_landmarks(rng: np.random.Generator, problem: Problem, slack: Array, count: int) -> Array:
    """Rows at random, in proportion to how much each is likely to matter."""
    if problem.kernel.name == "linear":
        count = min(count, LINEAR_LANDMARKS * problem.scaled.shape[1])
    worth = problem.cost * (np.minimum(slack, 1) + LEAST_WORTH)
    lots = rng.exponential(size=len(problem)) / worth
    return np.argsort(lots)[:count]


def fit_stage(
    kernel: Kernel,
    features: Array,
    y: Array,
    cost: Array,
    offset: Array,
    *,
    bias: float = 0.0,
    landmarks: int = LANDMARKS,
    progress: Progress = silent,
) -> Stage:
    """The stage to add to the margins `offset`.

    `features` are unscaled (samples, features). For each sample, `y` is +1 or -1, and `cost` is C times its weight.
    `bias` is added to the kernel. With none, an RBF stage leaves ink that is unlike all the samples as it was.
    """
    problem = Problem(kernel, bias, kernel.scaled(features), y, cost, offset)
    if len(problem) <= MOST_EXACT:
        return _fit_exactly(problem, progress)

    rng = np.random.default_rng(0)
    some = rng.permutation(len(problem))[: min(landmarks, MOST_EXACT)]
    rough = _fit_exactly(problem[some], stretch(progress, 0.1, 0.1))
    change = np.concatenate([rough.margins(features[rows]) for rows in _batches(len(problem), progress, 0.2)])
    chosen = _draw_landmarks(rng, problem, problem.slack(change), landmarks)
    support = problem.support(change)
    vectors = problem.scaled[chosen]
    if kernel.name != "rbf" or len(problem) < MOVED_FROM:
        return _fit_on_landmarks(problem, vectors, support, progress)
    few = _fit_on_landmarks(problem, vectors[:MOVED], support, stretch(progress, 0.2, 0.2))
    moved = moved_vectors(problem, few, rng, stretch(progress, 0.2, 0.8))
    return _fit_on_landmarks(problem, np.r_[moved, vectors[MOVED:]], support, stretch(progress, 0.8, 1))
