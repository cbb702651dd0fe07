"""Take the paper's colour and the lighting out of a scan."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

WORKING_SPACE = 12.0
"""Pixels a staff space at which the network sees every page."""

PAPER_SPACE = 4
"""Pixels a staff space at which the paper's colour is found."""
WIDEST_INK = np.ones((15, 15), np.uint8)
"""Nearly four staff spaces. Anything narrower is taken for ink, and wiped off the paper."""
PAPER_BLUR = (5, 5)
"""About a staff space, to soften the steps that the wiping leaves."""
DARKEST_PAPER = 40
"""A grey level. Dividing by less would turn the noise of a black bed into ink."""
LINEAR_FROM = 0.8
"""The zoom from which plain interpolation, which is quicker, hardly aliases."""

FAINTEST_PRINT = 0.25
"""The darkness, from 0 to 1, above which a pixel counts towards the depth of the print."""
SOLID_PERCENTILE = 85
"""Of those pixels. Most of the others are the edges of strokes."""
LEAST_PRINT = 0.003
"""The share of the page that must be print for its depth to be measured."""
USUAL_DEPTH = 0.8
LEAST_DEPTH = 0.4
"""So that a page with nothing but pencil does not have it taken for solid print."""


def rescale(image: Image, factor: float) -> Image:
    """Resize without aliasing. Exact halvings come first, since OpenCV does those much faster."""
    width = max(round(image.shape[1] * factor), 1)
    height = max(round(image.shape[0] * factor), 1)
    while image.shape[1] >= 2 * width and image.shape[0] >= 2 * height:
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    shrinks = width < LINEAR_FROM * image.shape[1]
    return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR)


def paper_colour(image: Image, space: float) -> Image:
    """The page with its ink wiped off, at `PAPER_SPACE`. `space` is the staff space in `image`."""
    small = rescale(image, min(PAPER_SPACE / space, 1))
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, WIDEST_INK)
    return np.maximum(cv2.blur(paper, PAPER_BLUR), DARKEST_PAPER)


def flatten(image: Image, space: float) -> Image:
    """Divide by the local paper colour, so that paper is white everywhere."""
    height, width = image.shape[:2]
    paper = cv2.resize(paper_colour(image, space), (width, height), interpolation=cv2.INTER_LINEAR)
    return cv2.divide(image, paper, scale=255)


def print_depth(flat: Image) -> float:
    """How dark the page's solid print is: 1 for black, less for faded."""
    green_sample = flat[::3, ::3, 1]
    dark = 1 - green_sample / np.float32(255)
    ink = dark[dark > FAINTEST_PRINT]
    if ink.size <= LEAST_PRINT * dark.size:
        return USUAL_DEPTH
    return float(np.clip(np.percentile(ink, SOLID_PERCENTILE), LEAST_DEPTH, 1))


def darkness(flat: Image, depth: float) -> Array:
    """The network's input: float32 (3, height, width), 0 on paper and about 1 on print."""
    planes = np.empty((3, *flat.shape[:2]), np.float32)
    for plane, colour in zip(planes, cv2.split(flat), strict=True):  # Several times as fast as NumPy's transposing.
        np.multiply(255 - colour, np.float32(1 / (255 * depth)), out=plane)
    return planes


def darkest_colour(image: Image) -> Image:
    """The lowest of blue, green and red: ink of any colour is dark in it."""
    blue, green, red = cv2.split(image)
    return cv2.min(cv2.min(blue, green), red)


def lightest_colour(image: Image) -> Image:
    """The highest of blue, green and red: black is dark in it, and coloured ink is faint."""
    blue, green, red = cv2.split(image)
    return cv2.max(cv2.max(blue, green), red)
