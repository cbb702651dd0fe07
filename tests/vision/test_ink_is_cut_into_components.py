"""The pipeline gives components that a musician would count as pieces of a mark."""

import cv2
import numpy as np
import pytest

from faam_review.core.pixels import Pixels
from faam_review.formats.scans import pages_of, read_scan
from faam_review.vision.components.cutting import Cutting, find_components
from faam_review.vision.components.rings import ring_parts
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from faam_review.vision.separators.network import Network

RED_INK = (0.2, 0.2, 0.9)
"""The share of blue, green and red light that it lets through."""


@pytest.mark.parametrize("shape", [(1, 1), (3, 400), (40, 40), (500, 300)])
@pytest.mark.parametrize("tone", [0, 255])
@pytest.mark.parametrize("preset", PRESETS)
def test_blank_and_tiny_pages_are_analysed(shape, tone, preset):
    analysis = analyse(Scan(np.full(shape, tone, np.uint8)), PRESETS[preset])
    assert len(analysis.components) <= 2
    assert np.isfinite(analysis.features).all()


def test_a_mark_stays_whole_across_a_staff_and_is_cut_off_it(page):
    staff_line = int(np.argmin(page[..., 1].mean(axis=1)))
    blank = np.zeros(page.shape[:2], np.uint8)
    stroke = cv2.line(blank, (900, staff_line - 90), (930, staff_line + 90), color=1, thickness=5) > 0
    marked = page.copy()
    marked[stroke] = page[stroke] * RED_INK

    components = analyse(Scan(marked), Pipeline()).components

    held = components.overlap(Pixels.of_mask(stroke))
    own = np.argmax(held)
    assert held[own] > 0.9 * stroke.sum()
    assert components.cut_off[own]
    assert components.box(own).width < 250


def test_a_ring_is_parted_from_its_tail():
    drawn = np.zeros((300, 300), np.uint8)
    cv2.circle(drawn, (80, 80), radius=50, color=1, thickness=5)
    cv2.line(drawn, (80, 130), (90, 290), color=1, thickness=5)
    stroke = Pixels.of_mask(drawn)
    parts = stroke.split(ring_parts(stroke, space=12))
    ring, tail = sorted(parts, key=lambda part: part.box.y0)
    assert ring.box.y1 < 145
    assert tail.box.y0 > 125


def test_the_default_leaves_out_the_grain_that_the_thesis_keeps(scores):
    (file,) = pages_of(next(scores.glob("marked/hulahula-01.*")))
    scan = Scan(read_scan(file))
    count = {name: len(analyse(scan, preset).components) for name, preset in PRESETS.items()}
    assert count["default"] < count["thesis"] / 4


@pytest.mark.parametrize(("faint", "strokes"), [(0, 0), (0.5, 1), (1, 2), (2, 3)])
def test_the_more_faint_ink_is_asked_for_the_fainter_and_less_certain_it_may_be(faint, strokes):
    paper = np.full((300, 400), 255, np.uint8)
    likelihood = np.zeros_like(paper)
    for x, tone, sureness in ((80, 200, 250), (200, 235, 130), (320, 246, 50)):
        paper[100:200, x : x + 4] = tone
        likelihood[100:200, x : x + 4] = sureness
    found = find_components(Scan(paper, space=12), Pixels(), likelihood, Cutting(faint=faint), Network())
    assert len(found) == strokes


@pytest.mark.parametrize("was_ticked", [True, False])
def test_settings_that_stored_faint_strokes_as_a_tick_keep_their_meaning(was_ticked):
    stored = Pipeline().to_json()
    stored["cutting"]["faint"] = was_ticked
    assert Pipeline.from_json(stored).cutting == (Cutting() if was_ticked else Cutting(faint=0))
