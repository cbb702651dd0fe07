"""A mark's parts are all of its pixels, each once."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.picking.parting import along_line, at_gaps

places = st.tuples(st.floats(-20, 80), st.floats(-20, 80))


def speckled(seed):
    return Pixels.of_mask(np.random.default_rng(seed).random((30, 50)) < 0.2, 5, 5)


def assert_is_parted(whole, parts):
    assert all(parts)
    assert Pixels.union(parts) == whole
    assert sum(part.area for part in parts) == whole.area


@given(st.integers(0, 999), st.lists(places, min_size=2, max_size=6))
def test_along_any_line(seed, line):
    assert_is_parted(speckled(seed), along_line(speckled(seed), line))


@given(st.integers(0, 999))
def test_at_the_gaps(seed):
    parts = at_gaps(speckled(seed))
    assert len(parts) > 1
    assert_is_parted(speckled(seed), parts)


def test_a_short_line_is_continued_through_the_whole_mark():
    parts = along_line(Pixels.of_box(Box(0, 0, 40, 40)), [(20, 15), (20, 22)])
    assert [part.box.height for part in parts] == [40, 40]
    assert abs(parts[0].area - parts[1].area) <= 80
