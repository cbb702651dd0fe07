"""Images are turned and shifted exactly, and turned ink keeps its measures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import Components
from faam_review.vision.page.warping import Turn, warp
from tests.support.awkward_pages import turned


def test_an_image_too_long_for_opencv_is_warped_without_seams():
    image = np.random.default_rng(0).integers(0, 256, (3, 40_000), np.uint8)
    seven_to_the_right = np.array([[1.0, 0, 7], [0, 1, 0]])
    assert np.array_equal(warp(image, seven_to_the_right, (39_993, 3)), image[:, 7:])


@given(st.integers(1, 40), st.integers(1, 40), st.sampled_from([-90, 90, 180]))
def test_a_quarter_turn_moves_pixels_exactly_and_comes_back(height, width, angle):
    image = np.random.default_rng(height).integers(0, 256, (height, width), np.uint8)
    turn = Turn(angle, image.shape)
    assert np.array_equal(turn.level(image), np.rot90(image, angle // 90))
    assert np.array_equal(turn.back(turn.level(image)), image)


@given(st.floats(-180, 180))
def test_a_component_is_measured_along_the_staves(angle):
    bar = turned(np.full((20, 200), 255, np.uint8), angle, outside=0) > 127
    assert Components.of(Pixels.of_mask(bar)).sides(angle)[0] == pytest.approx((200, 20), abs=2)
