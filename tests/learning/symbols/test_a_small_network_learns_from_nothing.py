"""The backbone `cnn`, for a few steps."""

import json

import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.formats.models.symbol_models import HEAD, read_classifier
from faam_review.formats.models.symbol_sets import read_symbols
from tests.support.extras import needs_symbols

pytestmark = needs_symbols


def test_it_is_trained_saved_and_read_again(run, strokes, tmp_path, monkeypatch):
    monkeypatch.setattr("faam_review.learning.networks.descent.WARM_UP", 3)
    monkeypatch.setattr("faam_review.learning.symbols.experiment.USUAL_BATCH", 8)
    monkeypatch.setattr("faam_review.learning.symbols.training.from_nothing.FEWEST_STEPS", 50)
    model = tmp_path / "model"
    figures = tmp_path / "figures.json"

    status, said = run("symbols", strokes, "--backbone", "cnn", "--epochs", 1, "--json", figures, "--out", model)

    assert status == 0, said
    assert json.loads(figures.read_text())["f1"] > 0.8
    saved = read_classifier(model)
    symbols = read_symbols(strokes)
    assert (saved.guesses(saved.describe(symbols.glyphs[::4])) == symbols.y[::4]).mean() > 0.8

    about, arrays = read_bundle(model / HEAD)
    del arrays["layer-layers.0.0.weight"]
    write_bundle(model / HEAD, about, arrays)
    with pytest.raises(ReviewError, match="damaged model of symbols: its layers"):
        read_classifier(model)
