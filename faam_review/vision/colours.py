"""Name the colour that a mark was written in."""

import colorsys

import numpy as np

from faam_review.vision.arrays import Array
from faam_review.vision.pipeline import Analysis

HUES = ((22, "red"), (70, "yellow"), (165, "green"), (262, "blue"), (320, "purple"), (361, "red"))


def colour_name(analysis: Analysis, components: Array) -> str:
    """Of the components together: "black", "grey" (pencil), one of `HUES`, or "" if there are none."""
    if not len(components):
        return ""

    def mean(name: str) -> float:
        return float(np.average(analysis.feature(name)[components], weights=analysis.components.area[components]))

    if analysis.is_cut:
        dark = mean("tone") - np.array([mean("redness"), 0, mean("blueness")])
    else:
        dark = 1 - np.array([mean("r_mean"), mean("g_mean"), mean("b_mean")]) / 255
    if np.ptp(dark) < 0.05 + 0.2 * dark.max():
        return "black" if dark.mean() > 0.65 else "grey"
    hue = 360 * colorsys.rgb_to_hsv(*(2 - dark))[0]
    return next(name for end, name in HUES if hue < end)
