"""The model of the thesis preset: one scaled SVM, fitted by libsvm with no starter."""

import sys

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.model import DEGREE, Kernel, Model, Stage, SvmSettings
from faam_review.learning.svm.problem import DOING
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.scaling import standard_kernel

FEWEST = 3
"""Examples of each class that a model needs when it has no starter."""
QUICK = 4000
"""Samples. libsvm fits so many in a moment."""
KERNEL_CACHE = 500
"""Megabytes that libsvm may use."""
POLL = 0.05
"""Seconds between two chances to cancel."""


def _libsvm(kernel: Kernel, samples: Samples, c: float) -> Stage:
    from sklearn.svm import SVC

    name = "poly" if kernel.name == "polynomial" else kernel.name
    svc = SVC(C=c, kernel=name, degree=DEGREE, gamma=kernel.gamma, cache_size=KERNEL_CACHE)
    svc.fit(kernel.scaled(samples.features), samples.y, samples.weight)
    return Stage(kernel, svc.support_vectors_.astype(np.float32), svc.dual_coef_[0], float(svc.intercept_[0]))


def _libsvm_in_a_process(kernel: Kernel, samples: Samples, c: float, progress: Progress) -> Stage:
    """libsvm cannot be interrupted, but a process can be killed."""
    from joblib.externals.loky.backend import get_context

    # loky spares scripts a `__main__` guard, but cannot start in the standalone build.
    is_standalone = getattr(sys, "frozen", False)
    context = get_context("spawn" if is_standalone else "loky")
    with context.Pool(1) as pool:
        fitting = pool.apply_async(_libsvm, (kernel, samples, c))
        while not fitting.ready():
            progress(0.5, DOING)
            fitting.wait(POLL)
        return fitting.get()


def fit_thesis(samples: Samples, settings: SvmSettings, progress: Progress = silent) -> Model:
    """The model that scikit-learn's StandardScaler and SVC give. It refuses too few samples of either class."""
    written = np.count_nonzero(samples.y > 0)
    printed = np.count_nonzero(samples.y < 0)
    if written < FEWEST or printed < FEWEST:
        raise ReviewError(
            f"There are too few labels to learn from: {written} of handwriting and {printed} of print. "
            f"Label at least {FEWEST} pieces of each, or import ground truth, and then retrain."
        )
    kernel = standard_kernel(samples.features, settings)
    if len(samples) <= QUICK:
        stage = _libsvm(kernel, samples, settings.c)
    else:
        stage = _libsvm_in_a_process(kernel, samples, settings.c, progress)
    return Model("thesis", (stage,))
