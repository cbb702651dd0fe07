"""Search a classifier's settings with Optuna, which is in the extra `symbols`."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from faam_review.core.errors import ReviewError
from faam_review.learning.symbols.classifier import Classifier

RANDOM_TRIALS = 3
"""Before the sampler begins to learn. Optuna's own number is more than a whole search can afford."""


class Candidate(NamedTuple):
    f1: float
    """On the validation rows."""
    classifier: Classifier


Trial: TypeAlias = Any
"""Optuna's, which suggests the settings; or None for the usual settings."""
Attempt: TypeAlias = Callable[[Trial], Candidate]


def stop_if_poor(trial: Trial, f1: float, epochs_done: int) -> None:
    """End the attempt, by an exception that `search` expects, if it lags behind the earlier ones."""
    from optuna import TrialPruned

    trial.report(f1, epochs_done)
    if trial.should_prune():
        raise TrialPruned


def search(trials: int, attempt: Attempt) -> tuple[Classifier, dict[str, Any]]:
    """The best classifier and its settings, by tree-structured Parzen estimators with successive halving."""
    try:
        import optuna
    except ImportError as error:
        raise ReviewError("A search needs the extra 'symbols': pip install '.[symbols]'") from error
    best: Candidate | None = None  # Only one is kept, since each may hold a transformer.

    def objective(trial: Trial) -> float:
        nonlocal best
        candidate = attempt(trial)
        if best is None or candidate.f1 > best.f1:
            best = candidate
        return candidate.f1

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        direction="maximize",
        sampler=optuna.samplers.TPESampler(seed=0, n_startup_trials=RANDOM_TRIALS),
        pruner=optuna.pruners.SuccessiveHalvingPruner(min_resource=1),
    )
    study.optimize(objective, trials)
    assert best is not None, "The first trial has none to lag behind."
    return best.classifier, study.best_params
