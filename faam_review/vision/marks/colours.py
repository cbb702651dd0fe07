"""Name the colour that a mark was written in."""

import colorsys

import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.pipeline import Analysis

HUES = ((22, "red"), (70, "yellow"), (165, "green"), (262, "blue"), (320, "purple"), (361, "red"))
MOST_TAKEN_BY_YELLOW = 0.4
"""Of the red light, as a share of the blue. Pencil on browned paper is yellowish too, but takes half or more."""


def colour_name(analysis: Analysis, components: Array) -> str:
    """Of the components together: "black", "grey" (pencil), one of `HUES`, or "" if there are none."""
    if not len(components):
        return ""
    dark = 1 - np.average(analysis.colours[components], 0, analysis.components.area[components])[::-1] / 255
    hue = 360 * colorsys.rgb_to_hsv(*(2 - dark))[0]
    name = next(name for end, name in HUES if hue < end)
    is_tinged = name == "yellow" and dark.min() > MOST_TAKEN_BY_YELLOW * dark.max()
    if is_tinged or np.ptp(dark) < 0.04 + 0.2 * dark.max():
        return "black" if dark.mean() > 0.55 else "grey"
    return name
