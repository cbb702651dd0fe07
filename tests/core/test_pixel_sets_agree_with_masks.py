"""Runs of pixels behave as the masks that they stand for."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from faam_review.core.box import Box
from faam_review.core.outlines import corners
from faam_review.core.pixels import Pixels

FRAME = Box(0, 0, 13, 9)
SQUARE = np.ones((3, 3))
masks = arrays(bool, (FRAME.height, FRAME.width))
places = st.integers(0, 60_000)


@given(masks, masks)
def test_set_algebra_is_that_of_masks(a, b):
    one = Pixels.of_mask(a)
    other = Pixels.of_mask(b)
    assert np.array_equal((one & other).mask(FRAME), a & b)
    assert np.array_equal((one | other).mask(FRAME), a | b)
    assert np.array_equal((one - other).mask(FRAME), a & ~b)
    assert (one == other) == np.array_equal(a, b)


@given(masks)
def test_growing_is_a_dilation(mask):
    assert np.array_equal(Pixels.of_mask(mask).grown(1).mask(FRAME), ndimage.binary_dilation(mask, SQUARE))
    assert np.array_equal(Pixels.of_mask(mask).grown(6).mask(FRAME), ndimage.binary_dilation(mask, SQUARE, 6))


@given(masks)
def test_pieces_are_the_connected_components_and_know_their_boxes(mask):
    pixels = Pixels.of_mask(mask)
    labels, count = ndimage.label(mask, SQUARE)
    assert pixels.connect()[0] == count
    assert Pixels.union(pixels.pieces()) == pixels
    assert [piece.box.slices for piece in pixels.pieces()] == ndimage.find_objects(labels)


@given(masks, st.integers(-15, 0), st.integers(-15, 0))
def test_what_lies_left_of_or_above_the_page_is_dropped(mask, x, y):
    assert Pixels.of_mask(mask, x, y) == Pixels.of_mask(mask[-y:, -x:])


@given(masks, places, places)
def test_pixels_survive_their_codec(mask, x, y):
    decoded = Pixels.decode(Pixels.of_mask(mask, x, y).encode())
    assert np.array_equal(decoded.mask(Box(x, y, x + FRAME.width, y + FRAME.height)), mask)


@given(masks, st.integers(1, 4))
def test_a_coarse_canvas_loses_no_pixel(mask, step):
    canvas = np.zeros((FRAME.height // step + 1, FRAME.width // step + 1), np.uint8)
    Pixels.of_mask(mask).paint(canvas, 1, step=step)
    expected = np.zeros_like(canvas)
    y, x = np.nonzero(mask)
    expected[y // step, x // step] = 1
    assert np.array_equal(canvas, expected)


@given(places, places, st.integers(1, 30), st.integers(1, 30))
def test_a_rectangular_polygon_covers_its_box_to_within_a_pixel(x, y, width, height):
    box = Box(x, y, x + width, y + height)
    covered = Pixels.of_polygon(corners(box))
    assert not Pixels.of_box(box) - covered
    assert not covered - Pixels.of_box(box.grown(1))


@given(st.lists(st.tuples(st.integers(0, 80), st.integers(0, 80)), min_size=1, max_size=4), st.floats(0.5, 9))
def test_a_brush_covers_its_points_and_stays_near_them(points, radius):
    dots = [Box(x, y, x + 1, y + 1) for x, y in points]
    covered = Pixels.of_line(points, radius)
    assert all(covered & Pixels.of_box(dot) for dot in dots)
    assert not covered - Pixels.of_box(Box.around(dots).grown(radius + 1))
