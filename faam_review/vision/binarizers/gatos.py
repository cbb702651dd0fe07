"""Gatos, Pratikakis and Perantonis 2006: estimate the paper behind the ink, and threshold the distance to it."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.sauvola import K_HELP, WINDOW_HELP, local_statistics, sauvola, side_of
from faam_review.vision.page.scan import Scan, Window

STEPS = ("Smoothed", "Rough ink", "Paper")
P1 = 0.5
P2 = 0.8
"""As Gatos names them. On paper darker than `P1` of the usual tone, ink need only stand out by `P2` as much."""
ROUGH_K = 0.15
"""Sauvola's k for the first guess at the ink."""
WIENER_SIDE = 3
"""Pixels."""
FILTER_REACH = 4
"""Pixels that the small filters add to the reach of the window."""
FEWEST_TO_STAY = 3
FEWEST_TO_FILL = 7
"""How many of a square of nine pixels must be ink for its middle to stay ink, or to become it."""


class _PageTones(NamedTuple):
    noise: float
    """The variance of plain paper."""
    contrast: float
    """The ink's mean distance from the paper."""
    paper: float


def _shrunk_and_swollen(ink: Mask) -> Mask:
    """Without lone pixels and pinholes."""
    inked = cv2.boxFilter(ink.view(np.uint8), -1, (3, 3), normalize=False)
    return np.where(ink, inked >= FEWEST_TO_STAY, inked >= FEWEST_TO_FILL)


@dataclass(frozen=True)
class Gatos(Binarizer):
    name = "gatos"
    title = "Gatos"
    steps = STEPS
    grid = (("window", (2.0, 5.0, 10.0)), ("q", (0.2, 0.3, 0.4, 0.5, 0.6, 0.75)))

    window: float = setting(5.0, "Local window", low=0.5, high=16, unit="staff spaces", help=WINDOW_HELP)
    q: float = setting(0.5, "Strictness", low=0.05, high=1.2, help=K_HELP)

    def reach(self, scan: Scan) -> float:
        return self.window * scan.space + FILTER_REACH

    def _surfaces(self, window: Window, noise: float) -> tuple[Array, Mask, Array]:
        """The grey after Wiener's filter, a first guess at the ink, and the tone of the paper behind it."""
        mean, deviation = local_statistics(window.grey, WIENER_SIDE)
        signal = 1 - noise / np.maximum(deviation * deviation, noise)
        smooth = mean + signal * (window.grey - mean)
        side = side_of(window, self.window)
        rough = smooth < sauvola(smooth, side, ROUGH_K)
        is_paper = (~rough).astype(np.float32)
        paper_share = np.maximum(cv2.blur(is_paper, (side, side)), 1e-3)
        paper_around = cv2.blur(smooth * is_paper, (side, side)) / paper_share
        return smooth, rough, np.where(rough, paper_around, smooth)

    def _page_tones(self, page: Window) -> _PageTones:
        _, deviation = local_statistics(page.grey, WIENER_SIDE)
        noise = max(float(np.median(deviation[::4, ::4])) ** 2, 1)
        smooth, rough, paper = self._surfaces(page, noise)
        contrast = float((paper - smooth)[rough].mean()) if rough.any() else 255
        return _PageTones(noise, contrast, paper=max(float(paper.mean()), 1))

    def stages(self, window: Window) -> Stages:
        scan = window.scan
        page = scan.remember(("gatos", self.window), lambda: self._page_tones(scan.overview()))
        smooth, rough, paper = self._surfaces(window, page.noise)
        slope = np.exp(-4 * paper / (page.paper * (1 - P1)) + 2 * (1 + P1) / (1 - P1))
        least_distance = self.q * page.contrast * ((1 - P2) / (1 + slope) + P2)
        ink = _shrunk_and_swollen(paper - smooth > least_distance)
        pictures = (cv2.convertScaleAbs(smooth), rough, cv2.convertScaleAbs(paper))
        return Stages(ink, dict(zip(STEPS, pictures, strict=True)))
