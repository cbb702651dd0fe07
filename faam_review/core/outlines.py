"""Polygons and bounds, whose corners need not be whole pixels."""

from __future__ import annotations

from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array

Ring = tuple[tuple[float, float], ...]
"""A polygon's corners, as (x, y)."""
Bounds = tuple[float, float, float, float]
"""x0, y0, x1, y1."""


def ring_of(points: Array | list[Any]) -> Ring:
    """From pairs, or from a flat list of x, y, x, y..."""
    return tuple((x, y) for x, y in np.asarray(points, float).reshape(-1, 2).tolist())


def corners(bounds: Bounds, degrees: float = 0) -> Ring:
    """A box as a polygon, turned clockwise about its centre."""
    x0, y0, x1, y1 = bounds
    ring = ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
    if not degrees:
        return ring
    centre = ((x0 + x1) / 2, (y0 + y1) / 2)
    turn = cv2.getRotationMatrix2D(centre, -degrees, 1)
    return ring_of(np.c_[ring, np.ones(4)] @ turn.T)


def bounds_of(rings: tuple[Ring, ...]) -> Bounds:
    x, y = zip(*(point for ring in rings for point in ring), strict=True)
    return min(x), min(y), max(x), max(y)


def is_box(rings: tuple[Ring, ...]) -> bool:
    """Whether `rings` is one rectangle that is square to the page."""
    return len(rings) == 1 and set(rings[0]) == set(corners(bounds_of(rings)))
