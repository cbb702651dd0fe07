"""Belliraj 2025, section 3.1: CLAHE, then Otsu OR a Gaussian adaptive threshold, then closing."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.contrast import equalize, equalized_sample
from faam_review.vision.binarizers.otsu import SHIFT_HELP, histogram, otsu
from faam_review.vision.page.scan import ALIGN, Scan, Window

CONTRAST = "Contrast"
STEPS = (CONTRAST, "Dark for the page", "Darker than its surroundings", "Either of the two")
WIDE_PAGE = 2500
"""Pixels of width from which the thesis takes its second window and margin."""
SIGMAS_A_BLOCK = 6
"""A Gaussian's window reaches three sigmas each way."""
FINEST_SIGMA = 1.5
"""Pixels. A wide blur is done on a copy so reduced that at least this much of it is left."""
FINEST_SIGMA_REDUCED = 0.75
"""The same on a reduced page, whose ink is only a likeness anyway."""
CLIP_HELP = "Raise it to bring out faint pencil, and with it the paper's grain."
TILES_HELP = "CLAHE's grid. More tiles follow uneven light more closely."
BLOCK_HELP = "How much paper round a pixel it is compared with. Widen it if broad strokes turn hollow."
MARGIN_HELP = "How much darker than its surroundings ink must be. Lower it to keep fainter pencil."
CLOSING_HELP = "Joins broken strokes. Too much fuses marks to the print."


def _closed(ink: Mask, side: int) -> Mask:
    if side <= 1:
        return ink
    kernel = np.ones((side, side), np.uint8)
    # An even kernel has no centre: eroding about the opposite anchor keeps the ink in place.
    anchor = side // 2
    opposite = (side - 1) // 2
    grown = cv2.dilate(ink.view(np.uint8), kernel, anchor=(anchor, anchor))
    return cv2.erode(grown, kernel, anchor=(opposite, opposite)).view(bool)


def _combine(contrast: Image, sample: Image, threshold: float, local: Mask, closing: int) -> Stages:
    overall = contrast <= int(threshold)
    both = overall | local
    steps = dict(zip(STEPS, (contrast, overall, local, both), strict=True))
    return Stages(_closed(both, closing), steps, histogram(sample), threshold)


def _wide_blur(grey: Image, sigma: float, finest: float) -> Image:
    """A Gaussian blur whose cost does not grow with `sigma`."""
    halvings = int(np.log2(np.clip(sigma / finest, 1, ALIGN)))
    if not halvings:
        return cv2.GaussianBlur(grey, (0, 0), sigma)
    shrink = 2**halvings
    height, width = grey.shape
    small = cv2.copyMakeBorder(grey, 0, -height % shrink, 0, -width % shrink, cv2.BORDER_REPLICATE)
    for _ in range(halvings):
        small = cv2.resize(small, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    blurred = cv2.GaussianBlur(small, (0, 0), sigma / shrink)
    return cv2.resize(blurred, None, fx=shrink, fy=shrink)[:height, :width]


@dataclass(frozen=True)
class Clahe(Binarizer):
    """The thesis's method in staff spaces, on evened-out paper and with the grain smoothed."""

    name = "clahe"
    title = "Raised contrast (CLAHE)"
    steps = STEPS
    grid = (("clip", (0.5, 2.0)), ("margin", (12, 26, 45, 70)), ("shift", (-30, -10, 10)))

    clip: float = setting(2.0, "Contrast", low=0.1, high=12, help=CLIP_HELP)
    shift: int = setting(0, "Amount of ink", low=-100, high=100, help=SHIFT_HELP)
    margin: int = setting(26, "Strictness", low=1, high=80, help=MARGIN_HELP)
    closing: float = setting(0.0, "Close gaps", high=0.6, unit="staff spaces", help=CLOSING_HELP)
    smoothing: float = setting(
        0.14, "Smooth grain", high=0.5, unit="staff spaces", help="Raise it if the paper's grain shows as ink."
    )
    block: float = setting(3.0, "Local window", low=0.5, high=10, unit="staff spaces", help=BLOCK_HELP, advanced=True)
    tiles: int = setting(8, "Contrast tiles", low=1, high=24, help=TILES_HELP, advanced=True)
    flatten: bool = setting(True, "Even out the light", help="Takes shadows and browning out first.", advanced=True)

    def reach(self, scan: Scan) -> float:
        return (0.5 * self.block + self.closing + self.smoothing) * scan.space

    def stages(self, window: Window) -> Stages:
        contrast = equalize(window, self.clip, self.tiles, self.flatten)
        sample = equalized_sample(window, self.clip, self.tiles, self.flatten)
        grain = int(self.smoothing * window.space) | 1
        smooth = cv2.blur(contrast, (grain, grain)) if grain > 1 else contrast
        finest = FINEST_SIGMA if window.step == 1 else FINEST_SIGMA_REDUCED
        surroundings = _wide_blur(contrast, self.block * window.space / SIGMAS_A_BLOCK, finest)
        local = cv2.subtract(surroundings, smooth) >= self.margin
        if grain > 1:  # Smoothing must not thicken strokes.
            local &= contrast <= cv2.add(smooth, self.margin // 2)  # type: ignore[call-overload]
        return _combine(contrast, sample, otsu(sample) + self.shift, local, round(self.closing * window.space))


@dataclass(frozen=True)
class ThesisClahe(Binarizer):
    """The thesis to the letter, in pixels."""

    name = "thesis"
    title = "The thesis's, in pixels"
    steps = STEPS

    clip: float = setting(3.0, "Contrast", low=0.1, high=12, help=CLIP_HELP)
    margin: int = setting(11, "Strictness, narrow scans", low=1, high=80, help=MARGIN_HELP)
    wide_margin: int = setting(21, f"Strictness, from {WIDE_PAGE:,} px", low=1, high=80, help=MARGIN_HELP)
    closing: int = setting(3, "Close gaps", low=1, high=15, unit="px", help=CLOSING_HELP)
    block: int = setting(21, "Window, narrow scans", low=3, high=151, unit="px", help=BLOCK_HELP, advanced=True)
    wide_block: int = setting(
        41, f"Window, from {WIDE_PAGE:,} px", low=3, high=151, unit="px", help=BLOCK_HELP, advanced=True
    )
    tiles: int = setting(8, "Contrast tiles", low=1, high=24, help=TILES_HELP, advanced=True)

    def reach(self, scan: Scan) -> float:
        return max(self.block, self.wide_block) / 2 + self.closing

    def stages(self, window: Window) -> Stages:
        contrast = equalize(window, self.clip, self.tiles, flattened=False)
        sample = contrast if window.is_whole else equalized_sample(window, self.clip, self.tiles, flattened=False)
        wide = window.scan.box.width >= WIDE_PAGE
        block = self.wide_block if wide else self.block
        margin = self.wide_margin if wide else self.margin
        side = max(block // window.step | 1, 3)
        local = cv2.adaptiveThreshold(contrast, 1, cv2.ADAPTIVE_THRESH_GAUSSIAN_C, cv2.THRESH_BINARY_INV, side, margin)
        return _combine(contrast, sample, otsu(sample), local.view(bool), round(self.closing / window.step))
