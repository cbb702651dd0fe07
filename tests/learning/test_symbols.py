"""Likeness, suggested kinds, and the experiment on sets of symbols."""

import json
import tarfile
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from faam_review.formats.models.symbol_sets import draw_strokes, read_symbols
from faam_review.learning.symbols import likeness, transformer
from faam_review.learning.symbols.experiment import split
from faam_review.learning.symbols.glyphs import build
from faam_review.project.review.similarity import DESCRIBER, shapes
from tests.support.driver import SHIFT

SHAPES = {
    "up-bow": [(0, 0), (20, 50), (40, 0)],
    "down-bow": [(0, 40), (0, 0), (45, 0), (45, 40)],
    "dash": [(0, 20), (60, 20)],
}


def wobbly(rng, name):
    return (np.array(SHAPES[name]) + rng.normal(0, 2, (len(SHAPES[name]), 2))).astype(np.int32) + 10


@pytest.fixture
def strokes(tmp_path):
    """Ten writers, laid out like HOMUS."""
    rng = np.random.default_rng(0)
    for writer in range(10):
        (folder := tmp_path / "strokes" / str(writer)).mkdir(parents=True)
        for at, name in enumerate(2 * list(SHAPES)):
            (folder / f"{at}.txt").write_text(name + "\r\n" + "".join(f"{x},{y};" for x, y in wobbly(rng, name)))
    return tmp_path / "strokes"


@pytest.fixture
def gallery(user, tmp_path):
    """Of a page with six boxed marks of each shape, in turn."""
    rng, page, boxes = np.random.default_rng(1), np.full((500, 1000, 3), 235, np.uint8), []
    for at, name in enumerate(6 * list(SHAPES)):
        x, y = 50 + at % 6 * 150, 50 + at // 6 * 140
        cv2.polylines(page, [(wobbly(rng, name) + np.array([x, y])).astype(np.int32)], False, (60, 60, 200), 3)
        boxes.append(
            {"label": "handwritten_annotation", "shape_type": "rectangle", "points": [[x, y], [x + 80, y + 80]]}
        )
    (tmp_path / "scans").mkdir()
    cv2.imwrite(str(tmp_path / "scans" / "a.png"), page)
    (tmp_path / "scans" / "a.json").write_text(json.dumps({"imagePath": "a.png", "shapes": boxes}))
    user.open(tmp_path / "scans")
    user.key("Ctrl+2")
    user.settle()
    return user.window.gallery


def shape_of(mark_id):
    return list(SHAPES)[(mark_id - 1) % 3]


def test_find_similar_puts_a_run_of_like_marks_first_and_grouping_keeps_them_together(user, gallery):
    user.pick(gallery.list, 1)
    user.press("Find similar")
    user.settle()
    assert {shape_of(i) for i in gallery.ids[:6]} == {"down-bow"}
    assert gallery.similarity.order.currentIndex() == -1
    user.choose(gallery.similarity.order, "Page by page")
    user.settle()
    assert gallery.ids == list(range(1, 19))
    user.choose(gallery.similarity.order, "Unnamed, grouped")
    user.settle()
    assert len({(shape_of(i), gallery.captions[i]) for i in gallery.ids}) == 3


def test_kinds_are_suggested_from_a_few_and_stay_suggestions_until_confirmed(user, gallery):
    def kinds():
        return [mark.kind for mark in user.state.project.marks(user.state.page)]

    for at, name in enumerate(SHAPES):
        user.pick(gallery.list, at)
        user.type(gallery.form.fields["kind"], name)
    user.press("Suggest kinds")
    user.settle()
    assert gallery.model.index(3).data().startswith("up-bow? ") and kinds()[3:] == [""] * 15
    compared = gallery.similarity.found
    user.pick(gallery.list, 3)
    user.pick(gallery.list, 17, SHIFT)
    user.press("Confirm the suggestions")
    user.settle()
    assert kinds() == 6 * list(SHAPES)
    assert compared and gallery.similarity.found is compared


def test_shapes_are_compared_again_when_a_mark_has_gone(user, gallery):
    user.press("Suggest kinds")
    user.settle()
    user.pick(gallery.list, 0)
    user.key("Delete")
    user.settle()
    assert gallery.similarity.found.ids.tolist() == list(range(2, 19))


@pytest.mark.parametrize("count", [1, 2, 7, 2500])
def test_a_rare_kind_keeps_its_marks_beside_a_common_one(count):
    points = np.random.default_rng(0).normal(0, 0.05, (count + 2, 8))
    points[:2, 0] += 1.5
    kinds, confidence = likeness.suggest(points, likeness.neighbours(points), np.array([0, 2]), ["rare", "common"])
    assert kinds == 2 * ["rare"] + count * ["common"] and confidence.min() > 0.5


def test_a_ring_winds_and_encloses_more_than_a_dash_and_a_blank_has_no_build():
    ring, dash, blank = pictures = np.zeros((3, 112, 112), np.uint8)
    cv2.circle(ring, (56, 56), 45, 255, 4)
    cv2.line(dash, (10, 20), (100, 90), 255, 4)
    ring, dash, blank = build(pictures)
    assert (ring > dash + 0.4).all() and dash[2] == 0 and not blank.any()


