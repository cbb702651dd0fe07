"""After Retrain, the user is told what changed, can look at each change, and can go back."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from faam_review.project.jobs.training import Recipe


@pytest.fixture
def spoilt(at_work, monkeypatch):
    """The user, after a retraining that has made the model blind."""

    def fit_badly(recipe, base, *_):
        *first, last = base.stages
        return replace(base, stages=(*first, replace(last, bias=-9)))

    monkeypatch.setattr(Recipe, "fit", fit_badly)
    at_work.key("Ctrl+R")
    at_work.settle()
    return at_work


def test_a_loss_is_named_and_one_click_goes_back(spoilt):
    assert "Worse than untrained" in spoilt.news
    assert "lost" in spoilt.news
    assert not spoilt.state.review.predictions

    spoilt.press("Go back")
    spoilt.settle()

    assert spoilt.state.review.predictions
    assert spoilt.state.project.models.active("default") is None
    assert spoilt.page_view.model.result.isHidden()


def test_a_crop_leads_to_the_lost_mark_which_a_key_takes_back(spoilt):
    result = spoilt.page_view.model.result
    spoilt.press("Show what changed")
    assert result.crops.isVisible()
    lost = result.model.entries[0].prediction.pixels

    spoilt.pick(result.crops, 0)
    spoilt.settle()
    assert spoilt.state.page.name == "simulated-4.jpg"
    spoilt.key("A")

    assert [mark.pixels for mark in spoilt.state.review.marks] == [lost]


def test_going_back_skips_no_model(spoilt):
    first = spoilt.state.project.models.active("default")
    spoilt.tab("Model")
    spoilt.press("Retrain now")
    spoilt.settle()
    assert QApplication.focusWidget() is spoilt.canvas

    spoilt.press("Go back to the earlier model")

    assert spoilt.state.project.models.active("default").id == first.id
