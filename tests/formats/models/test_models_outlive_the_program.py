from dataclasses import replace

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import read_model, starter, write_model
from faam_review.vision.marks import recognizer
from faam_review.vision.marks.recognizer import Habits
from faam_review.vision.pipeline import FEATURES
from tests.support.data import RELEASED
from tests.support.verdicts import judge_as_one


def test_a_model_judges_as_before_when_the_program_has_gained_a_feature(tmp_path, monkeypatch):
    write_model(tmp_path / "old", starter("default"))
    monkeypatch.setattr("faam_review.formats.models.svm.feature_names", lambda _: (*FEATURES, "new"))
    features = np.random.default_rng(0).normal(size=(20, len(FEATURES) + 1))
    margins = read_model(tmp_path / "old").margins(features)
    assert margins == pytest.approx(starter("default").margins(features[:, :-1]), abs=1e-4)


def test_a_model_of_format_2_judges_and_its_habits_for_another_network_are_passed_over():
    model = read_model(RELEASED / "2" / "default.faam-model")
    assert model.margins(np.ones((1, len(FEATURES)))) == pytest.approx(0.3562, abs=1e-3)
    assert model.habits.slopes[[0, -1], [0, -1]].tolist() == [-1, 1]
    stroke = Pixels.of_box(Box(0, 0, 40, 3))
    assert judge_as_one(stroke, 16, 0, model.recognizer) == judge_as_one(stroke, 16, 0)


def test_habits_are_kept_with_their_model(tmp_path):
    slopes = np.random.default_rng(0).normal(size=(recognizer.FEATURES, 2))
    write_model(tmp_path / "model", replace(starter("default"), habits=Habits(recognizer.SHIPPED.key, slopes)))
    habits = read_model(tmp_path / "model").habits
    assert habits.network == recognizer.SHIPPED.key
    assert np.array_equal(habits.slopes, slopes)


def test_habits_of_the_wrong_size_are_called_damage(tmp_path):
    write_model(tmp_path / "model", replace(starter("default"), habits=Habits(recognizer.SHIPPED.key, np.ones((3, 2)))))
    with pytest.raises(ReviewError, match="model is a damaged model: its habits"):
        read_model(tmp_path / "model")