def test_a_download_asks_first_and_offline_the_light_descriptor_is_used(user, gallery, monkeypatch):
    def offline(name, progress):
        raise transformer.ReviewError(f"{name} could not be downloaded.")

    for name, stand_in in {"is_installed": lambda: True, "is_at_hand": lambda _: False, "download": offline}.items():
        monkeypatch.setattr(transformer, name, stand_in)
    user.choose(gallery.similarity.describer, "Vision")
    assert "90 MB" in user.answer("Download")
    user.settle()
    assert "light descriptor stays" in user.answer()
    user.state.project.settings.set(DESCRIBER, transformer.USUAL, "As a project from elsewhere might have it")
    user.press("Suggest kinds")
    user.settle()
    assert "is not on this computer. The light descriptor is used" in gallery.count.text()


def test_a_trained_model_suggests_its_classes_in_a_project(run, user, gallery, strokes, tmp_path, monkeypatch):
    assert run("symbols", strokes, "--backbone", "hog", "--out", tmp_path / "model")[0] == 0
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "model"))
    user.choose(gallery.similarity.describer, "A model that I trained")
    user.press("Suggest kinds")
    user.settle()
    assert np.mean([kind == shape_of(i) for i, (kind, _) in gallery.similarity.suggested.items()]) > 0.9


def test_the_users_own_names_count_beside_a_trained_models_classes(user, gallery):
    user.pick(gallery.list, 0)
    user.type(gallery.form.fields["kind"], "up-bow")
    user.settle()
    unsure = dict.fromkeys(range(1, 19), ("rest", 0.6))
    suggested = replace(shapes(user.state.project), ready_made=unsure).suggestions(user.state.project)
    assert [kind for kind, _ in suggested.values()] == (6 * ["up-bow", "rest", "rest"])[1:]
    assert set(unsure.values()) == {("rest", 0.6)}


@pytest.mark.parametrize("form", ["strokes", "tar", "images"])
def test_the_experiment_reads_each_form_of_set(run, strokes, tmp_path, form):
    with tarfile.open(tmp_path / "tar", "w:xz") as archive:
        archive.add(strokes, "HOMUS")
    for at, file in enumerate(strokes.glob("*/*.txt")):
        name, glyph = draw_strokes(file.read_text(), file)
        (tmp_path / "images" / name).mkdir(parents=True, exist_ok=True)
        cv2.imwrite(str(tmp_path / "images" / name / f"{at}.png"), 255 - glyph)
    how = ["--by-writer"] * (form == "tar")
    assert run("symbols", tmp_path / form, "--backbone", "hog", "--json", tmp_path / "a.json", *how)[0] == 0
    figures = json.loads((tmp_path / "a.json").read_text())
    assert [figures[key] for key in ("f1", "train", "validation", "test")] == [1, 48, 6, 6]


def test_bad_sets_and_a_missing_extra_are_explained(run, strokes, tmp_path, monkeypatch):
    monkeypatch.setattr(transformer, "find_spec", lambda _: None)
    assert "extra 'symbols'" in run("symbols", strokes, "--backbone", "google/vit-base-patch16-224")[1]
    (strokes / "3" / "1.txt").write_text("dash\n1,2;3;")
    assert "1.txt is not a stroke file: line 2" in run("symbols", strokes)[1]
    cv2.imwrite(str(strokes / "0" / "a.png"), np.zeros((9, 9), np.uint8))
    status, said = run("symbols", strokes)
    assert status == 1 and "has no images" in said


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("family", transformer.FAMILIES)
@pytest.mark.parametrize("slim", [True, False])
def test_each_family_of_transformer_is_tuned_searched_saved_and_looked_into(run, strokes, tmp_path, family, slim):
    pytest.importorskip("torch").manual_seed(0)
    transformers = pytest.importorskip("transformers")
    from faam_review.formats.models.symbol_models import read_classifier

    tiny = {"hidden_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 128}
    config = transformers.AutoConfig.for_model(family, image_size=64, patch_size=16, **tiny)
    transformers.AutoModel.from_config(config).save_pretrained(tmp_path / "tiny")
    outputs = ["--json", tmp_path / "a.json", "--attention", tmp_path / "a.png", "--out", tmp_path / "model"]
    for how in (["--search", "3"], ["--fine-tune", "--search", "2", "--epochs", "2", "--layers", "1"]):
        how += ["--whole"] * (not slim)
        assert run("symbols", strokes, "--backbone", tmp_path / "tiny", "--size", "96", *how, *outputs)[0] == 0
        assert (figures := json.loads((tmp_path / "a.json").read_text()))["search"]
    model, symbols = read_classifier(tmp_path / "model"), read_symbols(strokes)
    widest = max(getattr(part, "out_features", 0) for part in model.backbone.model.modules())
    assert widest == (32 if slim else 128)
    assert (model.backbone.patches < 36) == (slim and family != "beit")
    glyphs = symbols.glyphs[split(symbols, False)[2]]
    guesses = model.shares(tuned := model.describe(glyphs)).argmax(axis=1)
    assert np.bincount(guesses, minlength=3).tolist() == np.sum(figures["confusion"], axis=0).tolist()
    assert not np.array_equal(tuned, transformer.Backbone(str(tmp_path / "tiny"), 96, 1).describe(glyphs))
    assert cv2.imread(str(tmp_path / "a.png")).shape == (116, 8 * 116, 3)
