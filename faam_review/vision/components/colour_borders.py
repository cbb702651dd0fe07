"""Part handwriting where its colour changes, so that a red stroke and a blue one that cross are two components."""

import math

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import Components, clusters
from faam_review.vision.page.paper import WORKING_SPACE

SURE = 150
"""The likelihood, out of 255, from which a pixel tells its stroke's colour."""
FAINTEST = 0.14
"""The share of the light that a pixel must take for its colour to be more than noise."""
SMOOTHING = (3, 3)
"""Pixels. JPEG leaves coloured fringes on grey strokes, which cancel over so many."""
COLOURED = 0.36
GREY = 0.11
"""Lengths of a tint. Between the two, a pixel goes with the nearest that is plainly one or the other."""
PIGMENTS = np.array([(1.0, 0.0), (-0.3, 0.95), (-1.0, -0.3), (0.2, -1.0)])
"""The directions of the tints of red, blue, green and yellow."""
LEAST_COLOURED = 0.08
LEAST_GREY = 0.4
"""Square staff spaces of one colour. Grey needs more, since a coloured stroke is grey where it crosses another."""
REACH = 1.5
"""Staff spaces from a plainly coloured pixel, beyond which ink is taken for grey."""
DARKEST = 0.95
"""Beyond this, a scanner records only noise."""
DAMPING = 0.05
"""Added to the density by which a tint is divided, so that the faintest ink has none."""


def tint_of(darkness: Array) -> Array:
    """(..., 2): how red and how blue BGR `darkness` is, faint or strong. Grey is 0, and a pure colour about 1."""
    # A thicker layer of one pigment has the same proportions in optical density, though not in darkness.
    density = -np.log1p(-np.clip(darkness, 0, DARKEST))
    blue, green, red = np.moveaxis(density, -1, 0)
    return np.asarray(np.stack([green - red, green - blue], -1) / (density.max(axis=-1, keepdims=True) + DAMPING))


def _large_parts(mask: Mask, least_area: float) -> Pixels:
    parts = Components.of(Pixels.of_mask(mask))
    return parts.pixels(np.flatnonzero(parts.area >= least_area * WORKING_SPACE**2))


def _plain_colours(flat: Image, likelihood: Image) -> Image | None:
    """0 where no colour is plain, 1 for grey, and from 2 for `PIGMENTS`. None if nothing is coloured."""
    y, x = Pixels.of_mask(likelihood > SURE).points()
    darkness = 1 - cv2.blur(flat, SMOOTHING)[y, x] / np.float32(255)
    tint = tint_of(darkness)
    strength = np.hypot(*tint.T)
    is_visible = darkness.max(axis=1) > FAINTEST
    is_coloured = is_visible & (strength > COLOURED)
    if is_coloured.sum() < LEAST_GREY * WORKING_SPACE**2:
        return None
    colours = np.zeros(likelihood.shape, np.uint8)
    colours[y, x] = np.select([is_coloured, is_visible & (strength < GREY)], [2 + (tint @ PIGMENTS.T).argmax(1), 1])
    plain = np.zeros_like(colours)
    for colour in np.unique(colours[y, x]).tolist():
        if colour:
            _large_parts(colours == colour, LEAST_GREY if colour == 1 else LEAST_COLOURED).paint(plain, colour)
    return plain if plain.max() > 1 else None


def _nearest_colours(plain: Image) -> Image:
    """For each pixel the nearest of the `plain` colours, or 0 if none is within `REACH`."""
    distance, nearest = cv2.distanceTransformWithLabels(
        (plain == 0).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    colour_of = np.r_[0, plain[plain > 0]].astype(np.uint8)  # OpenCV numbers the pixels row by row, from 1.
    return np.asarray(colour_of[nearest] * (distance < REACH * WORKING_SPACE))


def colour_territories(flat: Image, likelihood: Image) -> list[Image]:
    """For each colour but grey, a map that is 255 where that colour is nearest. The images are at `WORKING_SPACE`."""
    plain = _plain_colours(flat, likelihood) if flat.shape[:2] == likelihood.shape else None
    if plain is None:
        return []
    reach = math.ceil(REACH * WORKING_SPACE) + 1
    page = Box(0, 0, plain.shape[1], plain.shape[0])
    coloured = Pixels.of_mask(plain > 1)
    colours = np.zeros_like(plain)
    for cluster in coloured.split(clusters(coloured, (4 * reach, 4 * reach), reach)):  # Most of a page has no colour.
        own = cluster.box.grown(reach).within(page)
        seen = own.grown(reach).within(page)
        nearest = _nearest_colours(plain[seen.slices])
        colours[own.slices] = nearest[own.y0 - seen.y0 :, own.x0 - seen.x0 :][: own.height, : own.width]
    return [(colours == colour).view(np.uint8) * np.uint8(255) for colour in np.unique(plain[coloured.points()])]
