"""Gatos, Pratikakis and Perantonis 2006: estimate the paper behind the ink, and threshold the distance to it."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.sauvola import K_HELP, WINDOW_HELP, local_statistics, sauvola, side_of
from faam_review.vision.page.scan import Scan, Window

STEPS = ("Smoothed", "Rough ink", "Paper")
P1, P2, ROUGH_K = 0.5, 0.8, 0.15


@dataclass(frozen=True)
class Gatos(Binarizer):
    name = "gatos"
    title = "Gatos"
    steps = STEPS
    grid = (("window", (2.0, 5.0, 10.0)), ("q", (0.2, 0.3, 0.4, 0.5, 0.6, 0.75)))

    window: float = setting(5.0, "Local window", low=0.5, high=16, unit="staff spaces", help=WINDOW_HELP)
    q: float = setting(0.5, "Strictness", low=0.05, high=1.2, help=K_HELP)

    def reach(self, scan: Scan) -> float:
        return self.window * scan.space + 4

    def _surfaces(self, window: Window, noise: float) -> tuple[Array, Mask, Array]:
        mean, deviation = local_statistics(window.grey, 3)
        smooth = mean + (1 - noise / np.maximum(deviation * deviation, noise)) * (window.grey - mean)  # Wiener.
        side = side_of(window, self.window)
        rough = smooth < sauvola(smooth, side, ROUGH_K)
        paper = (~rough).astype(np.float32)
        around = cv2.blur(smooth * paper, (side, side)) / np.maximum(cv2.blur(paper, (side, side)), 1e-3)
        return smooth, rough, np.where(rough, around, smooth)

    def _page(self, page: Window) -> tuple[float, float, float]:
        """The noise, the ink's mean distance from the paper, and the paper's mean tone."""
        noise = max(float(np.median(local_statistics(page.grey, 3)[1][::4, ::4])) ** 2, 1)
        smooth, rough, paper = self._surfaces(page, noise)
        return noise, float((paper - smooth)[rough].mean()) if rough.any() else 255, max(float(paper.mean()), 1)

    def stages(self, window: Window) -> Stages:
        noise, delta, tone = window.scan.remember(("gatos", self.window), lambda: self._page(window.scan.overview()))
        smooth, rough, paper = self._surfaces(window, noise)
        slope = np.exp(-4 * paper / (tone * (1 - P1)) + 2 * (1 + P1) / (1 - P1))
        ink = paper - smooth > self.q * delta * ((1 - P2) / (1 + slope) + P2)
        neighbours = cv2.boxFilter(ink.view(np.uint8), -1, (3, 3), normalize=False)
        ink = np.where(ink, neighbours > 2, neighbours > 6)  # Shrink and swell.
        return Stages(
            ink, dict(zip(STEPS, (cv2.convertScaleAbs(smooth), rough, cv2.convertScaleAbs(paper)), strict=True))
        )
