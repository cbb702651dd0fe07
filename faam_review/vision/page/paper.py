"""Take the paper's colour and the lighting out of a scan."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

WORKING_SPACE = 12.0
"""Pixels a staff space at which the network sees every page."""

DARKEST_PAPER = 40


def rescale(image: Image, factor: float) -> Image:
    """Resize without aliasing. Exact halvings come first, since OpenCV does those much faster."""
    size = (max(round(image.shape[1] * factor), 1), max(round(image.shape[0] * factor), 1))
    while image.shape[1] >= 2 * size[0] and image.shape[0] >= 2 * size[1]:
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    shrinks = size[0] < 0.8 * image.shape[1]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR)


def paper_colour(image: Image, space: float) -> Image:
    """The page with everything narrower than four staff spaces wiped off, at four pixels a staff space."""
    small = rescale(image, min(4 / space, 1))
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8))
    return np.maximum(cv2.blur(paper, (5, 5)), DARKEST_PAPER)


def flatten(image: Image, space: float) -> Image:
    """Divide by the local paper colour, so that paper is white everywhere."""
    paper = cv2.resize(paper_colour(image, space), image.shape[1::-1], interpolation=cv2.INTER_LINEAR)
    return cv2.divide(image, paper, scale=255)


def print_depth(flat: Image) -> float:
    """How dark the page's solid print is: 1 for black, less for faded."""
    dark = 1 - flat[::3, ::3, 1] / np.float32(255)
    ink = dark[dark > 0.25]
    return float(np.clip(np.percentile(ink, 85), 0.4, 1)) if ink.size > 0.003 * dark.size else 0.8


def darkness(flat: Image, depth: float) -> Array:
    """The network's input: float32 (3, height, width), 0 on paper and about 1 on print."""
    planes = np.ascontiguousarray((255 - flat).transpose(2, 0, 1))
    return np.multiply(planes, np.float32(1 / (255 * depth)), dtype=np.float32)
