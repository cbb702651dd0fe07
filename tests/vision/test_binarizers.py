"""The binarizers, and the ways to choose among them."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog
from skimage.filters import threshold_otsu, threshold_sauvola

from faam_review.core.settings import controls
from faam_review.project.review.outliers import outliers
from faam_review.project.store.project import Project
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.blist import Blist
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.binarizers.otsu import Otsu
from faam_review.vision.binarizers.sauvola import Sauvola
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import LEFT, SHIFT, QTest, middle
from tests.support.pieces import loose_print


@pytest.fixture(scope="module")
def staves():
    """Two staves with notes on noisy paper, and their true ink."""
    ink = np.zeros((400, 700), np.uint8)
    for top in (60, 240):
        for line in range(5):
            ink[top + 16 * line : top + 16 * line + 3, 20:680] = 1
        for x in range(60, 660, 50):
            cv2.ellipse(ink, (x, top + x % 64), (10, 7), -20, 0, 360, 1, -1)
    grey = cv2.GaussianBlur(205 - 150.0 * ink, (0, 0), 0.6) + np.random.default_rng(0).normal(0, 2, ink.shape)
    return grey.astype(np.uint8), ink > 0


@pytest.mark.parametrize("name", BINARIZERS)
def test_each_finds_the_ink_and_copes_with_a_blank_page(staves, name):
    grey, truth = staves
    ink = BINARIZERS[name]()(Scan(grey))
    assert 2 * (ink & truth).sum() / (ink.sum() + truth.sum()) > (0.5 if name == "thesis" else 0.85)
    for shape in ((1, 1), (90, 70)):
        assert not BINARIZERS[name]()(Scan(np.full(shape, 255, np.uint8))).any()


@pytest.mark.parametrize("name", BINARIZERS)
def test_every_setting_changes_something(volume, name):
    scan, usual = Scan(cv2.imread(str(volume / "simulated-2.jpg"))[100:700, :900]), BINARIZERS[name]()
    ink = usual(scan)
    for setting, control in controls(usual).items():
        value = getattr(usual, setting)
        others = [not value] if isinstance(value, bool) else [type(value)(control.low), type(value)(control.high)]
        assert setting.startswith("wide") or any((replace(usual, **{setting: v})(scan) != ink).any() for v in others), (
            setting
        )


def test_otsu_and_sauvola_agree_with_scikit_image(staves):
    grey = staves[0]
    assert np.mean(Otsu()(Scan(grey)) == (grey <= threshold_otsu(grey))) > 0.9999
    assert np.mean(Sauvola(3, 0.2)(Scan(grey, 17)) == (grey < threshold_sauvola(grey, 51, 0.2, 128))) > 0.9999


def test_blist_keeps_pale_staves_that_otsu_loses(staves):
    grey = np.maximum(staves[0], 165)
    grey[:, :60] = 0
    assert Blist()(Scan(grey))[61, 100:600].mean() > 0.9 > Otsu()(Scan(grey))[61, 100:600].mean()


def test_methods_are_compared_side_by_side_and_one_is_adopted(at_work):
    at_work.tab("Ink")
    at_work.press("Compare")
    at_work.settle()
    cells = at_work.dialog.cells
    assert len(cells) == len(BINARIZERS) + 1 and not any(cell.icon().isNull() for cell in cells)
    at_work.answer("Sauvola")
    at_work.settle()
    assert at_work.state.pipeline.binarizer == Sauvola() and at_work.dial("Strictness")
    whole, wipe = at_work.picture(), at_work.page_view.ink.wipe
    wipe.setValue(50)
    at_work.settle()
    _, changed = np.nonzero((at_work.picture() != whole).any(axis=2))
    edge = np.percentile(changed, 99)  # Further right, scaling may round a few pixels the other way.
    assert edge == pytest.approx(whole.shape[1] / 2, abs=12)


def test_scribbles_find_better_settings_in_one_step_to_undo(at_work):
    state, (x, y) = at_work.state, middle(ink := loose_print(at_work.state.review))
    at_work.tab("Ink")
    at_work.page_view.ink.keep(poor := Pipeline(Otsu(shift=-100)))
    at_work.settle()
    at_work.press("Tune by example")
    at_work.drag((x - 15, y), (x + 15, y))
    at_work.drag((20, 20), (20, 200), keys=SHIFT)
    at_work.key("Return")
    at_work.settle()
    assert (
        "fits your examples best" in at_work.news
        and (state.review.analysis.components.runs & ink).area > 0.6 * ink.area
    )
    at_work.key("Ctrl+Z")
    assert state.pipeline == poor


def test_a_preset_is_saved_and_offered_on_other_pages(at_work, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda parent, title, file, kinds: (file, ""))
    at_work.tab("Ink")
    at_work.page_view.ink.keep(Pipeline(Clahe(clip=3.5)))
    menu = at_work.page_view.ink.binarizer_choice.presets.menu()
    for page, entry in (("simulated-1", "Save these"), ("simulated-2", "My preset")):
        at_work.go_to(page)
        menu.popup(at_work.window.pos())
        action = next(action for action in menu.actions() if action.text().startswith(entry))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    assert at_work.state.pipeline == Pipeline(Clahe(clip=3.5))


def test_a_page_whose_specks_stand_out_is_flagged(project):
    pages = project.pages()
    assert not outliers(replace(page, ink=0.05, specks=100 + 9 * page.id) for page in pages)
    assert outliers(replace(page, ink=0.05, specks=5000 if page.id == 2 else 100) for page in pages) == {
        2: "far more specks"
    }


@pytest.mark.filterwarnings("ignore")
def test_the_network_adapts_to_corrected_masks(run, staves, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    pytest.importorskip("onnx")
    monkeypatch.setattr("faam_review.project.jobs.pixel_training.ADAPTING_STEPS", 30)
    wide = cv2.dilate(staves[1].view(np.uint8), np.ones((3, 3), np.uint8)) > 0
    (tmp_path / "masks").mkdir()
    cv2.imwrite(str(tmp_path / "a.png"), staves[0])
    cv2.imwrite(str(tmp_path / "masks" / "a.png"), np.where(wide, 0, 255).astype(np.uint8))
    run("init", tmp_path / "p", "--scans", tmp_path / "a.png")
    assert run("adapt", tmp_path / "p", "--masks", tmp_path / "masks")[0] == 0
    with Project(tmp_path / "p") as project:
        before, after = (one(Scan(staves[0])) for one in (BINARIZERS["cnn"](), project.settings.pipeline().binarizer))
    assert np.sum(after != wide) < np.sum(before != wide) / 2
