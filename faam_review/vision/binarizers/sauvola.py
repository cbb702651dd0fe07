"""Sauvola and Pietikäinen 2000, and Wolf and Jolion 2004: a threshold from the local mean and deviation."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.page.scan import Scan, Window

THRESHOLD = "Threshold"
WINDOW_HELP = "How much paper round a pixel it is compared with. Widen it if noteheads turn hollow."
K_HELP = "Lower it to keep fainter pencil."
WINDOWS = ("window", (1.5, 3.0, 6.0, 12.0))
WIDEST_DEVIATION = 128
"""Sauvola's R: the most that 8-bit greys can deviate."""


def side_of(window: Window, spaces: float) -> int:
    """So many staff spaces as the side of a filter: an odd number of cells."""
    return max(round(spaces * window.space) | 1, 3)


def local_statistics(grey: Image, side: int) -> tuple[Array, Array]:
    """The mean and the standard deviation. OpenCV's box filters are much faster than scikit-image's."""
    mean = cv2.boxFilter(grey, cv2.CV_32F, (side, side))
    square = cv2.boxFilter(np.square(grey, dtype=np.float32), -1, (side, side))
    return mean, np.sqrt(np.maximum(square - mean * mean, 0))


def sauvola(grey: Image, side: int, k: float) -> Array:
    """The threshold for each pixel."""
    mean, deviation = local_statistics(grey, side)
    return mean * (1 + k * (deviation / WIDEST_DEVIATION - 1))


@dataclass(frozen=True)
class Sauvola(Binarizer):
    name = "sauvola"
    title = "Sauvola"
    steps = (THRESHOLD,)
    grid = (WINDOWS, ("k", (0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4)))

    window: float = setting(6.0, "Local window", low=0.5, high=16, unit="staff spaces", help=WINDOW_HELP)
    k: float = setting(0.15, "Strictness", low=0.01, high=0.6, help=K_HELP)

    def reach(self, scan: Scan) -> float:
        return self.window * scan.space / 2 + 2  # The side is rounded up.

    def stages(self, window: Window) -> Stages:
        threshold = sauvola(window.grey, side_of(window, self.window), self.k)
        return Stages(window.grey < threshold, {THRESHOLD: cv2.convertScaleAbs(threshold)})


@dataclass(frozen=True)
class Wolf(Sauvola):
    """Sauvola's, with the contrast measured against the page's own."""

    name = "wolf"
    title = "Wolf and Jolion"
    grid = (WINDOWS, ("k", (0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.65)))

    k: float = setting(0.3, "Strictness", low=0.01, high=0.9, help=K_HELP)

    def _extremes(self, page: Window) -> tuple[float, float]:
        """The page's darkest grey, and its widest local deviation."""
        _, deviation = local_statistics(page.grey, side_of(page, self.window))
        return float(page.scan.sample(flattened=False).min()), float(deviation.max())

    def stages(self, window: Window) -> Stages:
        scan = window.scan
        darkest, widest = scan.remember(("wolf", self.window), lambda: self._extremes(scan.overview()))
        mean, deviation = local_statistics(window.grey, side_of(window, self.window))
        flatness = 1 - deviation / max(widest, 1)
        threshold = mean - self.k * flatness * (mean - darkest) - 0.5  # The half keeps blank paper from being ink.
        return Stages(window.grey < threshold, {THRESHOLD: cv2.convertScaleAbs(threshold)})
