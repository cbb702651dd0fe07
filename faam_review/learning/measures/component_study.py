"""Train and test SVMs on labelled components, to compare kernels, settings and features (Belliraj 2025, 4.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from sklearn import model_selection

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, stretch
from faam_review.learning.measures.classification import classification_figures
from faam_review.learning.svm.model import KERNELS, Model, SvmSettings
from faam_review.learning.svm.samples import Samples

FOLDS = 5
TEST_SHARE = 0.2
"""Of the samples, in the thesis's protocol."""
MOST_FOR_KERNELS = 10_000
"""Samples. Each kernel is fitted once a fold, while the user waits."""
MOST_FOR_SEARCH = 2500
"""Samples. Fewer still, since each pair of C and gamma is fitted once a fold."""
MOST_SHUFFLED = 1500
"""Samples over all folds. They are judged again for each feature."""
SEARCHED_C = (0.3, 1.0, 3.0, 10.0)
SEARCHED_GAMMA = (0.3, 1.0, 3.0)
TIE_DECIMALS = 4
"""Accuracies that agree so far are equal."""


class Split(NamedTuple):
    """Rows of the samples."""

    train: Array
    test: Array


def _some(rows: Array, most: int) -> Array:
    if len(rows) <= most:
        return rows
    drawn = np.random.default_rng(0).choice(rows, most, replace=False)
    return np.sort(drawn)


def _step(progress: Progress, done: int, steps: int) -> Progress:
    """Progress for one of so many equal steps."""
    return stretch(progress, done / steps, (done + 1) / steps)


def _test_sizes(splits: Sequence[Split]) -> list[int]:
    return [len(split.test) for split in splits]


def _count_right(model: Model, features: Array, y: Array) -> int:
    return int(np.sum(model.margins(features) * y > 0))


def _search_rank(row: dict[str, float]) -> tuple[float, float]:
    from_defaults = abs(np.log(row["c"])) + abs(np.log(row["gamma"]))
    return -round(row["accuracy"], TIE_DECIMALS), from_defaults


