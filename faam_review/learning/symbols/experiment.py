"""The experiment of Carvalho 2022: split a set of symbols, train a classifier, and score it."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np
from sklearn import metrics

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent, stretch
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.classifier import Classifier, describe, linear_head
from faam_review.learning.symbols.descriptors import CONVOLUTIONS, LIGHT
from faam_review.learning.symbols.symbol_set import Split, Symbols, split
from faam_review.learning.symbols.training.drills import Schedule
from faam_review.learning.symbols.training.search import Attempt, Candidate, Trial, search, stop_if_poor
from faam_review.learning.symbols.transformer import is_installed

USUAL_C = 0.1
"""Of the logistic regression. It is low, since a descriptor has hundreds of features."""
USUAL_BATCH = 32
"""Glyphs a step of fine-tuning."""
SEARCHED_C = (1e-3, 10)
SEARCHED_RATES = (2e-5, 4e-4)
SEARCHED_RATES_FROM_NOTHING = (2e-3, 3e-2)
SEARCHED_BATCHES = (16, 32, 64)


@dataclass(frozen=True)
class Plan:
    """The options of the command `symbols`."""

    backbone: str
    """A transformer's name or folder, `LIGHT` or `CONVOLUTIONS`."""
    size: int
    """Pixels: the side of the transformer's images."""
    layers: int | None
    fine_tune: bool
    by_writer: bool
    epochs: int
    rate: float
    trials: int
    """Of a search, or 0 for none."""
    slim: bool


def _f1(truth: Array, guesses: Array) -> float:
    return float(metrics.f1_score(truth, guesses, average="weighted", zero_division=0))


def _head_only(symbols: Symbols, rows: Split, plan: Plan, progress: Progress) -> Attempt:
    """The describer stays as it is, so the glyphs are described once for all attempts."""
    backbone = None if plan.backbone == LIGHT else Backbone(plan.backbone, plan.size, plan.layers)
    glyphs = symbols.glyphs[np.concatenate([rows.train, rows.validation])]
    train, validation = np.split(describe(backbone, glyphs, progress), [len(rows.train)])

    def attempt(trial: Trial) -> Candidate:
        c = trial.suggest_float("c", *SEARCHED_C, log=True) if trial else USUAL_C
        head = linear_head(train, symbols.y[rows.train], len(symbols.classes), c)
        classifier = Classifier(backbone, head, symbols.classes)
        f1 = _f1(symbols.y[rows.validation], classifier.guesses(validation))
        return Candidate(f1, classifier)

    return attempt


def _schedule(plan: Plan, trial: Trial, searched_rates: tuple[float, float]) -> Schedule:
    if not trial:
        return Schedule(plan.rate, USUAL_BATCH, plan.epochs)
    rate = trial.suggest_float("rate", *searched_rates, log=True)
    batch = trial.suggest_categorical("batch", SEARCHED_BATCHES)
    return Schedule(rate, batch, plan.epochs)


def _fine_tuned(symbols: Symbols, rows: Split, plan: Plan, progress: Progress) -> Attempt:
    """Each attempt trains a fresh copy of the transformer."""
    if plan.backbone == LIGHT or not is_installed():
        raise ReviewError("Fine-tuning needs a transformer, and so the extra 'symbols': pip install '.[symbols]'")
    from faam_review.learning.symbols.training.fine_tuning import fine_tune
    from faam_review.learning.symbols.training.slimming import adapt

    glyphs = symbols.glyphs[rows.train]
    y = symbols.y[rows.train]

    def attempt(trial: Trial) -> Candidate:
        backbone = Backbone(plan.backbone, plan.size, plan.layers)
        adapt(backbone, glyphs, plan.slim)
        schedule = _schedule(plan, trial, SEARCHED_RATES)
        scores = []

        def validate(epoch: int, head: Array) -> float:
            descriptors = backbone.describe(symbols.glyphs[rows.validation], quickly=True)
            guesses = Classifier(backbone, head, symbols.classes).guesses(descriptors)
            f1 = _f1(symbols.y[rows.validation], guesses)
            scores.append(f1)
            progress((epoch + 1) / plan.epochs, f"Validation F1 {f1:.4f}")
            if trial:
                stop_if_poor(trial, f1, epochs_done=epoch + 1)
            return f1

        head = fine_tune(backbone, glyphs, y, len(symbols.classes), schedule, validate, progress)
        return Candidate(max(scores), Classifier(backbone, head, symbols.classes))

    return attempt


def _from_nothing(symbols: Symbols, rows: Split, plan: Plan, progress: Progress) -> Attempt:
    """Each attempt runs to its end, since such a network is at its best only then."""
    if not find_spec("torch"):
        raise ReviewError(f"The backbone {CONVOLUTIONS} needs the extra 'symbols': pip install '.[symbols]'")
    from faam_review.learning.symbols.training.from_nothing import train_convolutions

    def attempt(trial: Trial) -> Candidate:
        schedule = _schedule(plan, trial, SEARCHED_RATES_FROM_NOTHING)
        glyphs = symbols.glyphs[rows.train]
        classifier = train_convolutions(glyphs, symbols.y[rows.train], symbols.classes, schedule, progress)
        guesses = classifier.guesses(classifier.describe(symbols.glyphs[rows.validation]))
        return Candidate(_f1(symbols.y[rows.validation], guesses), classifier)

    return attempt


def _train(symbols: Symbols, rows: Split, plan: Plan, progress: Progress) -> tuple[Classifier, dict[str, Any]]:
    """The classifier, and the settings that a search has chosen."""
    with_a_describer = _fine_tuned if plan.fine_tune else _head_only
    prepare = _from_nothing if plan.backbone == CONVOLUTIONS else with_a_describer
    attempt = prepare(symbols, rows, plan, progress)
    if plan.trials:
        return search(plan.trials, attempt)
    return attempt(None).classifier, {}


def run(symbols: Symbols, plan: Plan, progress: Progress = silent) -> tuple[Classifier, dict[str, Any], Array]:
    """The classifier, its figures on the test rows, and those rows."""
    rows = split(symbols, plan.by_writer)
    classifier, chosen = _train(symbols, rows, plan, stretch(progress, 0, 0.9))

    descriptors = classifier.describe(symbols.glyphs[rows.test], stretch(progress, 0.9, 1))
    guesses = classifier.guesses(descriptors)
    truth = symbols.y[rows.test]
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(
        truth, guesses, average="weighted", zero_division=0
    )
    confusion = metrics.confusion_matrix(truth, guesses, labels=range(len(symbols.classes)))
    figures = {
        "precision": float(precision),
        "recall": float(recall),
        "f1": float(f1),
        "search": chosen,
        "train": len(rows.train),
        "validation": len(rows.validation),
        "test": len(rows.test),
        "classes": symbols.classes,
        "confusion": confusion.tolist(),
    }
    return classifier, figures, rows.test
