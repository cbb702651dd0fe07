"""The tool that takes a pen's colour off the page."""

from collections.abc import Callable

import numpy as np

from faam_review.gui.tools.tool import Point, Tool
from faam_review.project.review.page_review import Review
from faam_review.vision.separators.colour import code_of
from faam_review.vision.separators.mending import FINE


class ColourPicker(Tool):
    hint = "Click a stroke to take its colour for handwriting."
    picked: Callable[[str], None]

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        if self.state.scan:
            scan = self.state.pipeline.place(self.state.scan)
            x, y = (max(int(value * FINE / scan.space) - 3, 0) for value in path[0])
            near = scan.flat_at(FINE)[y : y + 7, x : x + 7].reshape(-1, 3).astype(int)
            if len(near):
                self.picked(code_of(near[np.argsort(3 * np.ptp(near, axis=1) - near.mean(axis=1))[-6:]].mean(axis=0)))
