"""Fine-tuning, slimming and search, on untrained transformers of two small layers. Nothing is downloaded."""

import json

import cv2
import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.core.progress import silent
from faam_review.formats.models.symbol_models import read_classifier
from faam_review.formats.models.symbol_sets import read_symbols
from faam_review.learning.symbols import experiment
from faam_review.learning.symbols.backbone import ARCHITECTURES, Backbone
from faam_review.learning.symbols.symbol_set import split
from tests.support.extras import needs_symbols

pytestmark = [needs_symbols, pytest.mark.filterwarnings("ignore")]

TOKEN_WIDTH = 32
NEURONS = 128
SIZE = 96
ALL_PATCHES = 36


@pytest.fixture
def tiny(tmp_path):
    """Makes a transformer of an architecture, and gives its folder."""
    import torch
    import transformers

    def make(architecture):
        torch.manual_seed(0)
        config = transformers.AutoConfig.for_model(
            architecture,
            image_size=64,
            patch_size=16,
            hidden_size=TOKEN_WIDTH,
            intermediate_size=NEURONS,
            num_hidden_layers=2,
            num_attention_heads=2,
        )
        transformers.AutoModel.from_config(config).save_pretrained(tmp_path / architecture)
        return str(tmp_path / architecture)

    return make


@pytest.fixture
def symbols(strokes):
    return read_symbols(strokes)


@pytest.fixture
def figures_of(run, strokes, tmp_path):
    """Runs the command with a backbone. It leaves `attention.png` and `model` in the test's folder."""

    def figures(backbone, *options):
        outputs = ["--json", tmp_path / "figures.json"]
        outputs += ["--attention", tmp_path / "attention.png"]
        outputs += ["--out", tmp_path / "model"]
        status, said = run("symbols", strokes, "--backbone", backbone, "--size", SIZE, *options, *outputs)
        assert status == 0, said
        return json.loads((tmp_path / "figures.json").read_text())

    return figures


def widest_layer(backbone):
    return max(getattr(part, "out_features", 0) for part in backbone.model.modules())


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize("slim", [True, False], ids=["slim", "whole"])
def test_each_architecture_is_searched_tuned_saved_and_looked_into(
    tiny, figures_of, symbols, tmp_path, architecture, slim
):
    folder = tiny(architecture)
    extent = "--slim" if slim else "--whole"

    figures = figures_of(folder, extent, "--search", 3)
    assert set(figures["search"]) == {"c"}
    figures = figures_of(folder, extent, "--fine-tune", "--search", 2, "--epochs", 2, "--layers", 1)
    assert set(figures["search"]) == {"rate", "batch"}

    saved = read_classifier(tmp_path / "model")
    assert widest_layer(saved.backbone) == (TOKEN_WIDTH if slim else NEURONS)
    leaves_out_patches = saved.backbone.patches < ALL_PATCHES
    assert leaves_out_patches == (slim and architecture != "beit")

    glyphs = symbols.glyphs[split(symbols, by_writer=False).test]
    descriptors = saved.describe(glyphs)
    guessed = np.bincount(saved.guesses(descriptors), minlength=3)
    assert guessed.tolist() == np.sum(figures["confusion"], axis=0).tolist()
    assert not np.array_equal(descriptors, Backbone(folder, SIZE, layers=1).describe(glyphs))

    tile = 116
    assert cv2.imread(str(tmp_path / "attention.png")).shape == (tile, 8 * tile, 3)


def test_fine_tuning_teaches_an_untrained_transformer_the_kinds(tiny, symbols):
    plan = experiment.Plan(
        tiny("vit"), size=48, layers=None, fine_tune=True, by_writer=True, epochs=20, rate=2e-3, trials=0, slim=False
    )
    classifier, _, _ = experiment.run(symbols, plan)
    guesses = classifier.guesses(classifier.describe(symbols.glyphs))
    assert np.mean(guesses == symbols.y) > 0.9


def test_fine_tuning_stops_when_it_gains_no_more_and_goes_back_to_its_best_epoch(tiny, symbols):
    from faam_review.learning.symbols.training.fine_tuning import PATIENCE, Schedule, fine_tune

    backbone = Backbone(tiny("vit"), size=32)
    glyphs = symbols.glyphs[:12]
    heads = []
    descriptors = []

    def best_in_the_second_epoch(epoch, head):
        heads.append(head)
        descriptors.append(backbone.describe(glyphs))
        return 0.9 if epoch == 1 else 0.5

    schedule = Schedule(rate=1e-3, batch=6, epochs=7)
    head = fine_tune(backbone, glyphs, symbols.y[:12], 3, schedule, best_in_the_second_epoch, silent)

    assert len(heads) == 2 + PATIENCE
    assert np.array_equal(head, heads[1])
    assert np.array_equal(backbone.describe(glyphs), descriptors[1])
    assert not np.array_equal(descriptors[-1], descriptors[1])


def test_a_quarter_of_the_neurons_stand_in_for_the_rest(tiny, symbols):
    import torch

    from faam_review.learning.symbols.training.slimming import adapt

    folder = tiny("vit")
    whole = Backbone(folder, SIZE)
    slim = Backbone(folder, SIZE)
    gutted = Backbone(folder, SIZE)
    adapt(whole, symbols.glyphs, slim=False)
    adapt(slim, symbols.glyphs, slim=True)
    adapt(gutted, symbols.glyphs, slim=False)
    slim.patches = whole.patches  # So only the neurons differ.
    for layer in gutted.model.modules():
        if getattr(layer, "in_features", 0) == NEURONS:
            torch.nn.init.zeros_(layer.weight)

    def error(backbone):
        wanted = whole.describe(symbols.glyphs, quickly=True)
        return np.linalg.norm(backbone.describe(symbols.glyphs, quickly=True) - wanted)

    assert widest_layer(slim) == NEURONS / 4
    assert error(slim) < error(gutted) / 4


def test_a_slim_transformer_attends_only_to_the_most_inked_patches(tiny, symbols):
    backbone = Backbone(tiny("vit"), SIZE, patches=4)
    glyphs = symbols.glyphs[:3]

    attention = backbone.attention(glyphs).reshape(3, ALL_PATCHES)

    assert np.count_nonzero(attention, axis=1).tolist() == [4, 4, 4]
    assert attention.max(axis=1).tolist() == [1, 1, 1]
    assert (backbone.ink_by_patch(glyphs)[attention > 0] > 0).all()


def test_damaged_weights_are_explained(tiny, tmp_path):
    folder = tiny("vit")
    (tmp_path / "vit" / "model.safetensors").write_bytes(b"cut short")
    with pytest.raises(ReviewError, match="could not be loaded"):
        Backbone(folder, SIZE)
