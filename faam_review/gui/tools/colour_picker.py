"""The tool that takes a pen's colour off the page."""

from collections.abc import Callable

import numpy as np

from faam_review.gui.tools.tool import Gesture, Tool
from faam_review.project.review.page_review import Review
from faam_review.vision.separators.colour import code_of
from faam_review.vision.separators.mending import FINE

PATCH = 7
"""Pixels at the separator's scale: the side of the square round the click, which need not hit the stroke."""
STROKE_PIXELS = 6
"""So many of the patch's pixels are taken for the stroke, and averaged against the scan's noise."""
COLOUR_WEIGHT = 3
"""How much more a pixel's colourfulness counts than its darkness, so that black print beside the stroke loses."""


class ColourPicker(Tool):
    hint = "Click a stroke to take its colour for handwriting."

    picked: Callable[[str], None]
    """Is given the colour's code. Whoever makes the tool sets this."""

    def release(self, review: Review, gesture: Gesture) -> None:
        if not self.state.scan:
            return
        scan = self.state.pipeline.place(self.state.scan)
        x, y = (int(value * FINE / scan.space) for value in gesture.start)
        left = max(x - PATCH // 2, 0)
        top = max(y - PATCH // 2, 0)
        patch = scan.flat_at(FINE)[top : top + PATCH, left : left + PATCH]
        colours = patch.reshape(-1, 3).astype(int)
        if not len(colours):
            return
        like_a_pen = COLOUR_WEIGHT * np.ptp(colours, axis=1) - colours.mean(axis=1)
        stroke = colours[np.argsort(like_a_pen)[-STROKE_PIXELS:]]
        self.picked(code_of(stroke.mean(axis=0)))
