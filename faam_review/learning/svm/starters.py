"""The models that a project starts from, for cut ink.

The shipped starter has three stages: a rule that trusts the separator, one from simulated marks, one from real marks.
The other separators start from the rule alone.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from faam_review.learning.svm.model import Kernel, Model, Stage, SvmSettings
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.scaling import context_kernel
from faam_review.learning.svm.training import refine
from faam_review.vision.pipeline import FEATURES

TRUSTING_SLOPES = {"cut_off": 1.4, "likelihood": 0.25, "length": 0.1}
"""Margin for each unit of a feature."""
NETWORK_SLOPES = TRUSTING_SLOPES | {"exact_copies": -0.9, "pen_against_print": 0.3}
"""The network sees one sign at a time. It knows neither that one repeats exactly, nor what the page's pens are."""
SURE_FAMILIES = ("combined", "pixels")
SURE_SLOPES = TRUSTING_SLOPES | {"cut_off": 2.4}
"""What a copy and its colour, or the user's examples, speak for pays more of the price of a small or odd mark."""
TRUSTING_BIAS = -1.5
"""Margin. Being cut off does not quite make up for it: the ink must also be likely, or long."""
TRUSTING_LIMIT = 3.0
"""In each feature's own unit. A separator's certainty counts no further, so a later stage can overrule it."""

STARTER_LANDMARKS = 800
"""Support vectors of a stage when its samples are many. Each one slows the judging of every page."""
SIMULATED_C = 0.2
"""Lower than for real marks, since simulated ones are many, and only roughly right."""
REAL_C = 0.5
HELD_MARGIN = 0.3
"""A simulated support vector with a larger margin is taken for a mark."""
HELD_WEIGHT = 0.3
"""Times a real label: the weight with which a simulated mark holds its verdict."""
PRINT_SIDE_RESERVE = 1.0
"""Margin. Fitting leaves the print side only just print, where a few clicks or some sensitivity would lift it all."""
HANDWRITING_BIAS = 0.1
"""Margin that all ink is given, since a new hand is less like the starter's marks than new print is like its print."""


def trusting(family: str, slopes_by_name: Mapping[str, float] | None = None) -> Model:
    """The model that takes the separator's word, and doubts only what is small or barely over the cut."""
    slopes_by_name = slopes_by_name or (SURE_SLOPES if family in SURE_FAMILIES else TRUSTING_SLOPES)
    count = len(FEATURES)
    kernel = Kernel("linear", gamma=1, mean=np.zeros(count), scale=np.ones(count), limit=np.full(count, TRUSTING_LIMIT))
    slopes = [slopes_by_name.get(name, 0) for name in FEATURES]
    stage = Stage(kernel, vectors=np.array([slopes], np.float32), weights=np.ones(1), bias=TRUSTING_BIAS)
    return Model(family, (stage,))


def _teachable(samples: Samples) -> Samples:
    """Without handwriting that the separator has missed. It looks like print, and would lift the print side."""
    return samples[~(samples.is_print_side & (samples.y > 0))]


def simulated_stage(samples: Samples) -> Model:
    """The part of the shipped starter that has seen no real mark."""
    kernel = context_kernel(samples.features, SvmSettings())
    return refine(trusting("default", NETWORK_SLOPES), kernel, _teachable(samples), SIMULATED_C, STARTER_LANDMARKS)


def _held_marks(simulated: Model) -> Samples:
    """Simulated marks as anchors, lest all that is dark become print: the real pages have no black ink."""
    stage = simulated.stages[-1]
    features = stage.kernel.unscaled(stage.vectors)
    return Samples.anchors(features[simulated.margins(features) > HELD_MARGIN], HELD_WEIGHT)


def _wary_rule() -> Stage:
    """The first stage, with the same margins for cut-off ink and lower ones for all other."""
    slopes = NETWORK_SLOPES | {"cut_off": NETWORK_SLOPES["cut_off"] + PRINT_SIDE_RESERVE}
    return replace(trusting("default", slopes).stages[0], bias=TRUSTING_BIAS - PRINT_SIDE_RESERVE)


def real_stage(simulated: Model, samples: Samples) -> Model:
    """The shipped starter: what `simulated_stage` gave, refined on `samples` of real pages."""
    everything = Samples.joined([_teachable(samples), _held_marks(simulated)])
    refined = refine(simulated, simulated.stages[-1].kernel, everything, REAL_C, STARTER_LANDMARKS)
    last = replace(refined.stages[-1], bias=HANDWRITING_BIAS)
    return Model(simulated.family, (_wary_rule(), *simulated.stages[1:], last))
