"""An excluded area is drawn on one scan, and must lie right on those of other sizes, shapes and turns."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Area

PAGE = Box(0, 0, 60, 90)
turns = st.integers(0, 3)


@st.composite
def boxes(draw):
    x0, x1 = sorted(draw(st.sets(st.integers(0, PAGE.width), min_size=2, max_size=2)))
    y0, y1 = sorted(draw(st.sets(st.integers(0, PAGE.height), min_size=2, max_size=2)))
    return Box(x0, y0, x1, y1)


@given(boxes(), turns, turns)
def test_it_turns_and_grows_with_its_page(box, drawn_at, seen_at):
    turned = np.rot90(Pixels.of_box(box).mask(PAGE), drawn_at - seen_at)
    scan = turned.repeat(3, axis=0).repeat(3, axis=1)
    area = Area.of(box, PAGE, drawn_at)
    assert area.box(Box(0, 0, *scan.shape[::-1]), seen_at) == Pixels.of_mask(scan).box


def test_a_margin_is_no_wider_on_a_fold_out():
    margin = Area.of(Box(0, 0, 6, 90), PAGE, 0)
    fold_out = Box(0, 0, 120, 90)
    assert margin.box(fold_out, 0) == Box(0, 0, 6, 90)
    assert margin.mirrored.box(fold_out, 0) == Box(114, 0, 120, 90)
