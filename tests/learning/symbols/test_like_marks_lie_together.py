"""Descriptors, and kinds from a few names."""

import cv2
import numpy as np
import pytest

from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.descriptors import build
from faam_review.learning.symbols.glyphs import SIDE


@pytest.mark.parametrize("common", [1, 2, 7, 2500])
def test_a_rare_kind_keeps_its_marks_beside_a_common_one(common):
    points = np.random.default_rng(0).normal(0, 0.05, (2 + common, 8))
    points[:2, 0] += 1.5
    one_of_each = np.array([0, 2])

    kinds, confidence = likeness.suggest(points, likeness.neighbours(points), one_of_each, ["rare", "common"])

    assert kinds == 2 * ["rare"] + common * ["common"]
    assert confidence.min() > 0.5


def test_a_ring_winds_and_encloses_more_than_a_dash_and_a_blank_has_no_build():
    glyphs = np.zeros((3, SIDE, SIDE), np.uint8)
    cv2.circle(glyphs[0], center=(56, 56), radius=45, color=255, thickness=4)
    cv2.line(glyphs[1], (10, 20), (100, 90), color=255, thickness=4)

    ring, dash, blank = build(glyphs)

    assert (ring > dash + 0.4).all()
    _, _, enclosed_by_dash = dash
    assert enclosed_by_dash == 0
    assert not blank.any()
