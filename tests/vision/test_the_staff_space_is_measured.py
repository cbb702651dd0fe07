"""The staff space is found at any resolution and on a page of any length."""

import cv2
import numpy as np
import pytest

from faam_review.core.placement import Overrules
from faam_review.vision.page.placing import placed
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.staves import staff_space
from tests.support.awkward_pages import plain_page


@pytest.mark.parametrize("zoom", [0.6, 1, 2.5])
def test_the_staff_space_follows_the_resolution(page, zoom):
    grey = cv2.resize(page[..., 1], None, fx=zoom, fy=zoom)
    assert staff_space(grey) == pytest.approx(16 * zoom, rel=0.03)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_very_long_page_has_the_staff_space_of_a_short_one(volume, axis):
    plain = plain_page(volume)
    part = plain[:, 300:700, 1]
    repeats = 34_000 // part.shape[axis] + 1
    roll = placed(Scan(np.concatenate([part] * repeats, axis)), Overrules())
    assert roll.space == pytest.approx(Scan(plain).space, rel=0.03)
    assert roll.placement.angle == 0
