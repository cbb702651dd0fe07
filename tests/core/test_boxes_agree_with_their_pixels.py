"""What a box works out from its four edges is true of the pixels in it."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.core.outlines import bounds_of, corners, is_box
from faam_review.core.pixels import Pixels


@st.composite
def boxes(draw, lowest=0):
    x, y = draw(st.tuples(st.integers(lowest, 20), st.integers(lowest, 20)))
    width, height = draw(st.tuples(st.integers(1, 15), st.integers(1, 15)))
    return Box(x, y, x + width, y + height)


@given(boxes(), boxes())
def test_two_boxes_meet_where_they_share_pixels(one, other):
    shared = Pixels.of_box(one) & Pixels.of_box(other)
    assert one.meets(other) == bool(shared)
    assert one.within(other).area == shared.area
    assert Pixels.of_box(one.within(other)) == shared


@given(st.lists(boxes(), min_size=1, max_size=4))
def test_the_box_around_some_is_that_of_their_pixels(some):
    assert Box.around(some) == Pixels.union(map(Pixels.of_box, some)).box


@given(boxes(lowest=-20))
def test_slices_take_the_pixels_that_a_box_holds_even_off_the_page(box):
    page = np.zeros((25, 25), bool)
    page[box.slices] = True
    assert page.tolist() == [[box.holds(x, y) for x in range(25)] for y in range(25)]


@given(boxes(), st.floats(5, 85))
def test_a_box_is_known_among_polygons_until_it_is_turned(box, degrees):
    assert is_box((corners(box),))
    assert bounds_of((corners(box),)) == box
    assert not is_box((corners(box, degrees),))
