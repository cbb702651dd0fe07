"""Tell ink that belongs to a page's edge: its shadow, its tears, and the edges of the leaves beneath it."""

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.placement import Placement

RIM = 2.0
"""Staff spaces. Nobody writes this near to the edge."""
MARGIN = 6.0
"""Staff spaces. The leaves beneath a page, and the shadow of its fold, reach this far in."""
STREAK = 5
"""Ink is a streak if it is so many times as long as the span of its distances from the edge."""
SHORTEST_STREAK = 3.0
"""Staff spaces. What is shorter may be a 1 or an accent."""
PROBES = 9
"""Places along some ink at which its distance is measured."""


def _distance_inwards(x: float, y: float, page: Box, placement: Placement) -> float:
    """Pixels to the nearest edge of the paper or the scan. Off the paper it is below 0."""
    to_scan_edge = min(x, y, page.width - x, page.height - y)
    if not placement.paper:
        return to_scan_edge
    signed = [cv2.pointPolygonTest(ring.astype(np.float32), (x, y), True) for ring in placement.outlines(page)]
    is_on_paper = sum(distance > 0 for distance in signed) % 2
    nearest = min(map(abs, signed))
    return min(nearest, to_scan_edge) if is_on_paper else -nearest


def is_at_the_edge(ink: Pixels, page: Box, placement: Placement, space: float, rim: float = RIM) -> bool:
    """Whether it lies mostly off the paper or within `rim` staff spaces of its edge, or is a streak along that."""
    runs = ink[np.linspace(0, len(ink.starts) - 1, PROBES).astype(int)]
    rows, columns = np.divmod(runs.starts + runs.lengths // 2, ROW)
    places = np.c_[columns, rows].astype(float).tolist()
    distances = np.array([_distance_inwards(x, y, page, placement) for x, y in places]) / space
    length = ink.box.length / space
    is_streak = length > max(SHORTEST_STREAK, STREAK * np.ptp(distances))
    return bool(np.median(distances) < (max(MARGIN, rim) if is_streak else rim))
