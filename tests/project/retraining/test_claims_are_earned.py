"""A gain is claimed only from pages that the tested model has not learnt from, and what changed is counted."""

from dataclasses import replace

import pytest

from faam_review.core.marks import Mark, Origin
from faam_review.core.pages import Status
from faam_review.formats.models.svm import starter
from faam_review.project.jobs import trial
from faam_review.project.jobs.changes import How, changes_by
from faam_review.project.jobs.training import Recipe, retrain
from faam_review.project.jobs.trial import Outcome, Trial, try_out
from faam_review.project.review.analysing import content_key
from faam_review.project.review.page_review import Review
from tests.support.pieces import add_marks


def shifted(model, by):
    """It takes more for handwriting, or less."""
    *first, last = model.stages
    return replace(model, stages=(*first, replace(last, bias=last.bias + by)), habits=None)


@pytest.mark.parametrize(
    ("marks", "mended", "spoilt", "outcome"),
    [
        (100, 12, 2, Outcome.BETTER),
        (100, 12, 8, Outcome.UNCLEAR),
        (100, 3, 0, Outcome.UNCLEAR),
        (100, 2, 12, Outcome.WORSE),
        (5, 12, 2, Outcome.UNTESTED),
        (5, 0, 25, Outcome.WORSE),
    ],
)
def test_a_difference_must_be_more_than_chance(marks, mended, spoilt, outcome):
    assert Trial(pages=2, marks=marks, mended=mended, spoilt=spoilt).outcome is outcome


def test_each_page_is_tested_by_a_model_that_has_not_learnt_from_it(project, monkeypatch):
    trained = retrain(project)
    learnt_from = {}
    tested = []
    fit = Recipe.fit
    score_with = trial.score_with

    def noting_fit(recipe, base, taught, progress):
        model = fit(recipe, base, taught, progress)
        learnt_from[model] = {page.id for page, _ in taught}
        return model

    def noting_score(recipe, page, model, progress):
        tested.append((page.id, model))
        return score_with(recipe, page, model, progress)

    monkeypatch.setattr(Recipe, "fit", noting_fit)
    monkeypatch.setattr(trial, "score_with", noting_score)
    result = try_out(trained)

    assert result.pages == 3
    assert result.marks == sum(page.marks for page in project.pages())
    assert [page in learnt_from[model] for page, model in tested if model is not starter("default")] == [False] * 3
    assert Trial(**project.models.active("default").about["trial"]) == result


def test_a_model_that_has_collapsed_is_called_worse(project, monkeypatch, run):
    monkeypatch.setattr(Recipe, "fit", lambda _, base, *rest: shifted(base, -9))
    said = run("train", project.folder).said
    assert "Worse than untrained" in said
    assert "On 1 unreviewed page: 0 predictions" in said


def test_a_page_that_was_accepted_as_it_stood_is_no_evidence(project):
    review = Review.of(project, project.pages()[3])
    add_marks(project, review.page, [Mark.of(one.pixels, Origin.CONFIRMED) for one in review.predictions], Status.DONE)
    assert try_out(retrain(project)).pages == 3


def test_pages_that_the_starter_has_seen_are_no_evidence(project, monkeypatch):
    monkeypatch.setitem(starter("default").about, "seen", [content_key(page.scan) for page in project.pages()])
    result = try_out(retrain(project))
    assert result.outcome is Outcome.UNTESTED
    assert "already learnt" in str(result)


def test_predictions_that_come_and_go_are_told_apart(project):
    predictions = Review.of(project, project.pages()[3]).open_predictions
    trained = retrain(project)
    seeing = starter("default")
    blind = shifted(seeing, -9)

    def changes(earlier, later):
        return changes_by(replace(trained, earlier_model=earlier, model=later)).changes

    assert [change.how for change in changes(blind, seeing)] == [How.GAINED] * len(predictions)
    assert [change.how for change in changes(seeing, blind)] == [How.LOST] * len(predictions)
    assert changes(seeing, seeing) == []
