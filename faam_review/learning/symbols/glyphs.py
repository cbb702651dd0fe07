"""A mark's own pixels as a small square picture: uint8 (`SIDE`, `SIDE`), with the ink light on black."""

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.core.pixels import Pixels
from faam_review.vision.page.paper import rescale

SIDE = 112
"""Pixels: a whole number of a transformer's patches, whether they are 14 or 16 wide."""
FILL = 0.88
"""Share of the side that the ink spans. The rest leaves room to widen and shift the strokes."""
PEN = 5
"""Pixels: the width of every stroke of a glyph."""
GLYPH_REACH = 0.08
"""Staff spaces by which ink is grown. It is generous, since thinning takes it back."""
PORTRAIT_REACH = 0.04
"""Staff spaces. Less, since here the strokes stay as wide as they have grown."""
LENGTH_TO_REACH = 90
"""A long mark is grown by its length over this, or its strokes would vanish when it is shrunk."""
INKED = 100
"""Grey level. It is below a half, so that a thin stroke stays whole."""


def squared(ink: Image, side: int = SIDE) -> Image:
    """Padded to a square and resized, so that the mark keeps its proportions."""
    small = rescale(ink, FILL * side / max(ink.shape))
    height, width = small.shape
    top = (side - height) // 2
    left = (side - width) // 2
    square = np.zeros((side, side), np.uint8)
    square[top : top + height, left : left + width] = small
    return square


def _as_image(mask: Mask) -> Image:
    return mask.view(np.uint8) * np.uint8(255)


def _joined(pixels: Pixels, reach: float) -> Image:
    """Grown by `reach` pixels or more, which joins up pencil that the scanner broke into dots."""
    if not pixels:
        return np.zeros((SIDE, SIDE), np.uint8)
    length = pixels.box.length
    reach = max(reach, length / LENGTH_TO_REACH, 1)
    return squared(_as_image(pixels.grown(round(reach)).mask()))


def glyph(pixels: Pixels, space: float) -> Image:
    """Every stroke gets the same width, so that the pen does not matter. `space` is the staff space in pixels."""
    from skimage.morphology import skeletonize

    thin = skeletonize(_joined(pixels, GLYPH_REACH * space) > INKED)
    nib = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (PEN, PEN))
    return cv2.dilate(_as_image(thin), nib)


def portrait(pixels: Pixels, space: float) -> Image:
    """The strokes as wide as they were written, which tells a transformer from photographs more than a `glyph`."""
    return cv2.GaussianBlur(_joined(pixels, PORTRAIT_REACH * space), (0, 0), sigmaX=1)
