"""What holds for every binarizer, and that each is the method that it is named for."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from skimage.filters import threshold_otsu, threshold_sauvola

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.settings import controls
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.blist import Blist
from faam_review.vision.binarizers.clahe import ThesisClahe
from faam_review.vision.binarizers.otsu import Otsu
from faam_review.vision.binarizers.sauvola import Sauvola
from faam_review.vision.page.scan import Scan
from tests.support.drawn_pages import two_staves

each_binarizer = pytest.mark.parametrize("binarizer", [kind() for kind in BINARIZERS.values()], ids=list(BINARIZERS))


@each_binarizer
def test_each_finds_the_ink(binarizer):
    grey, truth = two_staves()
    ink = binarizer(Scan(grey))
    f1 = 2 * (ink & truth).sum() / (ink.sum() + truth.sum())
    assert f1 > (0.5 if binarizer.name == "thesis" else 0.85)


@each_binarizer
@pytest.mark.parametrize("shape", [(1, 1), (90, 70)])
def test_a_blank_page_has_no_ink(binarizer, shape):
    assert not binarizer(Scan(np.full(shape, 255, np.uint8))).any()


def extremes(value, control):
    if isinstance(value, bool):
        return [not value]
    return [type(value)(control.low), type(value)(control.high)]


@each_binarizer
def test_every_setting_changes_something(volume, binarizer):
    scan = Scan(cv2.imread(str(volume / "simulated-2.jpg"))[100:700, :900])
    ink = binarizer(scan)
    for name, control in controls(binarizer).items():
        if name.startswith("wide"):  # This scan is narrow.
            continue
        others = [replace(binarizer, **{name: value}) for value in extremes(getattr(binarizer, name), control)]
        assert any((other(scan) != ink).any() for other in others), name


@each_binarizer
def test_the_preview_at_full_size_is_the_final_mask(page, binarizer):
    scan = Scan(page)
    view = Box(500, 250, 1100, 650)
    window = scan.window(view.grown(binarizer.reach(scan)))
    preview = Pixels.of_mask(binarizer.stages(window).ink, window.box.x0, window.box.y0)
    assert np.mean(preview.mask(view) == binarizer(scan)[view.slices]) >= 0.995


@pytest.mark.parametrize(("zoom", "block", "margin"), [(1, 21, 11), (1.5, 41, 21)])
def test_the_thesis_binarizer_is_the_thesis(page, zoom, block, margin):
    page = cv2.resize(page, None, fx=zoom, fy=zoom)
    contrast = cv2.createCLAHE(3, (8, 8)).apply(cv2.cvtColor(page, cv2.COLOR_BGR2GRAY))
    _, otsu = cv2.threshold(contrast, 0, 255, cv2.THRESH_BINARY_INV + cv2.THRESH_OTSU)
    local = cv2.adaptiveThreshold(contrast, 255, cv2.ADAPTIVE_THRESH_GAUSSIAN_C, cv2.THRESH_BINARY_INV, block, margin)
    expected = cv2.morphologyEx(otsu | local, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    assert np.array_equal(ThesisClahe()(Scan(page)), expected > 0)


def test_otsu_agrees_with_scikit_image():
    grey, _ = two_staves()
    expected = grey <= threshold_otsu(grey)
    assert np.mean(Otsu()(Scan(grey)) == expected) > 0.9999


def test_sauvola_agrees_with_scikit_image():
    grey, _ = two_staves()
    expected = grey < threshold_sauvola(grey, window_size=51, k=0.2, r=128)
    assert np.mean(Sauvola(window=3, k=0.2)(Scan(grey, space=17)) == expected) > 0.9999


def test_blist_keeps_pale_staves_that_otsu_loses():
    grey, _ = two_staves()
    pale = np.maximum(grey, 165)
    pale[:, :60] = 0  # A black margin draws Otsu's threshold down.
    top_line = np.s_[61, 100:600]
    assert Blist()(Scan(pale))[top_line].mean() > 0.9
    assert Otsu()(Scan(pale))[top_line].mean() < 0.9
