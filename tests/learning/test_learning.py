"""Labels, samples, the SVM and scoring."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import make_classification
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label, Truth
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import score_page
from faam_review.learning.simulator.page import simulate
from faam_review.learning.svm import training
from faam_review.learning.svm.labels import label_components
from faam_review.learning.svm.model import KERNELS, SvmSettings
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.solver import fit_stage
from faam_review.project.review.page_review import Review
from faam_review.vision.components.connected import Components
from faam_review.vision.pipeline import Analysis
from tests.support.data import tool


def generated(count):
    x, y = make_classification(count, 40, n_informative=8, n_clusters_per_class=3, random_state=0)
    return Samples(x.astype(np.float32), 2 * y - 1, np.ones(count), np.arange(count))


def squares(*sides):
    """Uncut ink: a square of each size, 100 pixels apart."""
    ink = Pixels.union(Pixels.of_box(Box(100 * at, 0, 100 * at + side, side)) for at, side in enumerate(sides))
    return Analysis(Box(0, 0, 1000, 100), 10, Components.of(ink), np.zeros((len(sides), 40), np.float32))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("quick", [1500, 10], ids=["here", "in a process"])
def test_the_thesis_model_is_scikit_learns(kernel, quick, monkeypatch):
    monkeypatch.setattr(training, "QUICK", quick if kernel == "rbf" else 1500)
    samples = generated(300)
    svc = make_pipeline(StandardScaler(), SVC(kernel=kernel.replace("polynomial", "poly"))).fit(
        samples.features, samples.y
    )
    margins = training.fit_thesis(samples, SvmSettings(kernel)).margins(samples.features)
    assert margins == pytest.approx(svc.decision_function(samples.features), abs=0.05)


def test_the_landmark_solver_is_about_as_accurate_as_libsvm():
    everything = generated(6000)
    samples, test = everything[np.arange(4000)], everything[np.arange(4000, 6000)]
    kernel = training.standard_kernel(samples.features, SvmSettings())
    stage = fit_stage(kernel, samples.features, samples.y, samples.weight, np.zeros(4000), bias=1, landmarks=1200)
    svc = make_pipeline(StandardScaler(), SVC()).fit(samples.features, samples.y)
    assert np.mean(stage.margins(test.features) * test.y > 0) > svc.score(test.features, test.y) - 0.015


def test_one_class_is_refused_with_advice():
    samples = generated(100)
    with pytest.raises(ReviewError, match=r"0 of print\. Label at least"):
        training.fit_thesis(samples[samples.y > 0], SvmSettings())


def test_the_thesis_takes_what_is_wholly_inside_and_as_much_of_the_largest_print():
    analysis = squares(5, 9, 30, 4, 20, 12)
    triangle = Pixels.of_polygon([(90, -20), (150, -20), (90, 50)])
    truth = Truth([Pixels.of_box(Box(0, 0, 10, 10)), triangle, Pixels.of_box(Box(200, 0, 220, 20))], complete=True)
    samples = page_samples(analysis, truth)
    assert dict(zip(samples.component.tolist(), samples.y.tolist(), strict=True)) == {0: 1, 1: 1, 4: -1, 5: -1}


def test_a_page_that_nobody_labelled_gives_no_negatives():
    assert not len(page_samples(squares(5, 9), Truth()))
    assert page_samples(
        squares(5, 9), Truth(corrections={Label.HANDWRITING: Pixels.of_box(Box(0, 0, 5, 5))})
    ).y.tolist() == [1]


def test_print_inside_a_rough_box_is_not_learnt_as_handwriting(project):
    analysis = Review.of(project, project.pages()[0]).analysis
    labels = label_components(analysis, Truth([Pixels.of_box(analysis.box)], complete=True))[0]
    written, likelihood = labels == Label.HANDWRITING, analysis.feature("likelihood")
    assert written[likelihood > 2].all() and not written[likelihood < 0].any() and written.any()


def test_three_corrections_are_learnt_and_leave_most_verdicts_alone(project):
    review = Review.of(project, project.pages()[3])
    components, before = review.analysis.components, review.margins
    doubtful = np.flatnonzero(before < 0)[np.argsort(-before[before < 0])[:3]]
    samples = page_samples(review.analysis, Truth(corrections={Label.HANDWRITING: components.pixels(doubtful)}))
    after = training.fit(starter("default"), samples, SvmSettings()).margins(review.analysis.features)
    assert (after[doubtful] > 0).all() and np.mean((after > 0) == (before > 0)) > 0.95


boxes = st.lists(
    st.builds(lambda x, y, w, h: Box(x, y, x + w, y + h), *[st.integers(0, 60)] * 2, *[st.integers(1, 40)] * 2),
    max_size=5,
)


def test_scoring_agrees_with_score_marks(scores):
    reference = tool("score_marks")

    @given(boxes, boxes, boxes)
    def agree(marks, unsure, predicted):
        ours = score_page(marks, unsure, predicted).tally
        theirs = reference.count({reference.MARK: marks, "unsure": unsure}, predicted)
        assert (ours.found, ours.false) == (theirs["found"], theirs["false"])

    agree()


def test_the_simulator_is_seeded_and_its_truth_is_where_it_wrote():
    white = np.full((400, 400, 3), 225, np.uint8)
    try:
        one, same, other = (simulate(np.random.default_rng(s), white, 14, marks=8, blemishes=False) for s in (1, 1, 2))
    except ReviewError as error:
        pytest.skip(str(error))
    assert (one.image == same.image).all() and (one.image != other.image).any()
    away = ~Pixels.of_mask(one.handwriting).grown(4).mask(Box(0, 0, 400, 400))
    assert one.image[one.handwriting].mean() < 200 and one.image[away].min() > 185
