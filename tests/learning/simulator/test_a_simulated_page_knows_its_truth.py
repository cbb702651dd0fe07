"""The simulator repeats itself, and its mask is where it wrote."""

import numpy as np

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.learning.simulator.page import simulate
from tests.support.extras import needs_fonts

pytestmark = needs_fonts

SIDE = 400


def written_on_blank_paper(seed):
    paper = np.full((SIDE, SIDE, 3), 225, np.uint8)
    return simulate(np.random.default_rng(seed), paper, 14, marks=8, blemishes=False)


def test_the_seed_decides_the_page():
    image = written_on_blank_paper(seed=1).image
    assert (image == written_on_blank_paper(seed=1).image).all()
    assert (image != written_on_blank_paper(seed=2).image).any()


def test_the_truth_is_where_the_pen_went():
    page = written_on_blank_paper(seed=1)
    near_handwriting = Pixels.of_mask(page.handwriting).grown(4).mask(Box(0, 0, SIDE, SIDE))
    assert page.image[page.handwriting].mean() < 200
    assert page.image[~near_handwriting].min() > 185
