"""Which of a page's labelled components the SVM learns from, and how much each of them counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.labels import Label, Source, Truth
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.learning.svm.labels import MOSTLY, label_components
from faam_review.vision.pipeline import FEATURES, Analysis

CORRECTION_WEIGHT = 3.0
"""Times a label from the ground truth: the user has looked at this very component."""
CORRECTION_LUCK = 20
"""How much likelier than its weight says a correction is to stay when samples are thinned."""
FULL_WEIGHT_AREA = 0.4
"""Square staff spaces. Smaller cut ink counts in proportion to its area, since specks are many and matter little."""
SPECK_WEIGHT = 0.2
"""What even the smallest speck counts."""
MOST_CUT_OFF = 400
"""Components a page from the handwriting side of the cut, so that one noisy page cannot outweigh the others."""
PRINT_A_PAGE = 15
"""Components. So many of the likeliest from the print side are taken, and as many of the rest. That side is easy."""
PRINT_ANCHORS = 100
"""Components a page that stand for all the rest of its print side, and share that rest's weight."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Components to learn from, one a row."""

    features: Array
    """(samples, features), unscaled."""
    y: Array
    """+1 for handwriting, -1 for anything else, and 0 for an anchor: ink whose verdict should stay as it is."""
    weight: Array
    component: Array
    """The index of each among the components of its page."""

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, rows: Array) -> Samples:
        return Samples(self.features[rows], self.y[rows], self.weight[rows], self.component[rows])

    @property
    def is_correction(self) -> Mask:
        """Whether the user has put the label right, on more than a speck."""
        return np.asarray((self.weight > 1) & (self.y != 0))

    @property
    def is_print_side(self) -> Mask:
        """Of cut ink, whether the separator has left it with the print."""
        return np.asarray(self.features[:, FEATURES.index("cut_off")] == 0)

    def thinned(self, most: int) -> Samples:
        """At most so many, at random, with corrections first. Those that stay take on the weight of those that go.

        This is priority sampling (Duffield, Lund and Thorup), so no sort of ink comes to count for more than it did.
        """
        if len(self) <= most:
            return self
        luck = self.weight * np.where(self.is_correction, CORRECTION_LUCK, 1)
        priority = luck / (1 - np.random.default_rng(0).random(len(self)))
        threshold = np.partition(priority, -most - 1)[-most - 1]
        chance = np.minimum(luck / threshold, 1)
        return replace(self, weight=self.weight / chance)[priority > threshold]

    @staticmethod
    def anchors(features: Array, weight: float) -> Samples:
        """That are on no page."""
        count = len(features)
        return Samples(features, np.zeros(count, np.int8), np.full(count, weight), component=np.arange(count))

    @staticmethod
    def joined(parts: Sequence[Samples]) -> Samples:
        return Samples(
            features=np.concatenate([part.features for part in parts]),
            y=np.concatenate([part.y for part in parts]),
            weight=np.concatenate([part.weight for part in parts]),
            component=np.concatenate([part.component for part in parts]),
        )


def _targets(labels: Array) -> Array:
    """`Samples.y` for each label. It is 0 where there is nothing to learn."""
    y = np.zeros(len(labels), np.int8)
    y[labels == Label.HANDWRITING] = 1
    y[np.isin(labels, (Label.PRINT, Label.STAIN))] = -1
    return y


def _size_weights(analysis: Analysis) -> Array:
    if not analysis.is_cut:
        return np.ones(len(analysis.components))
    area = np.exp(analysis.feature("size"))
    return np.clip(area / FULL_WEIGHT_AREA, SPECK_WEIGHT, 1).astype(float)


def _largest(analysis: Analysis, among: Mask, count: int) -> Array:
    indices = np.flatnonzero(among)
    by_area = np.argsort(-analysis.components.area[indices], kind="stable")
    return indices[by_area[:count]]


def _uncut_rows(analysis: Analysis, y: Array, complete: bool) -> Array:
    """Undersampled as in the thesis: of a complete page as much print as handwriting, the largest first."""
    written = y > 0
    printed = y < 0
    count = int(min(written.sum(), printed.sum())) if complete else len(y)
    return np.concatenate([_largest(analysis, written, count), _largest(analysis, printed, count)])


def _cut_rows(analysis: Analysis, y: Array) -> Array:
    """All of the handwriting side, with the print that is likest handwriting and a spread of the rest.

    The thesis's undersampling would teach that every speck is handwriting.
    """
    cut_off = analysis.components.cut_off
    written = y > 0
    printed = y < 0
    hard = _largest(analysis, written | (printed & cut_off), MOST_CUT_OFF)

    easy = np.flatnonzero(printed & ~cut_off)
    likelihood = analysis.feature("likelihood")[easy]
    easy = easy[np.argsort(-likelihood, kind="stable")]
    stride = len(easy) // PRINT_A_PAGE + 1
    return np.concatenate([hard, easy[:PRINT_A_PAGE], easy[PRINT_A_PAGE::stride]])


def _labelled(analysis: Analysis, y: Array, corrected: Mask, complete: bool) -> Array:
    chosen = _cut_rows(analysis, y) if analysis.is_cut else _uncut_rows(analysis, y, complete)
    return np.union1d(chosen, np.flatnonzero(corrected & (y != 0)))


def page_samples(analysis: Analysis, truth: Truth) -> Samples:
    """The labels of one page, in the order of its components. Corrections are always among them."""
    labels, sources = label_components(analysis, truth)
    y = _targets(labels)
    corrected = sources == Source.CORRECTION
    rows = _labelled(analysis, y, corrected, truth.complete)
    weight = np.where(corrected, CORRECTION_WEIGHT, _size_weights(analysis))
    return Samples(analysis.features[rows], y[rows], weight[rows], rows)


def _anchors(analysis: Analysis, among: Mask, most: int) -> Samples:
    """Some of these components, at random, with the weight of all."""
    rows = np.flatnonzero(among)
    weight = _size_weights(analysis)[rows]
    return Samples(analysis.features[rows], np.zeros(len(rows), np.int8), weight, rows).thinned(most)


def project_samples(analysis: Analysis, truth: Truth, marks: Sequence[Mark]) -> Samples:
    """What a page of a project teaches: its labels, and anchors for all its other ink.

    A few labels would otherwise overturn the verdict on all ink that is like them. That holds above all on the print
    side of the cut, where a thousand components look much alike and `page_samples` takes thirty.
    """
    if not analysis.is_cut:
        return page_samples(analysis, truth)
    components = analysis.components
    labels, sources = label_components(analysis, truth)
    y = _targets(labels)
    # To accept a prediction takes a glance at most, and corrects nothing.
    accepted = Pixels.union(mark.pixels for mark in marks if mark.pixels and mark.origin is Origin.CONFIRMED)
    corrected = (sources == Source.CORRECTION) & (components.overlap(accepted) < MOSTLY * components.area)
    rows = _labelled(analysis, y, corrected, truth.complete)
    weight = _size_weights(analysis) * np.where(corrected, CORRECTION_WEIGHT, 1)
    labelled = Samples(analysis.features[rows], y[rows], weight[rows], rows)
    if not len(labelled):
        return labelled

    rest = labels != Label.LEFT_OUT
    rest[rows] = False
    cut_off = _anchors(analysis, rest & components.cut_off, MOST_CUT_OFF)
    print_side = _anchors(analysis, rest & ~components.cut_off, PRINT_ANCHORS)
    return Samples.joined([labelled, cut_off, print_side])
