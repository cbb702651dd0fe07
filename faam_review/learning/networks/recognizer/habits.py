"""Learn from a project's marks how its user groups strokes. Only the recognizer's last step is bent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.special import expit

from faam_review.core.arrays import Array, Mask
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.learning.networks.recognizer.lessons import Lessons, lessons
from faam_review.learning.networks.recognizer.real_ink import RealInk
from faam_review.learning.svm.labels import LIKELY, label_components
from faam_review.vision.marks.grouping import group_marks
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

    @staticmethod
    def joined(parts: Sequence[Examples]) -> Examples:
        return Examples(
            features=np.concatenate([part.features for part in parts]),
            logits=np.concatenate([part.logits for part in parts]),
            truth=np.concatenate([part.truth for part in parts]),
        )


NO_EXAMPLES = Examples(np.zeros((0, FEATURES), np.float32), np.zeros((0, 2), np.float32), np.zeros((0, 2), np.float32))


def _largest(analysis: Analysis, among: Mask) -> Array:
    chosen = np.flatnonzero(among)
    return np.asarray(chosen[np.argsort(-analysis.components.area[chosen])[:MOST_COMPONENTS]])


def _examples(ink: RealInk, recognizer: Recognizer, distortions: int = DISTORTIONS) -> Examples:
    if not len(ink.places):
        return NO_EXAMPLES
    rng = np.random.default_rng(0)
    parts = [part for _ in range(distortions) for part in lessons(rng, ink.distorted(rng))]
    if not parts:
        return NO_EXAMPLES
    taught = Lessons.joined(parts)
    logits, features = recognizer.look_at(taught.pictures, taught.measures)
    return Examples(features, logits[:, :2], np.c_[taught.unity, taught.wholeness].astype(np.float32))


def _anchors(analysis: Analysis, left_alone: Array, unsure: Pixels, recognizer: Recognizer) -> Examples:
    """Groupings of likely handwriting that is in no mark yet, which ask for the verdict that they have.

    The few marks of an unfinished page stand alone, and so show only what to join. They would teach to join everything.
    """
    sure = np.full(len(analysis.components), np.inf)
    predictions = group_marks(analysis, left_alone, sure, recognizer=recognizer)
    marks = [Mark.of(prediction.pixels, Origin.PREDICTED) for prediction in predictions]
    found = _examples(RealInk.of(analysis, left_alone, marks, unsure), recognizer, distortions=1)
    # They are many and teach nothing new, so one distortion stands for all.
    return Examples.joined([replace(found, truth=expit(found.logits))] * DISTORTIONS)


def page_examples(
    analysis: Analysis, truth: Truth, marks: Sequence[Mark], recognizer: Recognizer = SHIPPED
) -> Examples:
    """From the handwriting in `marks`, with anchors from the rest. So the page need not be finished."""
    if not analysis.is_cut:
        return NO_EXAMPLES
    labels, _ = label_components(analysis, truth)
    written = _largest(analysis, labels == Label.HANDWRITING)
    taught = _examples(RealInk.of(analysis, written, marks, truth.unsure), recognizer)
    is_likely = analysis.components.cut_off & (analysis.feature("likelihood") > LIKELY)
    left_alone = _largest(analysis, is_likely & (labels == Label.UNKNOWN))
    if not len(taught.truth) or not len(left_alone):
        return taught
    return Examples.joined([taught, _anchors(analysis, left_alone, truth.unsure, recognizer)])


def fit_habits(pages: Sequence[Examples], recognizer: Recognizer = SHIPPED) -> Habits | None:
    """By logistic regression on top of the network's own logits."""
    if not any(len(page.truth) for page in pages):
        return None
    examples = Examples.joined(pages)
    features = examples.features
    logits = examples.logits
    truth = examples.truth
    shape = (features.shape[1], 2)
    stiffness = STIFFNESS * float(np.einsum("ij,ij->i", features, features).mean())

    def loss_and_gradient(flat: Array) -> tuple[float, Array]:
        slopes = flat.reshape(shape)
        bent = logits + features @ slopes.astype(np.float32)
        entropy = np.maximum(bent, 0) + np.log1p(np.exp(-np.abs(bent))) - truth * bent
        gradient = ((expit(bent) - truth).T @ features).T + stiffness * slopes
        return entropy.sum(dtype=float) + stiffness / 2 * (flat @ flat), gradient.ravel()

    best = scipy.optimize.minimize(loss_and_gradient, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B")
    return Habits(recognizer.key, best.x.reshape(shape).astype(np.float32))
