"""Strips spare the memory, and change next to nothing."""

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.components.cutting import Cutting, find_components
from faam_review.vision.features.thesis import thesis_features
from faam_review.vision.page import scan as scans
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.network import Network


@pytest.fixture
def both(monkeypatch):
    """One page of blots on grainy paper: as an ordinary scan, and as a huge one."""
    rng = np.random.default_rng(0)
    image = rng.normal(220, 4, (403, 301, 3)).astype(np.uint8)
    for x, y, width, height, tone in rng.integers((0, 0, 3, 3, 20), (290, 395, 12, 70, 140), (60, 5)):
        image[y : y + height, x : x + width] = tone
    ordinary = Scan(image, space=10)
    monkeypatch.setattr(scans, "HUGE", 1000)
    monkeypatch.setattr(scans, "STRIP_PIXELS", 14_000)
    huge = Scan(image, space=10)
    assert (len(ordinary.strips()), len(huge.strips())) == (1, 9)
    return ordinary, huge


@pytest.mark.parametrize("step", [1, 2, 4, 8])
def test_its_pyramid_is_the_same(both, step):
    ordinary, huge = both
    assert np.array_equal(huge.level(step), ordinary.level(step))
    box = Box(130, 140, 301, 403)
    assert np.array_equal(huge.window(box, step).grey, ordinary.window(box, step).grey)
    to_level = np.array([[0.9, 0, -4], [0, 0.9, 20]])
    assert np.array_equal(huge.warped(step, to_level, (50, 60), 7), ordinary.warped(step, to_level, (50, 60), 7))


def test_its_ink_is_the_same_but_for_rounding(both):
    ordinary, huge = (Clahe().pixels(scan) for scan in both)
    assert (ordinary - huge).area + (huge - ordinary).area < 0.005 * ordinary.area


def test_its_pieces_have_the_same_features(both):
    ordinary, huge = both
    components = find_components(ordinary, Clahe().pixels(ordinary), None, Cutting(), Network())
    assert len(components) > 10
    assert thesis_features(huge, components) == pytest.approx(thesis_features(ordinary, components))
