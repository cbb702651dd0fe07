"""From a project's samples to its model, which for cut ink is one more stage on top of the starter."""

from dataclasses import replace

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.model import Kernel, Model, Stage, SvmSettings
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.scaling import context_kernel
from faam_review.learning.svm.solver import fit_stage
from faam_review.learning.svm.thesis import fit_thesis

NO_LABELS = (
    "There are no labels to learn from yet. Click some ink that is judged wrongly, "
    "mark a page as done, or import ground truth, and then retrain."
)
MOST_SAMPLES = 20_000
"""Of cut ink. More would only slow retraining, since the landmarks cannot hold more."""
PROJECT_LANDMARKS = 700
"""Support vectors of a project's stage when its samples are many. Each one slows the judging of every page."""
PROJECT_C = 0.22
"""The C of a project's stage where the user's setting is 1. It is low, since the starter is mostly right."""
SAFE_MARGIN = 2.2
"""A sample that the starter puts so far on its own side is unlikely to become a support vector, and is left out."""
SHAKEN = 0.8
"""If the new stage leaves one of those with less margin, it is fitted again with them."""
HARDEST_PULL = 1.0
"""Margin. A label that the starter misses by more pulls no harder, since it may well be a slip of the hand."""
HELD_PRINT_WEIGHT = 0.5
"""Times a label: the weight with which the starter's own print holds its verdict."""


def refine(
    starter: Model,
    kernel: Kernel,
    samples: Samples,
    c: float,
    landmarks: int = PROJECT_LANDMARKS,
    progress: Progress = silent,
    margins: Array | None = None,
) -> Model:
    """`starter` with one more stage, which mends its mistakes on `samples`. `margins` are its own, if known."""
    offset = starter.margins(samples.features) if margins is None else margins.copy()
    y = samples.y.astype(float)

    # An anchor asks for the verdict that it has, and for no more margin than it has.
    anchors = y == 0
    y[anchors] = np.where(offset[anchors] > 0, 1, -1)
    offset[anchors] = y[anchors] * np.maximum(np.abs(offset[anchors]), 1)

    def fitted_on(rows: Mask) -> Stage:
        cost = c * samples.weight[rows]
        return fit_stage(
            kernel, samples.features[rows], y[rows], cost, offset[rows], landmarks=landmarks, progress=progress
        )

    matters = y * offset < SAFE_MARGIN
    stage = fitted_on(matters)
    # Print that was taken by mistake pulls at all the print side, which then has to hold its ground after all.
    margins_now = y * (offset + stage.margins(samples.features))
    if (margins_now[~matters] < SHAKEN).any():
        stage = fitted_on(matters | (margins_now < SAFE_MARGIN))
    return Model(starter.family, (*starter.stages, stage))


def _project_kernel(starter: Model, samples: Samples, settings: SvmSettings) -> Kernel:
    """A trained starter lends its scale, since a few clicks are too few to tell how widely the features vary."""
    is_trained = len(starter.stages) > 1
    if not is_trained:
        return context_kernel(samples.features, settings)
    known = starter.stages[-1].kernel
    return replace(known, name=settings.kernel, gamma=settings.gamma * known.gamma)


def _held_print(starter: Model) -> list[Samples]:
    """The starter's support vectors on print's side, as anchors.

    A page full of handwriting shows few false alarms, so a few faint marks taken there would let in those of others.
    """
    vectors = [stage.kernel.unscaled(stage.vectors) for stage in starter.stages[1:]]
    return [Samples.anchors(features[starter.margins(features) < 0], HELD_PRINT_WEIGHT) for features in vectors]


def _tempered(samples: Samples, margins: Array) -> tuple[Samples, Array]:
    """So that no single sample can do much harm. With the starter's `margins` on those that stay."""
    shortfall = 1 - samples.y * margins
    tempered = replace(samples, weight=samples.weight / np.maximum(shortfall / HARDEST_PULL, 1))
    # An anchor on the print side stands for many, and must not hold them to a rare false alarm of the starter's.
    stays = ~((samples.y == 0) & samples.is_print_side & (margins > 0))
    return tempered[stays], margins[stays]


def fit(starter: Model, samples: Samples, settings: SvmSettings, progress: Progress = silent) -> Model:
    """A project's model. For cut ink it starts from `starter`, so even one label is of use."""
    if starter.family == "thesis":
        return fit_thesis(samples, settings, progress)
    if not samples.y.any():
        raise ReviewError(NO_LABELS)
    samples = samples.thinned(MOST_SAMPLES)
    kernel = _project_kernel(starter, samples, settings)
    samples = Samples.joined([samples, *_held_print(starter)])
    samples, margins = _tempered(samples, starter.margins(samples.features))
    return refine(starter, kernel, samples, PROJECT_C * settings.c, progress=progress, margins=margins)
