"""Sliders show their effect at once, and training never holds the user up."""

import threading
import time

import numpy as np

from faam_review.core.labels import Label
from faam_review.project.jobs import training
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import middle, wait_until
from tests.support.pieces import largest_prediction, loose_print


def test_a_slider_repaints_while_it_is_held_and_applies_to_the_chosen_pages(at_work):
    state = at_work.state
    settings = state.project.settings
    panel = at_work.page_view.ink
    at_work.tab("Ink")
    at_work.settle()
    picture = at_work.picture()
    threshold = panel.histogram.threshold.value()

    at_work.grip("Amount of ink", 40)
    wait_until(lambda: not state.jobs.running)
    assert (at_work.picture() != picture).any()
    assert panel.histogram.threshold.value() > threshold
    assert state.pipeline == Pipeline()

    at_work.let_go()
    at_work.settle()
    other_page = list(state.pages.values())[1]
    assert state.pipeline.binarizer.shift > 0
    assert settings.pipeline(other_page) == Pipeline()
    assert "specks outside" in panel.measures.text()

    at_work.press("This volume")
    assert settings.pipeline(other_page) == state.pipeline
    assert settings.scope(state.page) is Scope.VOLUME

    at_work.press("Reset")
    assert state.pipeline == Pipeline()


def test_sensitivity_repaints_while_it_is_held_and_is_kept(at_work):
    area = at_work.state.review.handwriting.area
    at_work.grip("Sensitivity", 200)
    wait_until(lambda: not at_work.state.jobs.running)
    assert at_work.state.review.handwriting.area > area
    at_work.let_go()
    at_work.settle()
    assert at_work.state.project.settings.sensitivity > 1


def test_the_user_works_on_during_training_and_cancel_keeps_the_old_model(at_work, monkeypatch):
    started = threading.Event()

    def fit_until_cancelled(starter, samples, settings, progress):
        started.set()
        while True:
            progress(0.5, "Learning")
            time.sleep(0.005)

    monkeypatch.setattr(training, "fit", fit_until_cancelled)
    at_work.press("Retrain")
    wait_until(started.is_set)
    at = middle(loose_print(at_work.state.review))
    at_work.click(*at)
    assert at_work.label_at(*at) is Label.HANDWRITING

    at_work.press("Cancel")
    at_work.settle()
    assert at_work.news == "Training was cancelled."
    assert not at_work.state.project.models.records("default")
    at_work.press("Retrain")  # Quitting with this still running must leave no thread behind.


def test_models_can_be_rolled_back_and_retrain_after_a_pause(fresh):
    state = fresh.state
    panel = fresh.page_view.model
    margins = state.review.margins
    fresh.tab("Model")
    fresh.press("Retrain when I pause")
    panel.pause.setInterval(10)
    fresh.click(*middle(largest_prediction(state.review).pixels))
    fresh.key("X")
    wait_until(lambda: panel.history.count() == 2)
    fresh.settle()
    assert not np.allclose(state.review.margins, margins)

    fresh.pick(panel.history, 1)
    fresh.press("Use the selected model")
    fresh.settle()
    assert np.allclose(state.review.margins, margins)
