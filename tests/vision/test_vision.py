"""Pixel sets, binarization, components and features."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage
from skimage import feature, measure

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.progress import silent
from faam_review.formats.scans import pages_of, read_scan
from faam_review.vision import onnx
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.clahe import ThesisClahe
from faam_review.vision.components.connected import Components
from faam_review.vision.components.rings import ring_parts
from faam_review.vision.features.thesis import THESIS_FEATURES, thesis_features
from faam_review.vision.marks.lifting import lift
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.staves import staff_space
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from faam_review.vision.separators import network

masks = arrays(bool, (9, 13))
FRAME = Box(0, 0, 13, 9)


@pytest.fixture(scope="module")
def page(volume):
    return cv2.imread(str(volume / "simulated-1.jpg"))


@given(masks, masks)
def test_pixel_sets_agree_with_masks(a, b):
    one, other = Pixels.of_mask(a), Pixels.of_mask(b)
    assert ((one & other).mask(FRAME) == (a & b)).all()
    assert ((one | other).mask(FRAME) == (a | b)).all()
    assert ((one - other).mask(FRAME) == (a & ~b)).all()
    assert (one.grown(1).mask(FRAME) == ndimage.binary_dilation(a, np.ones((3, 3)))).all()
    assert one.connect()[0] == ndimage.label(a, np.ones((3, 3)))[1]


@given(masks, st.integers(0, 60_000), st.integers(0, 60_000))
def test_pixel_sets_survive_their_codec(mask, x, y):
    pixels = Pixels.of_mask(mask, x, y)
    assert (Pixels.decode(pixels.encode()).mask(Box(x, y, x + 13, y + 9)) == mask).all()


@pytest.mark.parametrize("zoom", [0.6, 1, 2.5])
def test_the_staff_space_follows_the_resolution(page, zoom):
    assert staff_space(cv2.resize(page[..., 1], None, fx=zoom, fy=zoom)) == pytest.approx(16 * zoom, rel=0.03)


@pytest.mark.parametrize("shape", [(1, 1), (3, 400), (40, 40), (500, 300)])
@pytest.mark.parametrize("tone", [0, 255])
@pytest.mark.parametrize("preset", PRESETS)
def test_blank_and_tiny_pages_are_analysed(shape, tone, preset):
    analysis = analyse(Scan(np.full(shape, tone, np.uint8)), PRESETS[preset])
    assert len(analysis.components) <= 2 and np.isfinite(analysis.features).all()


@pytest.mark.parametrize(("zoom", "block", "margin"), [(1, 21, 11), (1.5, 41, 21)])
def test_the_thesis_binarizer_is_the_thesis(page, zoom, block, margin):
    page = cv2.resize(page, None, fx=zoom, fy=zoom)
    contrast = cv2.createCLAHE(3, (8, 8)).apply(cv2.cvtColor(page, cv2.COLOR_BGR2GRAY))
    otsu = cv2.threshold(contrast, 0, 255, cv2.THRESH_BINARY_INV + cv2.THRESH_OTSU)[1]
    local = cv2.adaptiveThreshold(contrast, 255, cv2.ADAPTIVE_THRESH_GAUSSIAN_C, cv2.THRESH_BINARY_INV, block, margin)
    expected = cv2.morphologyEx(otsu | local, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    assert (ThesisClahe()(Scan(page)) == (expected > 0)).all()


@pytest.mark.parametrize("name", BINARIZERS)
def test_the_preview_at_full_size_is_the_final_mask(page, name):
    scan, binarizer, view = Scan(page), BINARIZERS[name](), Box(500, 250, 1100, 650)
    window = scan.window(view.grown(binarizer.reach(scan)))
    preview = Pixels.of_mask(binarizer.stages(window).ink, *window.box[:2]).mask(view)
    assert np.mean(preview == binarizer(scan)[view.slices]) >= 0.995


@pytest.mark.parametrize("seed", range(6))
def test_the_forty_features_agree_with_scikit_image_and_opencv(seed):
    rng = np.random.default_rng(seed)
    image, mask = rng.integers(0, 256, (60, 70, 3), np.uint8), np.zeros((60, 70), np.uint8)
    cv2.polylines(mask, [rng.integers(10, 50, (5, 2)).astype(np.int32)], False, 1, 5)
    inside, grey = mask > 0, cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    region, tones = measure.regionprops(mask)[0], grey[inside].astype(float)
    outline = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0][0]
    hu, length = cv2.HuMoments(cv2.moments(mask, True)).ravel(), cv2.arcLength(outline, True)
    shares = np.bincount(grey[inside]) / region.area
    pairs = feature.graycomatrix(np.where(inside, grey.astype(int), 256), [1], np.arange(4) * np.pi / 4, 257, True)
    bgr, hsv = image[inside].astype(float), cv2.cvtColor(image, cv2.COLOR_BGR2HSV)[inside]
    edges = np.hypot(cv2.Sobel(grey, cv2.CV_64F, 1, 0), cv2.Sobel(grey, cv2.CV_64F, 0, 1))
    expected = [
        *-np.sign(hu) * np.log10(np.abs(hu)), region.image.shape[1] / region.image.shape[0],
        cv2.contourArea(outline) / cv2.contourArea(cv2.convexHull(outline)), region.eccentricity,
        length**2 / region.area, region.equivalent_diameter_area, measure.regionprops(mask.T)[0].orientation, length,
        region.area / mask.size, tones.mean(), tones.std(), measure.shannon_entropy(tones), 1 - 1 / (1 + tones.var()),
        shares @ shares,
        *(feature.graycoprops(pairs[:256, :256], k).mean() for k in ("contrast", "correlation", "ASM", "homogeneity")),
        *bgr.mean(axis=0), *bgr.std(axis=0), *hsv.mean(axis=0), *hsv.std(axis=0),
        *((bgr[:, a] - bgr[:, b]).var() for a, b in ((1, 0), (2, 0), (2, 1))), np.mean(edges[inside] > 50),
    ]  # fmt: skip
    found = thesis_features(Scan(image), Components.of(Pixels.of_mask(mask)), None, silent)[0]
    assert dict(zip(THESIS_FEATURES, found, strict=True)) == pytest.approx(
        dict(zip(THESIS_FEATURES, expected, strict=True))
    )


def test_a_mark_stays_whole_across_a_staff_and_is_cut_off_it(page):
    page, stroke = page.copy(), np.zeros(page.shape[:2], np.uint8)
    row = int(np.argmin(page[..., 1].mean(axis=1)))
    cv2.line(stroke, (900, row - 90), (930, row + 90), 1, 5)
    page[stroke > 0] = page[stroke > 0] * (0.2, 0.2, 0.9)
    components = analyse(Scan(page), Pipeline()).components
    own = np.argmax(held := components.overlap(Pixels.of_mask(stroke)))
    assert held[own] > 0.9 * stroke.sum() and components.cut_off[own] and components.box(own).width < 250


def test_tiles_leave_no_seams(page, monkeypatch):
    scan = Scan(page)
    monkeypatch.setattr(onnx, "TILE", 4000)
    whole = network.Network()(scan, silent)
    monkeypatch.setattr(onnx, "TILE", 400)
    assert np.mean((network.Network()(scan, silent) > 127) == (whole > 127)) > 0.998
    assert network.WEIGHTS.stat().st_size < 5e6


def test_the_default_leaves_out_the_grain_that_the_thesis_keeps(scores):
    scan = Scan(read_scan(pages_of(next(scores.glob("marked/hulahula-01.*")))[0]))
    count = {name: len(analyse(scan, preset).components) for name, preset in PRESETS.items()}
    assert count["default"] < count["thesis"] / 4


def test_a_ring_is_parted_from_its_tail():
    drawn = np.zeros((300, 300), np.uint8)
    cv2.line(cv2.circle(drawn, (80, 80), 50, 1, 5), (80, 130), (90, 290), 1, 5)
    stroke = Pixels.of_mask(drawn)
    ring, tail = sorted((part.box for part in stroke.split(ring_parts(stroke, 12))), key=lambda box: box.y0)
    assert ring.y1 < 145 and tail.y0 > 125


def test_lifting_a_stroke_mends_the_staff_line():
    clean = np.full((40, 60, 3), 230, np.uint8)
    clean[20:22] = 20
    marked, stroke = clean.copy(), np.zeros((40, 60), bool)
    stroke[5:35, 30:34] = True
    marked[stroke] = 120
    assert (lift(marked, stroke, 10) == clean).all()
