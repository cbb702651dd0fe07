"""Tuning by example, on a drawn page with print and a faint stroke."""

import numpy as np
import pytest

from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.vision.binarizers.sauvola import Sauvola
from faam_review.vision.binarizers.tuning import tune
from faam_review.vision.page.scan import Scan
from tests.support.drawn_pages import SPACE, two_staves

FAINT = np.s_[160:164, 200:400]
ON_THE_FAINT = Pixels.of_line([(220, 161), (380, 163)], 12)
ON_THE_PRINT = Pixels.of_line([(220, 93), (380, 93)], 12)


def page_with_a_faint_stroke():
    grey, _ = two_staves()
    grey[FAINT] -= 24
    return Scan(grey, SPACE)


@pytest.mark.parametrize(
    ("keep", "drop", "is_kept"), [([ON_THE_FAINT], [], True), ([ON_THE_PRINT], [ON_THE_FAINT], False)]
)
def test_a_faint_stroke_beside_print_is_kept_or_dropped_as_told(keep, drop, is_kept):
    scan = page_with_a_faint_stroke()
    best, fit = tune(scan, keep, drop, Sauvola.candidates())[0]
    assert best(scan)[FAINT].mean() == pytest.approx(float(is_kept), abs=0.1)
    assert fit > 0.8


def test_a_scribble_on_blank_paper_is_refused():
    with pytest.raises(ReviewError, match="Scribble on some ink"):
        tune(Scan(np.full((300, 400), 200, np.uint8), SPACE), [ON_THE_FAINT], [], [Sauvola()])
