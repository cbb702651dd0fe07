"""Descriptors of glyphs that need no network."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.symbols.glyphs import PEN

LIGHT = "hog"
"""The light descriptor's name, wherever a transformer's could stand."""
CONVOLUTIONS = "cnn"
"""Likewise, that of a small network which is trained from nothing."""
SMALL_SIDE = 48
"""Pixels. Gradients are taken at this size, where a stroke is about two wide."""
BLUR = 1.3
"""Pixels at that size. It smooths the steps of a slanted stroke, which would count as upright and level."""
DIRECTIONS = 12
"""Round the full circle, so the two sides of a stroke count apart."""
TUNING = 6
"""Power of the cosine with which a gradient counts towards a direction. Its neighbours still get a share."""
GRIDS = {1: 0.6, 3: 1.0, 6: 1.0}
"""Cells a side, and how much that grid counts. A single cell tells least, since it knows no places."""
POOL_SPREAD = 26
"""Pixels, divided by the cells a side. Cells overlap so far, since no hand hits the same place twice."""
LENGTH = DIRECTIONS * sum(cells**2 for cells in GRIDS)
"""Of a light descriptor."""
CLOSED_GAP = 7
"""Pixels of a glyph. A ring that is open by less still encloses its inside."""
PADDING = 10
"""Pixels. It is more than the closing can fill, so that the paper round a glyph stays connected."""


def unit(vectors: Array) -> Array:
    """float32, with length 1 along the last axis. Zeros stay zeros."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.maximum(lengths, 1e-6), np.float32)


def _gradients(glyph: Image) -> Array:
    """(`SMALL_SIDE`, `SMALL_SIDE`, `DIRECTIONS`): how strongly each pixel's gradient points each way."""
    small = cv2.resize(glyph, (SMALL_SIDE, SMALL_SIDE), interpolation=cv2.INTER_AREA)
    soft = cv2.GaussianBlur(small.astype(np.float32), (0, 0), BLUR)
    across = cv2.Sobel(soft, -1, dx=1, dy=0)
    down = cv2.Sobel(soft, -1, dx=0, dy=1)
    strength, angle = cv2.cartToPolar(across, down)
    directions = np.arange(DIRECTIONS, dtype=np.float32) * (2 * np.pi) / DIRECTIONS
    agreement = np.maximum(np.cos(angle[..., None] - directions), 0)
    return np.asarray(strength[..., None] * agreement**TUNING)


def _histograms(gradients: Array, cells: int) -> Array:
    """Of a grid with so many cells a side, in one row of unit length."""
    centres = (np.arange(cells) + 0.5) * SMALL_SIDE / cells
    away = (np.arange(SMALL_SIDE) - centres[:, None]) * cells / POOL_SPREAD
    pool = np.exp(-0.5 * away**2).astype(np.float32)
    by_row = np.tensordot(pool, gradients, 1)
    by_cell = pool @ by_row
    return unit(np.sqrt(by_cell).ravel())


def _light_descriptor(glyph: Image) -> Array:
    gradients = _gradients(glyph)
    return np.concatenate([weight * _histograms(gradients, cells) for cells, weight in GRIDS.items()])


def light_descriptors(glyphs: Array) -> Array:
    """(glyphs, `LENGTH`), each of unit length: histograms of oriented gradients on three grids."""
    rows = np.array([_light_descriptor(glyph) for glyph in glyphs])
    return unit(rows.reshape(len(glyphs), LENGTH))


def _enclosed_share(glyph: Image) -> float:
    gap = np.ones((CLOSED_GAP, CLOSED_GAP), np.uint8)
    closed = cv2.morphologyEx(np.pad(glyph, PADDING), cv2.MORPH_CLOSE, gap)
    _, flooded, _, _ = cv2.floodFill(closed, None, (0, 0), 255)
    return float(np.mean(flooded == 0))


def _build(glyph: Image) -> tuple[float, float, float]:
    hull = cv2.convexHull(cv2.findNonZero(glyph))
    perimeter = max(cv2.arcLength(hull, closed=True), 1)
    area = max(cv2.contourArea(hull), 1)
    stroke_length = np.count_nonzero(glyph) / PEN
    winding = np.log(stroke_length / perimeter)
    roundness = 4 * area**0.5 / perimeter  # A square has 1.
    return winding, roundness, _enclosed_share(glyph) ** 0.5


def build(glyphs: Array) -> Array:
    """(glyphs, 3): how far each one's strokes wind, how round it is, and how much it encloses.

    These hold however a mark is turned. A blank glyph has zeros.
    """
    builds = np.zeros((len(glyphs), 3), np.float32)
    for row, glyph in enumerate(glyphs):
        if glyph.any():
            builds[row] = _build(glyph)
    return builds
