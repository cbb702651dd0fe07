"""The `rebuild` commands run from end to end. The sizes are tiny, so what they make has learnt nothing."""

import io
import shutil
import tarfile
from functools import partial

import cv2
import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.formats.models.svm import SHIPPED, read_model, starter
from faam_review.formats.scans import find_scans, read_scan
from faam_review.project.jobs.rebuilding.real_pages import likelihood_by
from faam_review.project.review.analysing import content_key
from faam_review.shipped import resource
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.marks.recognizer import KINDS, Recognizer
from faam_review.vision.onnx import likelihood_of, on_the_processor
from faam_review.vision.page.scan import Scan
from faam_review.vision.systems.finding import staves_on
from faam_review.vision.systems.judging import judge
from tests.support.coco_boxes import read_boxes
from tests.support.drawn_music import Sheet, piano_page
from tests.support.extras import needs_fonts, needs_train
from tests.support.verdicts import judge_as_one

pytestmark = needs_train


@pytest.fixture
def strip(volume):
    """A corner of a page: enough staves to measure, and quick to work on."""
    return cv2.imread(str(volume / "simulated-4.jpg"))[100:700, :700]


@pytest.fixture
def prints(strip, tmp_path):
    folder = tmp_path / "prints"
    folder.mkdir()
    cv2.imwrite(str(folder / "print.png"), strip)
    return folder


def ink_mask(image):
    """Black ink on white."""
    is_ink = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) < 128
    return np.where(is_ink, np.uint8(0), np.uint8(255))


TINY_RECIPE = """
version = 1
separator = [{steps = 0, seed = 0, real_marks = false}, {steps = 1, seed = 1, real_marks = true}]

[sizes]
engraved_pages = 0
starter_pages = 1
lesson_pages = 2
distortions = 1
recognizer_steps = 2
practice_steps = 1
scout_steps = 1

[sources]
strokes = "strokes.tar"
prints = ["prints"]
marked = ["marked"]
truth = "truth.json"
unlabelled = ["unlabelled"]
test = ["simulated-2"]
unfamiliar = []
"""


@pytest.fixture
def data(prints, volume, tmp_path):
    """All that `TINY_RECIPE` names, and the recipe."""
    for folder, scans in {"marked": ["simulated-1.jpg", "simulated-2.jpg"], "unlabelled": ["simulated-4.jpg"]}.items():
        (tmp_path / folder).mkdir()
        for scan in scans:
            shutil.copy(volume / scan, tmp_path / folder)
    shutil.copy(volume / "truth.json", tmp_path)
    (tmp_path / "drawing.txt").write_text("START\n0,0,0\n5,9,1\n10,0,2\nBREAK\n")
    with tarfile.open(tmp_path / "strokes.tar", "w") as archive:
        archive.add(tmp_path / "drawing.txt", "Latin/character01/drawing.txt")
    (tmp_path / "recipe.toml").write_text(TINY_RECIPE)
    return tmp_path


@needs_fonts
def test_one_recipe_makes_all_the_weights_without_the_test_pages(run, data, tmp_path_factory):
    from faam_review.project.jobs.rebuilding.weights import checkpoint_of

    # A network of one step would find no handwriting for the later stages, so the shipped one stands for the first.
    out = tmp_path_factory.mktemp("weights")
    first_stage = out / "stages" / "separator-1.onnx"
    first_stage.parent.mkdir()
    shutil.copy(resource("separator.onnx"), first_stage)

    status, said = run("rebuild", "all", data, "--recipe", data / "recipe.toml", "--out", out)

    assert status == 0, said
    assert (out / "separator.onnx").read_bytes() != first_stage.read_bytes()
    scan = Scan(read_scan(find_scans([data / "marked"])[0][0]))
    exact, rounded = (likelihood_by(out / name, scan) > 127 for name in ("separator.onnx", "separator-8bit.onnx"))
    assert (exact ^ rounded).sum() < 0.1 * exact.sum()
    assert on_the_processor(out / "scout-8bit.onnx")(np.zeros((3, 64, 96), np.float32)).shape == (4, 6)
    seen = read_model(out / SHIPPED["default"]).about["seen"]
    assert [content_key(scan) in seen for scan in find_scans([data / "marked"])[0]] == [True, False]
    dash = Pixels.of_box(Box(0, 0, 40, 3))
    assert judge_as_one(dash, 14, 0, Recognizer(out / "recognizer.onnx")).kind in KINDS
    assert checkpoint_of(out / "stages" / "recognizer.onnx").exists()


