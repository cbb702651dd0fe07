"""The usual figures of a classifier, from its margins (Belliraj 2025, section 4.2)."""

from typing import Any

import numpy as np
from sklearn import metrics

from faam_review.core.arrays import Array, Mask

CURVE_POINTS = 200
"""Enough to draw a curve, which has a point for each component before it is thinned."""
CURVE_DECIMALS = 4
CLASSES = ("print", "handwriting")


def _curve(x: Array, y: Array) -> dict[str, list[float]]:
    evenly = np.linspace(0, len(x) - 1, CURVE_POINTS)
    kept = np.unique(evenly.astype(int))
    return {
        "x": x[kept].round(CURVE_DECIMALS).tolist(),
        "y": y[kept].round(CURVE_DECIMALS).tolist(),
    }


def _by_class(written: Mask, guess: Mask) -> dict[str, dict[str, float]]:
    precision, recall, f1, support = metrics.precision_recall_fscore_support(
        written, guess, labels=[False, True], average=None, zero_division=0
    )
    return {
        name: {
            "precision": float(precision[index]),
            "recall": float(recall[index]),
            "f1": float(f1[index]),
            "support": float(support[index]),
        }
        for index, name in enumerate(CLASSES)
    }


def classification_figures(written: Mask, margins: Array) -> dict[str, Any]:
    """From whether each component is handwriting, and its margin. The confusion has a row for each true class."""
    guess = margins > 0
    false_positive_rate, true_positive_rate, _ = metrics.roc_curve(written, margins)
    precision, recall, _ = metrics.precision_recall_curve(written, margins)
    return {
        "tested": len(written),
        "accuracy": float(np.mean(written == guess)),
        "roc_auc": float(metrics.roc_auc_score(written, margins)),
        "average_precision": float(metrics.average_precision_score(written, margins)),
        "confusion": metrics.confusion_matrix(written, guess, labels=[False, True]).tolist(),
        "classes": _by_class(written, guess),
        "roc": _curve(false_positive_rate, true_positive_rate),
        "pr": _curve(recall, precision),
    }
