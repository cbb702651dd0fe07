"""Part a ring from the lines that are drawn on to it, since a musician counts them as different marks."""

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import ROW, SHIFT, Pixels

CELLS_A_SPACE = 5
SMALLEST_HOLE = 5.0
"""In square staff spaces. The loops of letters are smaller."""
SHORTEST_TAIL = 3.0


def ring_parts(stroke: Pixels, space: float) -> Array:
    """For each run, a number that tells its ring or tail from the others."""
    step, box = max(round(space / CELLS_A_SPACE), 1), stroke.box
    cells, unit = np.zeros((box.height // step + 3, box.width // step + 3), np.uint8), space / step
    stroke.paint(cells, 1, box.x0 - step, box.y0 - step, step)
    _, gaps, stats, _ = cv2.connectedComponentsWithStats(1 - cells, connectivity=4)
    holes = np.flatnonzero(stats[:, cv2.CC_STAT_AREA] > SMALLEST_HOLE * unit**2)
    holes = holes[(holes > 0) & (holes != gaps[0, 0])]
    if not len(holes):
        return np.zeros(len(stroke.starts), np.int32)
    width = 2 * np.percentile(cv2.distanceTransform(cells, cv2.DIST_L2, 3)[cells > 0], 90)
    distance, ring = cv2.distanceTransformWithLabels((~np.isin(gaps, holes)).view(np.uint8), cv2.DIST_L2, 3)
    _, tail, stats, _ = cv2.connectedComponentsWithStats(cells & (distance > width + 0.2 * unit))
    long = np.r_[False, stats[1:, 2:4].max(axis=1) > SHORTEST_TAIL * unit]
    part = np.where(long[tail], ring.max() + tail, ring)
    middle = (stroke.starts + stroke.ends - 1) // 2
    return np.asarray(part[((middle >> SHIFT) - box.y0) // step + 1, (middle % ROW - box.x0) // step + 1])
