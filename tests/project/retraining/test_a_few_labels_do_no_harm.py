"""Labels bear on ink that is like them, but never overturn the verdict on print at large."""

import numpy as np
import pytest

from faam_review.core.marks import Mark, Origin
from faam_review.core.pages import Status
from faam_review.learning.svm.samples import CORRECTION_WEIGHT, Samples
from faam_review.project.jobs.training import Recipe, retrain
from faam_review.project.review.page_review import Review
from tests.support.pieces import add_marks, loose_print


@pytest.fixture
def review(project):
    """Of the one page that has no ground truth."""
    return Review.of(project, project.pages()[3])


def print_side_taken(project, model):
    """On the pages that the labels are not on."""
    analyses = [Review.of(project, page).analysis for page in project.pages()[:3]]
    return sum(np.count_nonzero(model.margins(one.features)[~one.components.cut_off] > 0) for one in analyses)


@pytest.mark.parametrize("status", [Status.IN_PROGRESS, Status.DONE])
def test_clicks_on_the_print_side_do_not_make_handwriting_of_other_print(project, review, status):
    accepted = [Mark.of(prediction.pixels, Origin.CONFIRMED) for prediction in review.predictions]
    clicked = [Mark.of(loose_print(review, rank), Origin.CORRECTED) for rank in range(8)]
    page = add_marks(project, review.page, accepted + clicked, status)
    recipe = Recipe.of(project)
    untrained = project.models.model("default")

    model = recipe.fit(untrained, [(page, recipe.samples(page))])

    assert print_side_taken(project, model) <= print_side_taken(project, untrained) + 2


def test_a_drawn_box_comes_with_anchors_on_both_sides_of_the_cut(project, review):
    page = add_marks(project, review.page, [Mark.of(review.predictions[0].pixels.box.grown(3), Origin.DRAWN)])
    samples = Recipe.of(project).samples(page)
    anchored = review.analysis.components.cut_off[samples.component[samples.y == 0]]
    assert anchored.any()
    assert not anchored.all()


def test_an_accepted_prediction_is_no_correction(project, review):
    first, second = sorted(review.predictions, key=lambda prediction: -prediction.pixels.area)[:2]
    marks = [Mark.of(first.pixels, Origin.CONFIRMED), Mark.of(second.pixels, Origin.CORRECTED)]
    samples = Recipe.of(project).samples(add_marks(project, review.page, marks))
    corrected = review.analysis.components.pixels(samples.component[samples.is_correction])
    assert corrected & second.pixels
    assert not corrected & first.pixels


def test_thinning_keeps_the_corrections_and_the_balance_of_the_rest():
    y = np.repeat([1, 1, -1, 0], [20, 2000, 5000, 20_000])
    weight = np.repeat([CORRECTION_WEIGHT, 1, 0.2, 0.5], [20, 2000, 5000, 20_000])
    samples = Samples(np.zeros((len(y), 1)), y, weight, np.arange(len(y)))

    thinned = samples.thinned(3000)

    assert len(thinned) == 3000
    assert thinned.weight[thinned.component < 20].tolist() == [CORRECTION_WEIGHT] * 20
    for sort in (1, -1, 0):
        assert thinned.weight[thinned.y == sort].sum() == pytest.approx(weight[y == sort].sum(), rel=0.15)


def test_retraining_is_the_way_out_of_a_damaged_model(project):
    damaged = retrain(project).record
    (project.models.folder / damaged.file).write_bytes(b"damage")
    assert retrain(project).earlier_id is None
