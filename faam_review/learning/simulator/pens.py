"""Pencil, ink, crayon and highlighter: turn a path into the light that it takes from the page."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick

FINE = 24
"""Pixels a staff space at which strokes are drawn, before they are scaled to the page."""

# The share of blue, green and red light that each colour takes.
COLOURS = ((0.9, 0.92, 0.2), (0.75, 0.8, 0.1), (0.25, 0.7, 0.9), (0.45, 0.85, 0.95), (0.75, 0.35, 0.9),
           (0.4, 0.9, 0.6), (0.95, 0.85, 0.65), (0.95, 0.55, 0.1))  # fmt: skip
HIGHLIGHTS = ((0.9, 0.06, 0.03), (0.15, 0.22, 0.8), (0.25, 0.6, 0.04), (0.7, 0.08, 0.55), (0.85, 0.35, 0.03))


@dataclass(frozen=True)
class Pen:
    medium: str
    width: float
    strength: float
    grain: float
    unevenness: float
    colour: Array


def choose_pen(rng: Rng, bitonal: bool) -> Pen:
    grey = 1 + rng.normal(0, 0.035, 3)
    colour = np.array(pick(rng, COLOURS)) + rng.normal(0, 0.07, 3)
    highlight = np.array(pick(rng, HIGHLIGHTS)) + rng.normal(0, 0.04, 3)
    between, roll = rng.uniform, rng.random()
    if bitonal:
        if roll < 0.55:
            return Pen("pencil", log_uniform(rng, 0.08, 0.26), between(0.42, 0.95), between(0.15, 0.45), 0.22, grey)
        return Pen("ink", log_uniform(rng, 0.09, 0.3), 1.0, 0.08, 0.08, grey)
    if roll < 0.34:
        return Pen("pencil", log_uniform(rng, 0.07, 0.2), log_uniform(rng, 0.12, 0.8), between(0.08, 0.3), 0.25, grey)
    if roll < 0.58:
        return Pen("soft pencil", between(0.18, 0.48), between(0.18, 0.75), between(0.12, 0.45), 0.25, grey)
    if roll < 0.7:
        return Pen("ink", log_uniform(rng, 0.08, 0.36), between(0.75, 1), 0.05, 0.08, grey)
    if roll < 0.82:
        return Pen("coloured ink", log_uniform(rng, 0.08, 0.4), between(0.55, 1), 0.06, 0.12, colour)
    if roll < 0.94:
        return Pen("crayon", between(0.13, 0.55), between(0.3, 0.9), between(0.15, 0.5), 0.22, colour)
    return Pen("highlighter", between(0.45, 1.4), between(0.5, 1), 0.05, 0.12, highlight)


def stroke(rng: Rng, pen: Pen, path: Array, space: float, bitonal: bool) -> tuple[Array, Mask]:
    """Ink density (0 to 1) and the true mask, at `space` pixels a staff space.

    Where a bitonal scanner drops a stretch of the stroke altogether, the mask drops it too.
    """
    radius = pen.width * rng.uniform(0.85, 1.15) * FINE / 2
    margin = int(radius) + 5
    x, y = (np.rint(path * FINE).astype(int) + margin).T
    shape = (y.max() + margin + 1, x.max() + margin + 1)
    centre = np.ones(shape, np.uint8)
    centre[y, x] = 0
    pressure = field(rng, shape, FINE * rng.uniform(0.8, 3))
    distance = cv2.distanceTransform(centre, cv2.DIST_L2, 3)
    softness = 1 + radius * pen.grain * 2
    cover: Array = np.clip((radius * (1 + 0.7 * pen.unevenness * pressure) - distance) / softness + 0.7, 0, 1)
    tooth = field(rng, shape, rng.uniform(1.3, 3.2))
    strength = pen.strength * rng.uniform(0.85, 1.15) * (1 + pen.unevenness * pressure) * (1 + pen.grain * tooth)
    density: Array = np.clip(cover * strength, 0, 1)
    if bitonal:
        density = (density > 0.5).astype(np.float32)
        cover = np.maximum(cover * cv2.dilate(density, np.ones((11, 11), np.uint8)), density)
    else:
        density = cv2.GaussianBlur(density, (0, 0), rng.uniform(0.4, 1.3))
    size = (round(shape[1] * space / FINE), round(shape[0] * space / FINE))
    density, cover = (cv2.resize(a, size, interpolation=cv2.INTER_AREA) for a in (density, cover))
    return density, cover > 0.3
