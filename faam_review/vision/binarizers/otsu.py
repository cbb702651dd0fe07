"""Otsu 1979: one threshold for the page."""

from dataclasses import dataclass

import cv2

from faam_review.core.arrays import Array, Image
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.page.scan import Scan, Window

SHIFT_HELP = "How light a tone still counts as ink, anywhere on the page. Raise it for more ink."


def otsu(grey: Image) -> float:
    """The lightest grey that is still ink."""
    threshold, _ = cv2.threshold(grey, 0, 255, cv2.THRESH_BINARY + cv2.THRESH_OTSU)
    return float(threshold)


def histogram(grey: Image) -> Array:
    """(256,): how many pixels have each grey level."""
    return cv2.calcHist([grey], [0], None, [256], [0, 256]).ravel()


@dataclass(frozen=True)
class Otsu(Binarizer):
    name = "otsu"
    title = "Otsu: one threshold"
    grid = (("shift", (-24, -16, -8, 0, 8, 16, 24, 36)), ("flatten", (False, True)))

    shift: int = setting(0, "Amount of ink", low=-100, high=100, help=SHIFT_HELP)
    flatten: bool = setting(False, "Even out the light", help="Takes shadows and browning out first.")

    def reach(self, scan: Scan) -> float:
        return 0

    def stages(self, window: Window) -> Stages:
        sample = window.scan.sample(self.flatten)
        threshold = otsu(sample) + self.shift
        grey = window.flat_grey() if self.flatten else window.grey
        return Stages(grey <= threshold, histogram=histogram(sample), threshold=threshold)
