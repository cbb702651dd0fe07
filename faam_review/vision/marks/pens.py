"""Tell pens apart by their colour. A mark is written with one."""

import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.components.colour_borders import tint_of
from faam_review.vision.pipeline import Analysis

APART = 0.4
"""The distance between the tints of two pens. Pressure and crossed print move one pen's by less."""
LEAST_INK = 0.3
"""Square staff spaces. The colour of less is unsure, and it goes with its nearest neighbour."""
MOST_DARKNESS = 0.9
"""`Analysis.darkness` is against the print's. This is taken for the share of the light that print takes."""


def _nearest(boxes: Array, others: Array) -> Array:
    """For each of `boxes` (n, 4), the index of the nearest of `others`. Of several that it overlaps, the first."""
    gaps = np.maximum(boxes[:, None, :2] - others[:, 2:], others[:, :2] - boxes[:, None, 2:])
    return np.asarray(np.maximum(gaps, 0).sum(axis=2).argmin(axis=1))


def _pens_by_tint(tints: Array) -> Array:
    """The last of `tints` is the surest. Each that is unlike all pens so far is a new pen."""
    pens = [tints[-1]]
    for tint in tints[::-1]:
        if np.linalg.norm(pens - tint, axis=1).min() > APART:
            pens.append(tint)
    return np.asarray(np.linalg.norm(tints[:, None] - pens, axis=2).argmin(axis=1))


def pens_of(analysis: Analysis, components: Array) -> Array:
    """A number for each of some neighbouring components, which it shares with those of its colour."""
    areas = analysis.components.area[components] / analysis.space**2
    by_area = np.argsort(areas)
    large = by_area[areas[by_area] >= LEAST_INK]
    pens = np.zeros(len(components), int)
    if len(large) > 1:
        pens[large] = _pens_by_tint(tint_of(MOST_DARKNESS * analysis.darkness(components[large])))
    if pens.any():
        boxes = analysis.components.boxes[components]
        small = areas < LEAST_INK
        pens[small] = pens[large[_nearest(boxes[small], boxes[large])]]
    return pens
