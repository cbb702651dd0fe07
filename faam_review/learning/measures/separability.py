"""How well each feature, on its own, tells handwriting from print (Belliraj 2025, table 4.2 and figure 4.5)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats
from sklearn import metrics

from faam_review.core.arrays import Array
from faam_review.learning.svm.samples import Samples

GOOD_AUC = 0.7
"""Area under the ROC curve. Above it, a feature is of use on its own."""
LOW_AUC = 0.55
"""Below it, a feature is hardly better than chance, which is 0.5."""
BINS = 30
SHOWN_PERCENTILES = (1, 99)
"""A histogram spans these, so that one odd value cannot squeeze the rest into a single bin."""


def _auc(y: Array, values: Array) -> float:
    """Whichever way round is larger."""
    area = float(metrics.roc_auc_score(y, values))
    return max(area, 1 - area)


def _grade(auc: float) -> str:
    if auc > GOOD_AUC:
        return "good"
    if auc < LOW_AUC:
        return "low"
    return "moderate"


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def _anova(printed: Array, written: Array) -> dict[str, float | None]:
    """F and its p-value. Both need some variance within the classes."""
    varies = np.ptp(printed) > 0 or np.ptp(written) > 0
    if not varies:
        return {"f": None, "p": None}
    f, p = stats.f_oneway(printed, written)
    return {"f": _finite(f), "p": _finite(p)}


def _shares(values: Array, edges: Array) -> list[float]:
    counts, _ = np.histogram(values, edges)
    return list((counts / len(values)).tolist())


def _feature_figures(name: str, values: Array, y: Array) -> dict[str, Any]:
    printed = values[y < 0]
    written = values[y > 0]
    auc = _auc(y, values)
    low, high = np.percentile(values, SHOWN_PERCENTILES)
    edges = np.histogram_bin_edges(values, BINS, (low, high))
    return {
        "name": name,
        "auc": auc,
        **_anova(printed, written),
        "separability": _grade(auc),
        "distribution": {
            "edges": edges.tolist(),
            "print": _shares(printed, edges),
            "handwriting": _shares(written, edges),
        },
    }


def separability(samples: Samples, names: Sequence[str]) -> list[dict[str, Any]]:
    """A row of figures for each feature, the best first. `samples` have both classes, and no anchors."""
    columns = samples.features.T.astype(float)
    rows = [_feature_figures(name, values, samples.y) for name, values in zip(names, columns, strict=True)]
    return sorted(rows, key=lambda row: -row["auc"])
