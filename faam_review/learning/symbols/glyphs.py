"""A mark's own pixels as a small square picture, and the light descriptors of that."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import Pixels
from faam_review.vision.page.paper import rescale

SIDE = 112
PEN = 5
LIGHT = "hog"


def squared(ink: Image, side: int = SIDE) -> Image:
    """Padded to a square and resized, so that the shape keeps its proportions. Ink is light on black."""
    small = rescale(ink, 0.88 * side / max(ink.shape))
    top, left = (side - small.shape[0]) // 2, (side - small.shape[1]) // 2
    result = np.zeros((side, side), np.uint8)
    result[top : top + small.shape[0], left : left + small.shape[1]] = small
    return result


def _joined(pixels: Pixels, reach: float) -> Image:
    """Pencil that the scanner broke into dots is joined up."""
    if not pixels:
        return np.zeros((SIDE, SIDE), np.uint8)
    grown = pixels.grown(max(round(max(reach, max(pixels.box.width, pixels.box.height) / 90)), 1))
    return squared(grown.mask().view(np.uint8) * np.uint8(255))


def glyph(pixels: Pixels, space: float) -> Image:
    """Every stroke gets the same width."""
    from skimage.morphology import skeletonize

    thin = skeletonize(_joined(pixels, 0.08 * space) > 100)
    return cv2.dilate(thin.view(np.uint8) * np.uint8(255), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (PEN, PEN)))


def portrait(pixels: Pixels, space: float) -> Image:
    """The strokes as wide as they were written, which tells a transformer from photographs more than a `glyph`."""
    return cv2.GaussianBlur(_joined(pixels, 0.04 * space), (0, 0), 1)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-6), np.float32)


def light_descriptors(glyphs: Array) -> Array:
    """Histograms of oriented gradients on three grids. Each is blurred, since no hand hits the same place twice."""
    rows = []
    for picture in glyphs:
        small = cv2.GaussianBlur(
            cv2.resize(picture, (48, 48), interpolation=cv2.INTER_AREA).astype(np.float32), (0, 0), 1.3
        )
        strength, angle = cv2.cartToPolar(cv2.Sobel(small, -1, 1, 0), cv2.Sobel(small, -1, 0, 1))
        planes = (
            strength[..., None]
            * np.maximum(np.cos(angle[..., None] - np.arange(12, dtype=np.float32) * np.pi / 6), 0) ** 6
        )
        grids = []
        for cells in (1, 3, 6):
            centres = (np.arange(cells) + 0.5) * 48 / cells
            pool = np.exp(-0.5 * ((np.arange(48) - centres[:, None]) * cells / 26) ** 2).astype(np.float32)
            grids.append(unit(np.sqrt(pool @ np.tensordot(pool, planes, 1)).ravel()) * (0.6 if cells == 1 else 1))
        rows.append(np.concatenate(grids))
    return unit(np.array(rows).reshape(len(glyphs), 12 * 46))


def build(glyphs: Array) -> Array:
    """What holds however a shape is turned: how far its strokes wind, how round it is, and how much it encloses."""
    rows = np.zeros((len(glyphs), 3), np.float32)
    for row, picture in zip(rows, glyphs, strict=True):
        if picture.any():
            hull = cv2.convexHull(cv2.findNonZero(picture))
            around, inside = max(cv2.arcLength(hull, True), 1), max(cv2.contourArea(hull), 1)
            closed = cv2.morphologyEx(np.pad(picture, 10), cv2.MORPH_CLOSE, np.ones((7, 7), np.uint8))
            enclosed = np.mean(cv2.floodFill(closed, None, (0, 0), 255)[1] == 0)
            row[:] = np.log(np.count_nonzero(picture) / PEN / around), 4 * inside**0.5 / around, enclosed**0.5
    return rows
