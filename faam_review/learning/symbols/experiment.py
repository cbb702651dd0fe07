"""The experiment of Carvalho 2022: split a set of symbols, train a classifier, and score it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax
from sklearn import metrics
from sklearn.linear_model import LogisticRegression

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent, stretch
from faam_review.learning.symbols.glyphs import LIGHT, light_descriptors
from faam_review.learning.symbols.transformer import Backbone, is_installed

FEWEST = 3


@dataclass(frozen=True, eq=False)
class Symbols:
    glyphs: Array
    y: Array
    classes: list[str]
    writers: list[str] | None


@dataclass(frozen=True)
class Plan:
    backbone: str
    size: int
    layers: int | None
    fine_tune: bool
    by_writer: bool
    epochs: int
    rate: float
    trials: int
    slim: bool


@dataclass(frozen=True, eq=False)
class Classifier:
    backbone: Backbone | None
    """None for the light descriptor."""
    head: Array
    classes: list[str]

    def describe(self, glyphs: Array, progress: Progress = silent) -> Array:
        return self.backbone.describe(glyphs, progress) if self.backbone else light_descriptors(glyphs)

    def shares(self, descriptors: Array) -> Array:
        return np.asarray(softmax(descriptors @ self.head[:-1] + self.head[-1], axis=1))


def split(symbols: Symbols, by_writer: bool) -> list[Array]:
    """Training, validation and test rows: 80, 10 and 10 % of each class, or of the writers."""
    rng = np.random.default_rng(0)

    def tenths(items: Array) -> list[Array]:
        tenth = max(round(len(items) / 10), 1)
        return np.split(rng.permutation(items), [len(items) - 2 * tenth, len(items) - tenth])

    if by_writer:
        if len(writers := np.unique(symbols.writers or [])) < FEWEST:
            raise ReviewError(
                f"A split by writer needs HOMUS stroke files, in the folders of at least {FEWEST} writers."
            )
        return [np.flatnonzero(np.isin(symbols.writers or [], some)) for some in tenths(writers)]
    parts = [tenths(np.flatnonzero(symbols.y == at)) for at in range(len(symbols.classes))]
    return [np.concatenate(rows) for rows in zip(*parts, strict=True)]


def _f1(truth: Array, guess: Array) -> float:
    return float(metrics.f1_score(truth, guess, average="weighted", zero_division=0))


def _linear_head(x: Array, y: Array, classes: int, c: float) -> Array:
    mean, spread = x.mean(axis=0), x.std(axis=0) + 0.1 * x.std(axis=0).mean() + 1e-9
    fitted = LogisticRegression(C=c, max_iter=1000, tol=1e-3).fit((x - mean) / spread, y)
    weights = np.vstack([fitted.coef_.T / spread[:, None], fitted.intercept_ - fitted.coef_ @ (mean / spread)])
    head = np.zeros((len(weights), classes))
    head[-1] = -1e4  # A class that is not among the training rows.
    head[:, fitted.classes_] = np.c_[-weights, weights] / 2 if len(fitted.classes_) == 2 else weights
    return head


def _search(trials: int, attempt: Callable[[Any], tuple[float, Classifier]]) -> tuple[Classifier, dict[str, Any]]:
    """By tree-structured Parzen estimators, with successive halving to stop poor trials early."""
    try:
        import optuna
    except ImportError as error:
        raise ReviewError("A search needs the extra 'symbols': pip install '.[symbols]'") from error
    best: list[tuple[float, Classifier]] = []

    def objective(trial: Any) -> float:
        found = attempt(trial)
        best[:] = [max([*best, found], key=lambda entry: entry[0])]
        return found[0]

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler, pruner = optuna.samplers.TPESampler(seed=0, n_startup_trials=3), optuna.pruners.SuccessiveHalvingPruner(1)
    study = optuna.create_study(direction="maximize", sampler=sampler, pruner=pruner)
    study.optimize(objective, trials)
    return best[0][1], study.best_params


def _frozen(
    symbols: Symbols, train: Array, check: Array, plan: Plan, progress: Progress
) -> Callable[[Any], tuple[float, Classifier]]:
    backbone = None if plan.backbone == LIGHT else Backbone(plan.backbone, plan.size, plan.layers)
    x = Classifier(backbone, np.zeros(0), []).describe(symbols.glyphs[np.r_[train, check]], progress)

    def attempt(trial: Any) -> tuple[float, Classifier]:
        c = trial.suggest_float("c", 1e-3, 10, log=True) if trial else 0.1
        found = Classifier(
            backbone, _linear_head(x[: len(train)], symbols.y[train], len(symbols.classes), c), symbols.classes
        )
        return _f1(symbols.y[check], found.shares(x[len(train) :]).argmax(axis=1)), found

    return attempt


def _tuned(
    symbols: Symbols, train: Array, check: Array, plan: Plan, progress: Progress
) -> Callable[[Any], tuple[float, Classifier]]:
    if plan.backbone == LIGHT or not is_installed():
        raise ReviewError("Fine-tuning needs a transformer, and so the extra 'symbols': pip install '.[symbols]'")
    from faam_review.learning.symbols.fine_tuning import Schedule, fine_tune
    from faam_review.learning.symbols.slimming import adapt

    def attempt(trial: Any) -> tuple[float, Classifier]:
        backbone = Backbone(plan.backbone, plan.size, plan.layers)
        adapt(backbone, symbols.glyphs[train], plan.slim)
        schedule, scores = Schedule(plan.rate, 32, plan.epochs), []
        if trial:
            schedule = Schedule(
                trial.suggest_float("rate", 2e-5, 4e-4, log=True),
                trial.suggest_categorical("batch", [16, 32, 64]),
                plan.epochs,
            )

        def validate(epoch: int, head: Array) -> float:
            shares = Classifier(backbone, head, []).shares(backbone.describe(symbols.glyphs[check], quickly=True))
            scores.append(_f1(symbols.y[check], shares.argmax(axis=1)))
            progress((epoch + 1) / plan.epochs, f"Validation F1 {scores[-1]:.4f}")
            if trial:
                from optuna import TrialPruned

                trial.report(scores[-1], epoch + 1)
                if trial.should_prune():
                    raise TrialPruned
            return scores[-1]

        head = fine_tune(
            backbone, symbols.glyphs[train], symbols.y[train], len(symbols.classes), schedule, validate, progress
        )
        return max(scores), Classifier(backbone, head, symbols.classes)

    return attempt


def run(symbols: Symbols, plan: Plan, progress: Progress = silent) -> tuple[Classifier, dict[str, Any], Array]:
    """The classifier, its figures on the test rows, and those rows."""
    train, check, test = split(symbols, plan.by_writer)
    attempt = (_tuned if plan.fine_tune else _frozen)(symbols, train, check, plan, stretch(progress, 0, 0.9))
    classifier, chosen = _search(plan.trials, attempt) if plan.trials else (attempt(None)[1], {})
    guess = classifier.shares(classifier.describe(symbols.glyphs[test], stretch(progress, 0.9, 1))).argmax(axis=1)
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(
        symbols.y[test], guess, average="weighted", zero_division=0
    )
    figures = {
        "precision": float(precision), "recall": float(recall), "f1": float(f1), "search": chosen,
        "train": len(train), "validation": len(check), "test": len(test), "classes": symbols.classes,
        "confusion": metrics.confusion_matrix(symbols.y[test], guess, labels=range(len(symbols.classes))).tolist(),
    }  # fmt: skip
    return classifier, figures, test
