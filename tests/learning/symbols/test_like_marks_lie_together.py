"""Descriptors tell shapes apart."""

import cv2
import numpy as np

from faam_review.learning.symbols.descriptors import build
from faam_review.learning.symbols.glyphs import SIDE


def test_a_ring_winds_and_encloses_more_than_a_dash_and_a_blank_has_no_build():
    glyphs = np.zeros((3, SIDE, SIDE), np.uint8)
    cv2.circle(glyphs[0], center=(56, 56), radius=45, color=255, thickness=4)
    cv2.line(glyphs[1], (10, 20), (100, 90), color=255, thickness=4)

    ring, dash, blank = build(glyphs)

    assert (ring > dash + 0.4).all()
    _, _, enclosed_by_dash = dash
    assert enclosed_by_dash == 0
    assert not blank.any()
