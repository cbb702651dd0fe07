"""The simulator repeats itself, and its mask is where it wrote."""

import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.learning.simulator.page import simulate

SIDE = 400


def written_on_blank_paper(seed):
    paper = np.full((SIDE, SIDE, 3), 225, np.uint8)
    try:
        return simulate(np.random.default_rng(seed), paper, 14, marks=8, blemishes=False)
    except ReviewError as missing_fonts:
        pytest.skip(str(missing_fonts))


def test_the_seed_decides_the_page():
    image = written_on_blank_paper(seed=1).image
    assert (image == written_on_blank_paper(seed=1).image).all()
    assert (image != written_on_blank_paper(seed=2).image).any()


def test_the_truth_is_where_the_pen_went():
    page = written_on_blank_paper(seed=1)
    near_handwriting = Pixels.of_mask(page.handwriting).grown(4).mask(Box(0, 0, SIDE, SIDE))
    assert page.image[page.handwriting].mean() < 200
    assert page.image[~near_handwriting].min() > 185