@dataclass(frozen=True, eq=False)
class Study:
    """Samples, and how to fit and test models on them. Its figures are as `evaluate --json` writes them."""

    samples: Samples
    """Labelled ones only."""
    page: Array
    """The page of each sample."""
    fit: Callable[[Samples, SvmSettings, Progress], Model]
    settings: SvmSettings
    at_random: bool
    """The thesis's protocol: one test set of a fifth, drawn at random. Otherwise whole pages are tested in turn."""

    def test(self, names: Sequence[str], progress: Progress) -> tuple[dict[str, Any], Array, Array]:
        """Tables 4.4 and 4.5 and figures 4.6 and 4.7; and the tested rows with their margins."""
        splits = self._tests(np.arange(len(self.samples)))
        models = self._fits(splits, self.settings, stretch(progress, 0, 0.5))
        tested = [(model, split.test) for model, split in zip(models, splits, strict=True)]
        rows = np.concatenate([split.test for split in splits])
        margins = np.concatenate([model.margins(self.samples.features[test]) for model, test in tested])
        figures = classification_figures(self.samples.y[rows] > 0, margins)
        figures["importance"] = self._importance(tested, names, stretch(progress, 0.5, 1))
        return figures, rows, margins

    def kernels(self, progress: Progress) -> list[dict[str, Any]]:
        """Table 4.3: the accuracy of each kernel."""
        rows = _some(np.arange(len(self.samples)), MOST_FOR_KERNELS)
        return [
            self._kernel_figures(kernel, rows, _step(progress, done, len(KERNELS)))
            for done, kernel in enumerate(KERNELS)
        ]

    def search(self, progress: Progress) -> list[dict[str, float]]:
        """Accuracy on pages left out, for each C and gamma. The best comes first; of equals, the nearest to 1."""
        rows = _some(np.arange(len(self.samples)), MOST_FOR_SEARCH)
        splits = self._folds_by_page(rows)
        grid = list(product(SEARCHED_C, SEARCHED_GAMMA))
        table = []
        for done, (c, gamma) in enumerate(grid):
            settings = replace(self.settings, c=c, gamma=gamma)
            _, on_test = self._accuracies(splits, settings, _step(progress, done, len(grid))).T
            accuracy = float(np.average(on_test, weights=_test_sizes(splits)))
            table.append({"c": c, "gamma": gamma, "accuracy": accuracy})
        return sorted(table, key=_search_rank)

    def _folds_by_page(self, rows: Array) -> list[Split]:
        pages = self.page[rows]
        splitter = model_selection.GroupKFold(min(FOLDS, len(np.unique(pages))))
        return [Split(rows[train], rows[test]) for train, test in splitter.split(rows, groups=pages)]

    def _folds_at_random(self, rows: Array) -> list[Split]:
        splitter = model_selection.StratifiedKFold(FOLDS, shuffle=True, random_state=0)
        return [Split(rows[train], rows[test]) for train, test in splitter.split(rows, self.samples.y[rows])]

    def _tests(self, rows: Array) -> list[Split]:
        """The splits that the protocol asks for."""
        if not self.at_random:
            return self._folds_by_page(rows)
        y = self.samples.y[rows]
        train, test = model_selection.train_test_split(rows, test_size=TEST_SHARE, random_state=0, stratify=y)
        return [Split(train, test)]

    def _fits(self, splits: Sequence[Split], settings: SvmSettings, progress: Progress) -> list[Model]:
        return [
            self.fit(self.samples[split.train], settings, _step(progress, done, len(splits)))
            for done, split in enumerate(splits)
        ]

    def _accuracy(self, model: Model, rows: Array) -> float:
        guess = model.margins(self.samples.features[rows]) > 0
        written = self.samples.y[rows] > 0
        return float(np.mean(guess == written))

    def _accuracies(self, splits: Sequence[Split], settings: SvmSettings, progress: Progress) -> Array:
        """(splits, 2): on the training rows and on the test rows, of a model that is fitted to each split."""
        models = self._fits(splits, settings, progress)
        accuracies = [
            (self._accuracy(model, split.train), self._accuracy(model, split.test))
            for model, split in zip(models, splits, strict=True)
        ]
        return np.array(accuracies)

    def _kernel_figures(self, kernel: str, rows: Array, progress: Progress) -> dict[str, Any]:
        settings = replace(self.settings, kernel=kernel)
        splits = self._tests(rows)
        accuracies = self._accuracies(splits, settings, progress)
        on_train, on_test = np.average(accuracies, axis=0, weights=_test_sizes(splits))
        if self.at_random:
            # A single split has no spread, so its training rows are cross-validated.
            accuracies = self._accuracies(self._folds_at_random(splits[0].train), settings, progress)
        _, on_folds = accuracies.T
        return {
            "kernel": kernel,
            "components": len(rows),
            "cv_mean": float(on_folds.mean()),
            "cv_std": float(on_folds.std()),
            "train": float(on_train),
            "test": float(on_test),
        }

    def _importance(
        self, tested: Sequence[tuple[Model, Array]], names: Sequence[str], progress: Progress
    ) -> list[dict[str, Any]]:
        """How far accuracy drops when a feature is drawn from other samples, for models with their test rows."""
        rng = np.random.default_rng(0)
        lost = np.zeros(len(names))
        count = 0
        for done, (model, test) in enumerate(tested):
            some = self.samples[_some(test, MOST_SHUFFLED // len(tested))]
            count += len(some)
            right = _count_right(model, some.features, some.y)
            for column in range(len(names)):
                progress((done + column / len(names)) / len(tested), "Weighing the features")
                shuffled = some.features.copy()
                shuffled[:, column] = rng.choice(self.samples.features[:, column], len(some))
                lost[column] += right - _count_right(model, shuffled, some.y)
        ranked = np.argsort(-lost, kind="stable")
        return [{"name": names[column], "drop": float(lost[column] / count)} for column in ranked]
