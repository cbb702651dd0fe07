"""Handwriting is lifted off a page without leaving a gap in the print under it."""

import numpy as np

from faam_review.vision.marks.lifting import lift


def test_lifting_a_stroke_mends_the_staff_line():
    clean = np.full((40, 60, 3), 230, np.uint8)
    clean[20:22] = 20
    stroke = np.zeros((40, 60), bool)
    stroke[5:35, 30:34] = True
    marked = clean.copy()
    marked[stroke] = 120
    assert np.array_equal(lift(marked, stroke, 10), clean)
