"""Tell a negative, such as a microfilm's, from a positive."""

import cv2
import numpy as np

from faam_review.core.arrays import Image

SURROUNDINGS = 11
"""Every second pixel of an overview: wider than a notehead, so that the median round a stroke is the paper."""
FAINTEST_STROKE = 24
"""Grey levels. Anything nearer to its surroundings is grain."""
FEWEST_STROKES = 0.002
"""The share of the pixels that must be strokes. A blank page is taken as it is."""
LIGHT_AGAINST_DARK = 2.0
"""By how much light strokes must outweigh dark ones."""
LIGHTEST_GROUND = 160
"""The grey that a negative's ground stays below. Dense print on white leaves light gaps that pass for strokes."""


def is_negative(grey: Image) -> bool:
    """Whether the strokes of an overview are lighter than their surroundings.

    The page's mean tone would not do: a small page on a black bed is dark too.
    """
    grey = np.ascontiguousarray(grey[::2, ::2])  # Picked and not averaged, so that strokes keep their tone.
    ground = cv2.medianBlur(grey, SURROUNDINGS)
    lighter = cv2.subtract(grey, ground)
    darker = cv2.subtract(ground, grey)
    light = lighter > FAINTEST_STROKE
    if light.mean() < FEWEST_STROKES or np.median(ground[light]) > LIGHTEST_GROUND:
        return False
    return bool(lighter[light].sum() > LIGHT_AGAINST_DARK * darker[darker > FAINTEST_STROKE].sum())
