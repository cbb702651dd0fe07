"""The scout chooses cells, tiles cover them, and strokes are followed out of them."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from faam_review.core.errors import Cancelled
from faam_review.vision.onnx import GRID
from faam_review.vision.separators.scouting import scouted_likelihood
from faam_review.vision.tiling import tiles_over

SHAPES = st.tuples(st.integers(1, 24), st.integers(1, 24))


@given(arrays(bool, SHAPES), st.integers(0, 3), st.integers(1, 200))
def test_each_wanted_cell_lies_in_one_tile(wanted, overlap, largest):
    covered = np.zeros(wanted.shape, int)
    for tile in tiles_over(wanted, overlap, largest):
        assert 0 < tile.area <= largest
        covered[tile.slices] += 1
    assert (covered[wanted] == 1).all()
    assert covered.max() <= 1


def test_neighbours_share_a_tile_and_far_cells_do_not():
    wanted = np.zeros((60, 60), bool)
    wanted[5, [5, 7]] = wanted[50, 50] = True
    assert sorted(tiles_over(wanted, overlap=2, largest=3600)) == [(5, 5, 8, 6), (50, 50, 51, 51)]


def planes(tile):
    return tile[None].astype(np.float32)


def finds_all_ink(ink):
    return np.where(ink[0] > 0, 9.0, -9.0)


def suspects_the_brightest(ink):
    cells = ink[0].reshape(ink.shape[1] // GRID, GRID, -1, GRID)
    return np.where(cells.max(axis=(1, 3)) == 255, 9.0, -9.0)


@pytest.fixture
def page():
    """A long stroke with one bright end, and a dim blot."""
    page = np.zeros((301, 517), np.uint8)
    cv2.line(page, (10, 10), (516, 300), 100, 3)
    page[10, 10] = 255
    page[250:260, 30:40] = 100
    return page


def test_a_stroke_is_whole_though_the_scout_saw_only_its_end(page):
    found = scouted_likelihood(suspects_the_brightest, finds_all_ink, page, planes) > 127
    stroke = page > 0
    stroke[250:260, 30:40] = False
    assert np.array_equal(found, stroke)


def test_the_search_can_be_cancelled(page):
    def cancel(*_):
        raise Cancelled

    with pytest.raises(Cancelled):
        scouted_likelihood(suspects_the_brightest, finds_all_ink, page, planes, cancel)
