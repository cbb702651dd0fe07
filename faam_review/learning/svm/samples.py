"""Which of a page's labelled components the SVM learns from, and how much each of them counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.labels import Label, Source, Truth
from faam_review.learning.svm.labels import label_components
from faam_review.vision.pipeline import Analysis

CORRECTION_WEIGHT = 3.0
"""Times a label from the ground truth: the user has looked at this very component."""
CORRECTION_HEAD_START = 0.9
"""In a lottery of 0 to 1. When samples are thinned, nearly every correction comes before the rest."""
FULL_WEIGHT_AREA = 0.4
"""Square staff spaces. Smaller cut ink counts in proportion to its area, since specks are many and matter little."""
SPECK_WEIGHT = 0.2
"""What even the smallest speck counts."""
MOST_CUT_OFF = 400
"""Components a page from the handwriting side of the cut, so that one noisy page cannot outweigh the others."""
PRINT_A_PAGE = 15
"""Components. So many of the likeliest from the print side are taken, and as many of the rest. That side is easy."""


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
        return self.weight >= CORRECTION_WEIGHT

    def thinned(self, most: int) -> Samples:
        """At most so many, at random, with corrections first."""
        if len(self) <= most:
            return self
        lots = np.random.default_rng(0).random(len(self))
        lots[self.is_correction] -= CORRECTION_HEAD_START
        drawn = np.argsort(lots)[:most]
        return self[np.sort(drawn)]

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


def _weights(analysis: Analysis, corrected: Mask) -> Array:
    weight = np.ones(len(corrected))
    if analysis.is_cut:
        area = np.exp(analysis.feature("size"))
        weight *= np.clip(area / FULL_WEIGHT_AREA, SPECK_WEIGHT, 1)
    weight[corrected] = CORRECTION_WEIGHT
    return weight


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


def _cut_rows(analysis: Analysis, y: Array, anchors: Mask) -> Array:
    """All of the handwriting side, with the print that is likest handwriting and a spread of the rest.

    The thesis's undersampling would teach that every speck is handwriting.
    """
    cut_off = analysis.components.cut_off
    written = y > 0
    printed = y < 0
    hard = _largest(analysis, written | (printed & cut_off) | anchors, MOST_CUT_OFF)

    easy = np.flatnonzero(printed & ~cut_off)
    likelihood = analysis.feature("likelihood")[easy]
    easy = easy[np.argsort(-likelihood, kind="stable")]
    stride = len(easy) // PRINT_A_PAGE + 1
    return np.concatenate([hard, easy[:PRINT_A_PAGE], easy[PRINT_A_PAGE::stride]])


def page_samples(analysis: Analysis, truth: Truth) -> Samples:
    """What one page has to teach, in the order of its components. Corrections are always among it."""
    labels, sources = label_components(analysis, truth)
    y = _targets(labels)
    corrected = sources == Source.CORRECTION
    if analysis.is_cut:
        # Ink that the user saw and left alone is no label, but a few clicks should not overturn its verdict.
        left_alone = analysis.components.cut_off & (labels == Label.UNKNOWN)
        chosen = _cut_rows(analysis, y, anchors=left_alone & corrected.any())
    else:
        chosen = _uncut_rows(analysis, y, truth.complete)
    rows = np.union1d(chosen, np.flatnonzero(corrected & (y != 0)))
    weight = _weights(analysis, corrected)
    return Samples(analysis.features[rows], y[rows], weight[rows], rows)
