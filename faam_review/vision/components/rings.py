"""Part a ring from the lines that are drawn on to it, since a musician counts them as different marks."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, SHIFT, Pixels

CELLS_A_SPACE = 5
"""How finely a stroke is drawn for the search."""
SMALLEST_HOLE = 5.0
"""Square staff spaces. The loops of letters are smaller."""
SHORTEST_TAIL = 3.0
"""Staff spaces. Anything shorter is the overshoot where the ring closes."""
WIDTH_PERCENTILE = 90
"""Of the distances to a stroke's edge. Near the top, they are half its width."""
RING_SLACK = 0.2
"""Staff spaces beyond the pen's width from its hole, within which ink is still the ring's."""


def ring_parts(stroke: Pixels, space: float) -> Array:
    """For each run, a number that tells its ring or tail from the others."""
    step = max(round(space / CELLS_A_SPACE), 1)
    box = stroke.box
    cells = np.zeros((box.height // step + 3, box.width // step + 3), np.uint8)  # With paper all round.
    stroke.paint(cells, 1, box.x0 - step, box.y0 - step, step)
    parts = _parts(cells, space / step)
    middles = (stroke.starts + stroke.ends - 1) // 2
    rows = ((middles >> SHIFT) - box.y0) // step + 1
    columns = (middles % ROW - box.x0) // step + 1
    return parts[rows, columns]


def _parts(cells: Image, space: float) -> Array:
    """For each cell, the number of its tail, or else of the nearest hole. `space` is in cells."""
    _, gaps, stats, _ = cv2.connectedComponentsWithStats(1 - cells, connectivity=4)
    large = np.flatnonzero(stats[:, cv2.CC_STAT_AREA] > SMALLEST_HOLE * space**2)
    outside = gaps[0, 0]
    holes = large[(large > 0) & (large != outside)]
    if not len(holes):
        return np.zeros(cells.shape, np.int32)

    to_edge = cv2.distanceTransform(cells, cv2.DIST_L2, 3)
    pen_width = 2 * np.percentile(to_edge[cells > 0], WIDTH_PERCENTILE)
    no_hole = ~np.isin(gaps, holes)
    to_hole, ring = cv2.distanceTransformWithLabels(no_hole.view(np.uint8), cv2.DIST_L2, 3)

    off_the_rings = cells & (to_hole > pen_width + RING_SLACK * space)
    _, tail, stats, _ = cv2.connectedComponentsWithStats(off_the_rings)
    is_long = stats[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(axis=1) > SHORTEST_TAIL * space
    is_long[0] = False  # The background.
    return np.where(is_long[tail], ring.max() + tail, ring)
