"""The order in which a musician meets the marks of a page: system by system, and from left to right."""

from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.vision.page.warping import axes
from faam_review.vision.pipeline import Analysis

SHORTEST_SYSTEM = 25
LOWEST_SYSTEM = 3.5
"""Staff spaces along and across the staves. Print of that size is a staff or a system, with all that touches it."""
HIGHEST_SHARE = 0.7
"""Of the page's height. Higher print is a frame or the page's edge, and would make one system of all."""
ROW_HEIGHT = 12
"""Staff spaces. A page without systems is read in rows of this height."""


def _level_middles(boxes: Array, angle: float) -> Array:
    """(n, 2): how far along and how far down the page the middle of each box lies."""
    return np.asarray((boxes[:, :2] + boxes[:, 2:]) / 2 @ axes(angle).T)


def _borders_between_systems(analysis: Analysis) -> list[float]:
    """How far down the page each lies."""
    angle = analysis.placement.angle
    components = analysis.components
    width, height = components.sides(angle).T
    page_height = np.abs(axes(angle)[1]) @ (analysis.box.width, analysis.box.height)
    is_large = (width > SHORTEST_SYSTEM * analysis.space) & (height > LOWEST_SYSTEM * analysis.space)
    systems = is_large & (height < HIGHEST_SHARE * page_height) & ~components.cut_off
    middles = _level_middles(components.boxes[systems], angle)[:, 1]
    tops = middles - height[systems] / 2
    order = np.argsort(tops)
    bottoms = np.maximum.accumulate((tops + height[systems])[order])
    return [(bottom + top) / 2 for bottom, top in zip(bottoms, tops[order][1:], strict=False) if bottom < top]


def reading_order(boxes: Sequence[Box], analysis: Analysis) -> list[int]:
    """The indices of `boxes`, from the first to be read to the last."""
    along, down = _level_middles(np.array(boxes).reshape(-1, 4), analysis.placement.angle).T
    borders = _borders_between_systems(analysis)
    rows = np.searchsorted(borders, down) if borders else down // (ROW_HEIGHT * analysis.space)
    return list(np.lexsort((down, along, rows)).tolist())
