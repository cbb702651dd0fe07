"""How well features and kernels tell components apart (Belliraj 2025, section 4.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from scipy import stats
from sklearn import metrics, model_selection

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, stretch
from faam_review.learning.svm.model import KERNELS, Model, SvmSettings
from faam_review.learning.svm.samples import Samples

FOLDS = 5
MOST_FOR_KERNELS = 10_000
MOST_FOR_SEARCH = 2500
MOST_SHUFFLED = 1500
GRID = ((0.3, 1.0, 3.0, 10.0), (0.3, 1.0, 3.0))
CURVE_POINTS = 200
Split = tuple[Array, Array]


def separability(samples: Samples, names: Sequence[str]) -> list[dict[str, Any]]:
    """Table 4.2 and figure 4.5, the best feature first. The AUC is taken whichever way round is larger."""
    rows = []
    for name, values in zip(names, samples.features.T.astype(float), strict=True):
        sides = values[samples.y < 0], values[samples.y > 0]
        auc = max(area := float(metrics.roc_auc_score(samples.y, values)), 1 - area)
        varies = len(values) > 2 and any(np.ptp(side) > 0 for side in sides)
        f, p = map(float, stats.f_oneway(*sides)) if varies else (np.nan, np.nan)
        edges = np.histogram_bin_edges(values, 30, tuple(np.percentile(values, [1, 99])))
        printed, written = (np.histogram(side, edges)[0] / len(side) for side in sides)
        rows.append({
            "name": name, "auc": auc, "f": f if np.isfinite(f) else None, "p": p if np.isfinite(p) else None,
            "separability": "good" if auc > 0.7 else "low" if auc < 0.55 else "moderate",
            "distribution": {"edges": edges.tolist(), "print": printed.tolist(), "handwriting": written.tolist()},
        })  # fmt: skip
    return sorted(rows, key=lambda row: -row["auc"])  # type: ignore[operator]


def _some(rows: Array, most: int) -> Array:
    return rows if len(rows) <= most else np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def _curve(x: Array, y: Array) -> dict[str, list[float]]:
    at = np.unique(np.linspace(0, len(x) - 1, CURVE_POINTS).astype(int))
    return {"x": x[at].round(4).tolist(), "y": y[at].round(4).tolist()}


@dataclass(frozen=True, eq=False)
class Study:
    samples: Samples
    """Labelled ones only."""
    page: Array
    fit: Callable[[Samples, SvmSettings, Progress], Model]
    settings: SvmSettings
    at_random: bool
    """The thesis's protocol: one test set of a fifth, drawn at random. Otherwise whole pages are tested in turn."""

    def _accuracy(self, model: Model, rows: Array) -> float:
        return float(np.mean((model.margins(self.samples.features[rows]) > 0) == (self.samples.y[rows] > 0)))

    def _folds(self, rows: Array, by_page: bool) -> list[Split]:
        if by_page:
            splitter = model_selection.GroupKFold(min(FOLDS, len(np.unique(self.page[rows]))))
            return [(rows[a], rows[b]) for a, b in splitter.split(rows, groups=self.page[rows])]
        shuffled = model_selection.StratifiedKFold(FOLDS, shuffle=True, random_state=0)
        return [(rows[a], rows[b]) for a, b in shuffled.split(rows, self.samples.y[rows])]

    def _tests(self, rows: Array) -> list[Split]:
        if not self.at_random:
            return self._folds(rows, True)
        train, test = model_selection.train_test_split(
            rows, test_size=0.2, random_state=0, stratify=self.samples.y[rows]
        )
        return [(train, test)]

    def _fits(self, splits: Sequence[Split], settings: SvmSettings, progress: Progress) -> list[Model]:
        reports = (stretch(progress, i / len(splits), (i + 1) / len(splits)) for i in range(len(splits)))
        return [
            self.fit(self.samples[train], settings, report) for (train, _), report in zip(splits, reports, strict=True)
        ]

    def _scores(self, splits: Sequence[Split], settings: SvmSettings, progress: Progress) -> Array:
        """(folds, 2): the accuracy on the training and on the test rows."""
        models = self._fits(splits, settings, progress)
        return np.array([[self._accuracy(m, rows) for rows in split] for m, split in zip(models, splits, strict=True)])

    def kernels(self, progress: Progress) -> list[dict[str, Any]]:
        """Table 4.3."""
        rows, table = _some(np.arange(len(self.samples)), MOST_FOR_KERNELS), []
        tests = self._tests(rows)
        for done, kernel in enumerate(KERNELS):
            settings, report = replace(self.settings, kernel=kernel), stretch(progress, done / 3, (done + 1) / 3)
            crossed = tested = self._scores(tests, settings, report)
            if self.at_random:
                crossed = self._scores(self._folds(tests[0][0], False), settings, report)
            train, test = np.average(tested, axis=0, weights=[len(test) for _, test in tests]).tolist()
            table.append({
                "kernel": kernel, "components": len(rows), "cv_mean": float(crossed[:, 1].mean()),
                "cv_std": float(crossed[:, 1].std()), "train": train, "test": test,
            })  # fmt: skip
        return table

    def search(self, progress: Progress) -> list[dict[str, float]]:
        """Accuracy on pages left out, for each C and gamma. The best comes first; of equals, the nearest to 1."""
        splits, table = self._folds(_some(np.arange(len(self.samples)), MOST_FOR_SEARCH), True), []
        for done, (c, gamma) in enumerate(grid := list(product(*GRID))):
            report = stretch(progress, done / len(grid), (done + 1) / len(grid))
            scores = self._scores(splits, replace(self.settings, c=c, gamma=gamma), report)[:, 1]
            table.append(
                {"c": c, "gamma": gamma, "accuracy": float(np.average(scores, weights=[len(t) for _, t in splits]))}
            )
        return sorted(
            table, key=lambda row: (-round(row["accuracy"], 4), abs(np.log(row["c"])) + abs(np.log(row["gamma"])))
        )

    def _importance(
        self, tested: list[tuple[Model, Array]], names: Sequence[str], progress: Progress
    ) -> list[dict[str, Any]]:
        rng, drops, count = np.random.default_rng(0), np.zeros(len(names)), 0
        for done, (model, test) in enumerate(tested):
            some = self.samples[_some(test, MOST_SHUFFLED // len(tested))]
            right, count = int(np.sum(model.margins(some.features) * some.y > 0)), count + len(some)
            for column in range(len(names)):
                progress((done + column / len(names)) / len(tested), "Weighing the features")
                shuffled = some.features.copy()
                shuffled[:, column] = rng.choice(self.samples.features[:, column], len(some))
                drops[column] += right - int(np.sum(model.margins(shuffled) * some.y > 0))
        return [{"name": names[i], "drop": float(drops[i] / count)} for i in np.argsort(-drops, kind="stable")]

    def test(self, names: Sequence[str], progress: Progress) -> tuple[dict[str, Any], Array, Array]:
        """Tables 4.4 and 4.5 and figures 4.6 and 4.7; and the tested rows with their margins."""
        splits = self._tests(np.arange(len(self.samples)))
        tested = list(
            zip(self._fits(splits, self.settings, stretch(progress, 0, 0.5)), (t for _, t in splits), strict=True)
        )
        rows = np.concatenate([test for _, test in tested])
        margins = np.concatenate([model.margins(self.samples.features[test]) for model, test in tested])
        truth, guess = self.samples.y[rows] > 0, margins > 0
        precision, recall, _ = metrics.precision_recall_curve(truth, margins)
        classes = np.array(
            metrics.precision_recall_fscore_support(truth, guess, labels=[False, True], zero_division=0)
        ).T
        result = {
            "tested": len(rows), "accuracy": float(np.mean(truth == guess)),
            "roc_auc": float(metrics.roc_auc_score(truth, margins)),
            "average_precision": float(metrics.average_precision_score(truth, margins)),
            "confusion": metrics.confusion_matrix(truth, guess, labels=[False, True]).tolist(),
            "classes": {
                name: dict(zip(("precision", "recall", "f1", "support"), values.tolist(), strict=True))
                for name, values in zip(("print", "handwriting"), classes, strict=True)
            },
            "roc": _curve(*metrics.roc_curve(truth, margins)[:2]), "pr": _curve(recall, precision),
            "importance": self._importance(tested, names, stretch(progress, 0.5, 1)),
        }  # fmt: skip
        return result, rows, margins