@pytest.mark.parametrize(
    ("right", "wrong", "told"),
    [("version = 1", "version = 9", "newer"), ("sizes", "seizes", "lacks 'sizes'"), ("[sources]", "[", "recipe")],
)
def test_a_faulty_recipe_is_named(run, data, right, wrong, told):
    (data / "recipe.toml").write_text(TINY_RECIPE.replace(right, wrong))
    status, said = run("rebuild", "all", data, "--recipe", data / "recipe.toml", "--out", data / "weights")
    assert status != 0
    assert "recipe.toml" in said
    assert told in said


@needs_fonts
def test_the_separator_network_is_trained_and_resumes(run, prints, strip, tmp_path, monkeypatch):
    monkeypatch.setattr("faam_review.cli.rebuild.ENGRAVED_PAGES", 0)
    out = tmp_path / "separator.onnx"
    command = ("rebuild", "network", "--prints", prints, "--out", out, "--steps", 1)

    status, said = run(*command)
    assert status == 0
    assert "step 1 of 1" in said
    likelihood = likelihood_of(out, strip, lambda tile: tile.transpose(2, 0, 1) / np.float32(255))
    assert likelihood.shape == strip.shape[:2]

    status, said = run(*command)
    assert status == 0
    assert "step" not in said


def test_each_round_of_training_replaces_the_last_checkpoint(workplace, run, monkeypatch):
    import torch

    def rounds(*_, **__):
        for step in (1, 2):
            checkpoint = io.BytesIO()
            torch.save({"step": step}, checkpoint)
            yield b"network", checkpoint.getvalue()

    monkeypatch.setattr("faam_review.learning.networks.prints.gather", lambda *_: [])
    monkeypatch.setattr("faam_review.learning.networks.separator.training.train_separator", rounds)
    assert run("rebuild", "network", "--prints", "scans", "--out", "net.onnx").status == 0
    assert torch.load("net.checkpoint") == {"step": 2}
    assert "a scan" in run("rebuild", "network", "--prints", "scans", "--out", "alias/page.png").said


@needs_fonts
def test_the_binarizer_network_is_trained(run, strip, tmp_path, monkeypatch):
    from faam_review.learning.networks.binarizer import pages as binarizer_pages

    monkeypatch.setattr(binarizer_pages, "mixture", partial(binarizer_pages.mixture, count=4))
    pairs = tmp_path / "pairs"
    pairs.mkdir()
    cv2.imwrite(str(pairs / "a_source.png"), strip)
    cv2.imwrite(str(pairs / "a_target.png"), ink_mask(strip))

    assert run("rebuild", "binarizer", "--pairs", pairs, "--out", tmp_path / "ink.onnx", "--steps", 2).status == 0
    ink = Cnn(weights="ink.onnx", folder=tmp_path)(Scan(strip))
    assert ink.shape == strip.shape[:2]


@needs_fonts
def test_the_starters_are_fitted(run, folder, prints, tmp_path):
    out = tmp_path / "starters"
    assert run("rebuild", "starter", folder, "--prints", prints, "--out", out, "--pages", 2).status == 0
    for family, name in SHIPPED.items():
        model = read_model(out / name)
        assert model.family == family
        assert len(model.stages) == len(starter(family).stages)


@needs_fonts
def test_the_demo_is_simulated_and_can_be_imported(run, tmp_path, monkeypatch):
    monkeypatch.setattr("faam_review.project.jobs.rebuilding.demo.PAGES", 2)
    demo = tmp_path / "demo"
    assert run("rebuild", "demo", "--out", demo).status == 0
    assert sorted(file.name for file in demo.iterdir()) == ["rough-boxes.json", "simulated-1.jpg", "simulated-2.jpg"]
    assert len(read_boxes(demo / "rough-boxes.json")["simulated-1"].marks) > 10
    assert run("init", tmp_path / "project", "--scans", demo, "--truth", demo / "rough-boxes.json").status == 0


def test_the_barline_network_is_trained_on_piano_music_and_on_nothing_else(run, tmp_path):
    out = tmp_path / "barlines.onnx"
    cv2.imwrite(str(tmp_path / "part.png"), Sheet().system(100, (400, 750, 1120)).grey)
    cv2.imwrite(str(tmp_path / "piano.png"), piano_page())

    assert "no barlines that run" in run("rebuild", "barlines", "--prints", tmp_path / "part.png", "--out", out).said
    assert run("rebuild", "barlines", "--prints", tmp_path / "piano.png", "--out", out, "--steps", 2).status == 0
    _, (staff, *_) = staves_on(Scan(piano_page()))
    assert judge(staff, [], 1.0, None, out).shape == staff.xs.shape
