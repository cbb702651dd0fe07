"""Which of a page's labelled components the SVM learns from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.labels import Label, Source, Truth
from faam_review.learning.svm.labels import label_components
from faam_review.vision.pipeline import Analysis

CORRECTION_WEIGHT = 3.0
MOST_CUT_OFF = 400
PRINT_A_PAGE = 15
ANCHOR_WEIGHT = 1.0


@dataclass(frozen=True, eq=False)
class Samples:
    features: Array
    y: Array
    """+1 for handwriting, -1 for anything else, and 0 for an anchor: ink whose verdict should stay as it is."""
    weight: Array
    component: Array

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, rows: Array) -> Samples:
        return Samples(self.features[rows], self.y[rows], self.weight[rows], self.component[rows])

    def thinned(self, most: int) -> Samples:
        """At most so many, at random, with corrections first."""
        luck = np.random.default_rng(0).random(len(self)) - (self.weight >= CORRECTION_WEIGHT) * 0.9
        return self if len(self) <= most else self[np.sort(np.argsort(luck)[:most])]

    @staticmethod
    def joined(parts: Sequence[Samples]) -> Samples:
        return Samples(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(Samples)))


def _largest(analysis: Analysis, indices: Array, count: int) -> Array:
    return indices[np.argsort(-analysis.components.area[indices], kind="stable")[:count]]


def page_samples(analysis: Analysis, truth: Truth) -> Samples:
    """Uncut ink is undersampled as in the thesis: as much print as handwriting, the largest first.

    That teaches that every speck is handwriting. So of cut ink, all of the handwriting side is taken,
    with the print that is likest handwriting and a spread of the rest. Corrections are always taken.
    """
    labels, sources = label_components(analysis, truth)
    y = np.select([labels == Label.HANDWRITING, np.isin(labels, (Label.PRINT, Label.STAIN))], [1, -1], 0)
    corrected = sources == Source.CORRECTION
    weight = np.where(corrected, CORRECTION_WEIGHT, 1.0)
    if analysis.is_cut:
        cut_off = analysis.components.cut_off
        # Ink that the user saw and left alone is no label, but a few clicks should not overturn its verdict.
        anchors = cut_off & (labels == Label.UNKNOWN) & bool(corrected.any())
        weight[anchors] = ANCHOR_WEIGHT
        weight[~corrected] *= np.clip(np.exp(analysis.feature("size")) / 0.4, 0.2, 1)[~corrected]
        printed = np.flatnonzero(~cut_off & (y < 0))
        printed = printed[np.argsort(-analysis.feature("likelihood")[printed], kind="stable")]
        chosen = [
            _largest(analysis, np.flatnonzero(cut_off & (y != 0) | anchors | (y > 0)), MOST_CUT_OFF),
            printed[:PRINT_A_PAGE],
            printed[PRINT_A_PAGE :: len(printed) // PRINT_A_PAGE + 1],
        ]
    else:
        sides = [np.flatnonzero(y == side) for side in (1, -1)]
        count = min(map(len, sides)) if truth.complete else len(y)
        chosen = [_largest(analysis, side, count) for side in sides]
    rows = np.unique(np.concatenate([*chosen, np.flatnonzero(corrected & (y != 0))]))
    return Samples(analysis.features[rows], y[rows].astype(np.int8), weight[rows], rows)
