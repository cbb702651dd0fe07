"""From boxes and corrections to labels, samples and new verdicts."""

import numpy as np

from faam_review.core.box import Box
from faam_review.core.labels import Label, Truth
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import starter
from faam_review.learning.svm.labels import label_components
from faam_review.learning.svm.model import SvmSettings
from faam_review.learning.svm.samples import page_samples, project_samples
from faam_review.learning.svm.training import fit
from faam_review.project.review.page_review import Review
from faam_review.vision.components.connected import Components
from faam_review.vision.pipeline import Analysis


def square(left, side):
    return Pixels.of_box(Box(left, 0, left + side, side))


def page_of_squares(*sides):
    """Uncut ink: a square of each size, 100 pixels apart."""
    ink = Pixels.union(square(100 * index, side) for index, side in enumerate(sides))
    features = np.zeros((len(sides), 40), np.float32)
    return Analysis(Box(0, 0, 1000, 100), 10, Components.of(ink), features)


def test_the_thesis_takes_what_is_wholly_inside_and_as_much_of_the_largest_print():
    analysis = page_of_squares(5, 9, 30, 4, 20, 12)
    round_the_first = square(0, 10)
    round_the_second = Pixels.of_polygon([(90, -20), (150, -20), (90, 50)])
    on_part_of_the_third = square(200, 20)
    truth = Truth([round_the_first, round_the_second, on_part_of_the_third], complete=True)

    samples = page_samples(analysis, truth)

    assert samples.component.tolist() == [0, 1, 4, 5]
    assert samples.y.tolist() == [1, 1, -1, -1]


def test_a_page_that_nobody_labelled_gives_no_negatives():
    analysis = page_of_squares(5, 9)
    assert not len(page_samples(analysis, Truth()))

    one_click = Truth(corrections={Label.HANDWRITING: square(0, 5)})
    assert page_samples(analysis, one_click).y.tolist() == [1]


def test_print_inside_a_rough_box_is_not_learnt_as_handwriting(project):
    analysis = Review.of(project, project.pages()[0]).analysis
    one_box_round_everything = Truth([Pixels.of_box(analysis.box)], complete=True)

    labels, _ = label_components(analysis, one_box_round_everything)

    written = labels == Label.HANDWRITING
    likelihood = analysis.feature("likelihood")
    assert written.any()
    assert written[likelihood > 2].all()
    assert not written[likelihood < 0].any()


def test_three_corrections_are_learnt_and_leave_most_verdicts_alone(project):
    review = Review.of(project, project.pages()[3])
    analysis = review.analysis
    before = review.margins
    printed = np.flatnonzero(before < 0)
    doubtful = printed[np.argsort(-before[printed])[:3]]
    truth = Truth(corrections={Label.HANDWRITING: analysis.components.pixels(doubtful)})

    model = fit(starter("default"), project_samples(analysis, truth, []), SvmSettings())

    after = model.margins(analysis.features)
    assert (after[doubtful] > before[doubtful] + 0.1).all()
    assert np.mean(np.delete((after > 0) == (before > 0), doubtful)) > 0.95


def test_print_taken_by_mistake_does_not_lift_the_rest_of_the_print(project):
    review = Review.of(project, project.pages()[3])
    analysis = review.analysis
    print_side = np.flatnonzero(~analysis.components.cut_off)
    slips = np.random.default_rng(0).choice(print_side[analysis.feature("size")[print_side] > -1], 12, replace=False)
    truth = Truth(corrections={Label.HANDWRITING: analysis.components.pixels(slips)})

    model = fit(starter("default"), project_samples(analysis, truth, []), SvmSettings(c=4))

    assert np.mean(model.margins(analysis.features)[np.setdiff1d(print_side, slips)] > 0) < 0.02
