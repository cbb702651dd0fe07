"""Each speed beside its baseline from the same run: python -m tests.benchmarks.speed [PART...]"""

import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from sklearn.datasets import make_classification
from sklearn.svm import SVC

from faam_review.core.pixels import Pixels
from faam_review.learning.svm.model import Stage, SvmSettings
from faam_review.learning.svm.scaling import standard_kernel
from faam_review.learning.svm.solver import fit_stage
from faam_review.vision.components.connected import Components
from faam_review.vision.features.thesis import thesis_features
from faam_review.vision.page.scan import Scan
from tests.benchmarks.common import MARKED, USUAL_PAGE, WORK, chosen_parts, peak_memory, timed
from tests.benchmarks.plain_loop import plain_pipeline

SMALLEST_COMPONENT = 10
"""Pixels, as in the plain loop."""


def say(title, seconds, baseline=None):
    against = f"   baseline {baseline:8.3f} s   {baseline / seconds:6.1f} x" if baseline else ""
    print(f"{title:62}{seconds:8.3f} s{against}", flush=True)


def describe(image, ink):
    components = Components.of(Pixels.of_mask(ink))
    return thesis_features(Scan(image), components.only(components.area >= SMALLEST_COMPONENT), None)


def features(work):
    """Both sides describe the plain loop's ink."""
    ink_file = work / "plain-ink.png"
    plain = []
    ours = 0
    for path in MARKED:
        plain.append(plain_pipeline(path, ink_file))
        ink = cv2.imread(str(ink_file), cv2.IMREAD_GRAYSCALE)
        seconds, _ = timed(describe, cv2.imread(str(path)), ink)
        ours += seconds
    say("the 40 features over marked/", ours, sum(page.describing for page in plain))
    command = [sys.executable, "-m", "faam_review", "detect", *MARKED, "--out", work / "out.json"]
    seconds, _ = timed(subprocess.check_output, command)
    say("detect over marked/, start-up included", seconds, np.sum(plain))


def svm(work, count=74_000):
    """Trained on the first `count` of 100,000 generated samples, and tested on the last 10,000."""
    samples, classes = make_classification(
        100_000, 40, n_informative=12, n_clusters_per_class=4, flip_y=0.08, random_state=0
    )
    signs = 2 * classes - 1
    x = samples[:count].astype(np.float32)
    y = signs[:count]
    test = samples[-10_000:]
    truth = signs[-10_000:]

    kernel = standard_kernel(x, SvmSettings())
    ours, stage = timed(fit_stage, kernel, x, y, np.ones(count), np.zeros(count), bias=1)
    baseline, libsvm = timed(lambda: SVC(gamma=kernel.gamma).fit(kernel.scaled(x), y))
    libsvm_scoring, libsvm_margins = timed(lambda: libsvm.decision_function(kernel.scaled(test)))
    right = np.mean(stage.margins(test) * truth > 0)
    libsvm_right = np.mean(libsvm_margins * truth > 0)
    say(f"training on {count:,} x 40: {right:.2%} against {libsvm_right:.2%}", ours, baseline)

    same = Stage(kernel, libsvm.support_vectors_.astype(np.float32), libsvm.dual_coef_[0], libsvm.intercept_[0])
    scoring, _ = timed(same.margins, test)
    say("scoring 10,000 components with libsvm's own model", scoring, libsvm_scoring)


def svm_small(work):
    svm(work, 20_000)


def growth(work):
    for count in (4, 40):
        folder = work / f"pages-{count}"
        folder.mkdir()
        for number in range(count):
            (folder / f"{number}.jpg").symlink_to(USUAL_PAGE)
        seconds, peak = timed(peak_memory, "-m", "faam_review", "detect", folder, "--out", work / "out.json")
        say(f"detect on {count} pages, start-up included: {peak:.2f} GB", seconds)


def main():
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        for part in chosen_parts(features, growth, svm_small, svm):
            part(Path(work))


if __name__ == "__main__":
    main()
