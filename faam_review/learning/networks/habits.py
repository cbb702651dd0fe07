"""Learn from a project's marks how its user groups strokes. Only the recognizer's last step is bent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from faam_review.core.arrays import Array
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import Mark
from faam_review.learning.networks.real_ink import RealInk
from faam_review.learning.networks.recognizer_lessons import Lessons, lessons
from faam_review.learning.svm.labels import label_components
from faam_review.vision.marks.recognizer import FEATURES, SHIPPED, Habits, Recognizer
from faam_review.vision.pipeline import Analysis

DISTORTIONS = 3
"""Of each page. Through them, one merged word teaches about words and not about that word."""
MOST_COMPONENTS = 600
"""Of a page, the largest first, which bounds the time that a retraining takes."""
STIFFNESS = 1.0
"""The price of bending, against the mistakes on all examples. So a few marks bend little, and many a lot.

It is in units of the features' mean squared length, and so holds for another network too. With a quarter of it, three
corrections can harm a volume; with ten times as much, a finished page teaches nothing.
"""


@dataclass(frozen=True, eq=False)
class Examples:
    """Groupings of strokes, one a row."""

    features: Array
    logits: Array
    """(n, 2): what the network says of unity and wholeness."""
    truth: Array
    """(n, 2): what the user's marks say, 0 to 1."""


NO_EXAMPLES = Examples(np.zeros((0, FEATURES), np.float32), np.zeros((0, 2), np.float32), np.zeros((0, 2), np.float32))


def page_examples(
    analysis: Analysis, truth: Truth, marks: Sequence[Mark], recognizer: Recognizer = SHIPPED
) -> Examples:
    """From the handwriting in `marks`. Ink outside them teaches nothing here, so the page need not be finished."""
    if not analysis.is_cut:
        return NO_EXAMPLES
    written = np.flatnonzero(label_components(analysis, truth)[0] == Label.HANDWRITING)
    written = written[np.argsort(-analysis.components.area[written])[:MOST_COMPONENTS]]
    ink = RealInk.of(analysis, written, marks, truth.unsure)
    if not len(ink.places):
        return NO_EXAMPLES
    rng = np.random.default_rng(0)
    parts = [part for _ in range(DISTORTIONS) for part in lessons(rng, ink.distorted(rng))]
    if not parts:
        return NO_EXAMPLES
    taught = Lessons.joined(parts)
    logits, features = recognizer.look_at(taught.pictures, taught.measures)
    return Examples(features, logits[:, :2], np.c_[taught.unity, taught.wholeness].astype(np.float32))


def fit_habits(pages: Sequence[Examples], recognizer: Recognizer = SHIPPED) -> Habits | None:
    """By logistic regression on top of the network's own logits."""
    if not any(len(page.truth) for page in pages):
        return None
    features = np.concatenate([page.features for page in pages]).astype(float)
    logits = np.concatenate([page.logits for page in pages])
    truth = np.concatenate([page.truth for page in pages])
    shape = (features.shape[1], 2)
    stiffness = STIFFNESS * np.mean(features**2) * features.shape[1]

    def loss_and_gradient(flat: Array) -> tuple[float, Array]:
        slopes = flat.reshape(shape)
        bent = logits + features @ slopes
        entropy = np.logaddexp(0, bent) - truth * bent
        gradient = features.T @ (expit(bent) - truth) + stiffness * slopes
        return entropy.sum() + stiffness / 2 * (flat @ flat), gradient.ravel()

    best = minimize(loss_and_gradient, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B")
    return Habits(recognizer.key, best.x.reshape(shape).astype(np.float32))
