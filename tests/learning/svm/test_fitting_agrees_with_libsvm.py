"""The SVM as plain arrays, and its own solver, held against scikit-learn."""

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from faam_review.core.errors import ReviewError
from faam_review.learning.svm import solver, thesis
from faam_review.learning.svm.model import KERNELS, SvmSettings
from faam_review.learning.svm.samples import Samples
from faam_review.learning.svm.scaling import standard_kernel
from faam_review.learning.svm.solver import fit_stage


def generated(count):
    features, classes = make_classification(count, 40, n_informative=8, n_clusters_per_class=3, random_state=0)
    return Samples(features.astype(np.float32), y=2 * classes - 1, weight=np.ones(count), component=np.arange(count))


def scikit_learns(samples, kernel):
    svc = SVC(kernel=kernel.replace("polynomial", "poly"))
    return make_pipeline(StandardScaler(), svc).fit(samples.features, samples.y)


def assert_thesis_model_is_scikit_learns(kernel):
    samples = generated(300)
    margins = thesis.fit_thesis(samples, SvmSettings(kernel)).margins(samples.features)
    expected = scikit_learns(samples, kernel).decision_function(samples.features)
    assert margins == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_thesis_model_is_scikit_learns(kernel):
    assert_thesis_model_is_scikit_learns(kernel)


def test_a_long_fit_gives_the_same_model_from_another_process(monkeypatch):
    monkeypatch.setattr(thesis, "QUICK", 10)
    assert_thesis_model_is_scikit_learns("rbf")


def test_the_landmark_solver_is_about_as_accurate_as_libsvm():
    everything = generated(6000)
    train = everything[np.arange(4000)]
    test = everything[np.arange(4000, 6000)]
    kernel = standard_kernel(train.features, SvmSettings())

    stage = fit_stage(kernel, train.features, train.y, train.weight, np.zeros(len(train)), bias=1, landmarks=1200)

    accuracy = np.mean(stage.margins(test.features) * test.y > 0)
    assert accuracy > scikit_learns(train, "rbf").score(test.features, test.y) - 0.015


def test_moved_landmarks_serve_better_than_samples(monkeypatch):
    everything = generated(8000)
    train = everything[np.arange(5000)]
    test = everything[np.arange(5000, 8000)]
    kernel = standard_kernel(train.features, SvmSettings())

    def accuracy():
        stage = fit_stage(kernel, train.features, train.y, train.weight, np.zeros(len(train)), bias=1, landmarks=100)
        return np.mean(stage.margins(test.features) * test.y > 0)

    unmoved = accuracy()
    monkeypatch.setattr(solver, "MOVED_FROM", len(train))
    assert accuracy() > unmoved + 0.02


def test_one_class_is_refused_with_advice():
    samples = generated(100)
    with pytest.raises(ReviewError, match=r"0 of print\. Label at least"):
        thesis.fit_thesis(samples[samples.y > 0], SvmSettings())
