"""The order in which marks are cited: system by system, and in each from left to right."""

import math
from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.systems import HALF_A_STAFF, REACH_DOWN, PageSystems, System


def _offsets(system: System, axes: Array, along: Array, down: Array) -> tuple[Array, Array]:
    """How far points lie beside a system, and how far below it. Above it, that is negative."""
    upper, lower = (np.array(system.staves[at].middle) @ axes.T for at in (0, -1))
    top = np.interp(along, *upper.T) - HALF_A_STAFF * system.staves[0].space
    bottom = np.interp(along, *lower.T) + HALF_A_STAFF * system.staves[-1].space
    return along - np.clip(along, upper[0, 0], upper[-1, 0]), down - np.clip(down, top, bottom)


def _line_by_line(boxes: Sequence[Box]) -> list[int]:
    """As on a title page. A line holds the boxes that begin before its highest one ends."""
    line_ends = {}
    end = -math.inf
    for at in sorted(range(len(boxes)), key=lambda at: boxes[at].y0):
        if boxes[at].y0 >= end:
            end = boxes[at].y1
        line_ends[at] = end
    return sorted(line_ends, key=lambda at: (line_ends[at], boxes[at].x0))


def reading_order(boxes: Sequence[Box], page: PageSystems) -> list[int]:
    """The indices of `boxes`. The head of the page comes first, and its foot last. Side margins go with their system.

    All boxes are taken at once, since a gallery orders a whole project.
    """
    if not page.systems or not boxes:
        return _line_by_line(boxes)
    axes = page.systems[0].axes
    corners = np.array(boxes, float)
    along, down = ((corners[:, :2] + corners[:, 2:]) / 2 @ axes.T).T
    half_length, half_height = ((corners[:, 2:] - corners[:, :2]) / 2 @ np.abs(axes).T).T
    beside, below = np.stack([_offsets(system, axes, along, down) for system in page.systems], axis=1)
    nearest = np.hypot(beside, below).argmin(axis=0)
    offset = below[nearest, np.arange(len(boxes))]
    reach = REACH_DOWN * np.array([system.space for system in page.systems])[nearest]
    margin = np.where(np.abs(offset) - half_height > reach, np.sign(offset), 0)
    return list(np.lexsort((down, np.where(margin, down, along - half_length), margin, nearest)).tolist())
