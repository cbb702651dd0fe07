"""From samples to a model: on top of a starter for cut ink, and by libsvm for the thesis preset."""

import sys
from dataclasses import replace

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.model import DEGREE, Kernel, Model, Stage, SvmSettings
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.solver import fit_stage
from faam_review.vision.features.thesis import THESIS_FEATURES
from faam_review.vision.pipeline import FEATURES

FEWEST = 3
"""Examples of each class that a model needs when it has no starter."""
NO_LABELS = (
    "There are no labels to learn from yet. Click some ink that is judged wrongly, "
    "mark a page as done, or import ground truth, and then retrain."
)
QUICK = 4000
"""libsvm fits so many samples in a moment."""
MOST_SAMPLES = 20_000
"""Of cut ink. More would only slow retraining, since the landmarks cannot hold more."""
PROJECT_LANDMARKS = 700
STARTER_LANDMARKS = 800
HELD = 0.3
"""The weight with which a simulated mark holds its verdict in the starter."""

# How much each feature counts when ink is compared; the rest count 1. Most of the thesis's are in
# pixels and grey levels, and so tell more about the scanner than about the hand.
EMPHASIS = dict.fromkeys(THESIS_FEATURES, 0.2) | {
    "hu_0": 0.7, "hu_1": 0.5, "solidity": 0.7, "eccentricity": 0.7, "cut_off": 2.0, "likelihood": 1.5, "size": 1.5,
    "length": 1.5,
}  # fmt: skip


def trusting(family: str) -> Model:
    """The model that takes the separator's word, and doubts only what is small or barely over the cut."""
    slopes = {"cut_off": 1.4, "likelihood": 0.25, "length": 0.1}
    direction = np.array([[slopes.get(name, 0) for name in FEATURES]], np.float32)
    count = len(FEATURES)
    kernel = Kernel("linear", 1, np.zeros(count), np.ones(count), np.full(count, 3.0))
    return Model(family, (Stage(kernel, direction, np.ones(1), -1.5),))


def context_kernel(features: Array, settings: SvmSettings) -> Kernel:
    """Scaled on the handwriting side of the cut, where the hard decisions are."""
    cut_off = features[features[:, FEATURES.index("cut_off")] > 0]
    basis = cut_off if len(cut_off) >= 50 else features
    emphasis = np.array([EMPHASIS.get(name, 1.0) for name in FEATURES])
    spread = np.maximum(basis.std(axis=0), 0.5 * features.std(axis=0)) + 1e-3
    gamma = settings.gamma / float(emphasis @ emphasis)
    return Kernel(settings.kernel, gamma, basis.mean(axis=0), emphasis / spread, 3.5 * emphasis)


def refine(
    starter: Model, kernel: Kernel, samples: Samples, c: float, landmarks: int = PROJECT_LANDMARKS,
    progress: Progress = silent,
) -> Model:  # fmt: skip
    """`starter` with one more stage, which mends its mistakes on `samples`."""
    offset = starter.margins(samples.features)
    y = samples.y.astype(float)
    # An anchor asks for no more than the margin that it has.
    anchors = y == 0
    y[anchors] = np.where(offset[anchors] > 0, 1, -1)
    offset[anchors] = y[anchors] * np.maximum(np.abs(offset[anchors]), 1)
    matters = y * offset < 2.2
    rows = samples[matters]
    stage = fit_stage(
        kernel, rows.features, y[matters], c * rows.weight, offset[matters], landmarks=landmarks, progress=progress
    )
    return Model(starter.family, (*starter.stages, stage))


def simulated_stage(samples: Samples) -> Model:
    """The part of the shipped starter that has seen no real mark."""
    return refine(trusting("default"), context_kernel(samples.features, SvmSettings()), samples, 0.2, STARTER_LANDMARKS)


def real_stage(simulated: Model, samples: Samples) -> Model:
    """The shipped starter. It leans to handwriting, since a new hand is less like its marks than new print is."""
    stage = simulated.stages[-1]
    # The real pages have no black ink, so simulated marks hold their verdicts, lest all that is dark become print.
    marks = (stage.vectors / stage.kernel.scale + stage.kernel.mean).astype(np.float32)
    marks = marks[simulated.margins(marks) > 0.3]
    held = Samples(marks, np.zeros(len(marks), np.int8), np.full(len(marks), HELD), np.arange(len(marks)))
    leaning = Samples.joined([replace(samples, weight=samples.weight * np.where(samples.y > 0, 2, 1)), held])
    *earlier, last = refine(simulated, stage.kernel, leaning, 0.5, STARTER_LANDMARKS).stages
    return Model(simulated.family, (*earlier, replace(last, bias=0.15)))


def standard_kernel(features: Array, settings: SvmSettings) -> Kernel:
    """scikit-learn's StandardScaler, and its gamma="scale"."""
    spread = features.std(axis=0, dtype=float)
    varies = spread > 1e-12
    gamma = settings.gamma / max(int(varies.sum()), 1)
    scale = 1 / np.where(varies, spread, 1)
    return Kernel(settings.kernel, gamma, features.mean(axis=0, dtype=float), scale, np.full(len(scale), 1e6))


def _libsvm(kernel: Kernel, samples: Samples, c: float) -> Stage:
    from sklearn.svm import SVC

    name = {"polynomial": "poly"}.get(kernel.name, kernel.name)
    svc = SVC(C=c, kernel=name, degree=DEGREE, gamma=kernel.gamma, cache_size=500)
    svc.fit(kernel.scaled(samples.features), samples.y, samples.weight)
    return Stage(kernel, svc.support_vectors_.astype(np.float32), svc.dual_coef_[0], float(svc.intercept_[0]))


def fit_thesis(samples: Samples, settings: SvmSettings, progress: Progress = silent) -> Model:
    """A scaled SVM by libsvm. That cannot be interrupted, so a long fit runs in a process that can be killed."""
    written, printed = int((samples.y > 0).sum()), int((samples.y < 0).sum())
    if min(written, printed) < FEWEST:
        raise ReviewError(
            f"There are too few labels to learn from: {written} of handwriting and {printed} of print. "
            f"Label at least {FEWEST} pieces of each, or import ground truth, and then retrain."
        )
    kernel = standard_kernel(samples.features, settings)
    if len(samples) <= QUICK:
        return Model("thesis", (_libsvm(kernel, samples, settings.c),))
    from joblib.externals.loky.backend import get_context

    # loky spares scripts a `__main__` guard, but cannot start in the standalone build.
    with get_context("spawn" if getattr(sys, "frozen", False) else "loky").Pool(1) as pool:
        fitting = pool.apply_async(_libsvm, (kernel, samples, settings.c))
        while not fitting.ready():
            progress(0.5, "Learning")
            fitting.wait(0.05)
        return Model("thesis", (fitting.get(),))


def fit(starter: Model, samples: Samples, settings: SvmSettings, progress: Progress = silent) -> Model:
    """A project's model. For cut ink it starts from `starter`, so even one label is of use."""
    if starter.family == "thesis":
        return fit_thesis(samples, settings, progress)
    if not samples.y.any():
        raise ReviewError(NO_LABELS)
    known, samples = starter.stages[-1].kernel, samples.thinned(MOST_SAMPLES)
    if len(starter.stages) > 1:  # A few clicks are too few to tell how widely the features vary.
        kernel = Kernel(settings.kernel, settings.gamma * known.gamma, known.mean, known.scale, known.limit)
    else:
        kernel = context_kernel(samples.features, settings)
    return refine(starter, kernel, samples, 0.22 * settings.c, progress=progress)
