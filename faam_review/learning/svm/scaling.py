"""Choose a kernel's scale and width from the features that it will compare."""

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.svm.model import Kernel, SvmSettings
from faam_review.vision.features.thesis import THESIS_FEATURES
from faam_review.vision.pipeline import FEATURES

EMPHASIS = {
    **dict.fromkeys(THESIS_FEATURES, 0.2),
    "hu_0": 0.7,
    "hu_1": 0.5,
    "solidity": 0.7,
    "eccentricity": 0.7,
    "cut_off": 2.0,
    "likelihood": 1.5,
    "size": 1.5,
    "length": 1.5,
    "exact_copies": 0.3,
}
"""How much each feature counts when cut ink is compared; the rest count 1.

Most of the thesis's are in pixels and grey levels, and so tell more about the scanner than about the hand.
"""
FEWEST_CUT_OFF = 50
"""Components. Fewer on the handwriting side do not tell how widely the features vary there."""
LEAST_SPREAD = 0.5
"""Share of a feature's spread over all ink. Some hardly vary on one side of the cut, and would be blown up."""
SPREAD_GUARD = 1e-3
"""Added to each spread, since a feature may not vary at all."""
CLIP = 3.5
"""Standard deviations. A value further out counts as no odder."""
CONSTANT = 1e-12
"""A feature with no more spread than this varies only by rounding."""
NO_CLIP = 1e6
"""Standard deviations. scikit-learn clips nothing."""


def context_kernel(features: Array, settings: SvmSettings) -> Kernel:
    """For cut ink, (components, features). It is scaled on the handwriting side, where the hard decisions are."""
    is_cut_off = features[:, FEATURES.index("cut_off")] > 0
    basis = features[is_cut_off] if is_cut_off.sum() >= FEWEST_CUT_OFF else features
    spread = np.maximum(basis.std(axis=0), LEAST_SPREAD * features.std(axis=0)) + SPREAD_GUARD
    emphasis = np.array([EMPHASIS.get(name, 1.0) for name in FEATURES])
    return Kernel(
        name=settings.kernel,
        gamma=settings.gamma / float(emphasis @ emphasis),
        mean=basis.mean(axis=0),
        scale=emphasis / spread,
        limit=CLIP * emphasis,
    )


def standard_kernel(features: Array, settings: SvmSettings) -> Kernel:
    """scikit-learn's StandardScaler and its gamma="scale", for (components, features)."""
    spread = features.std(axis=0, dtype=float)
    varies = spread > CONSTANT
    return Kernel(
        name=settings.kernel,
        gamma=settings.gamma / max(int(varies.sum()), 1),
        mean=features.mean(axis=0, dtype=float),
        scale=1 / np.where(varies, spread, 1),
        limit=np.full(len(spread), NO_CLIP),
    )
