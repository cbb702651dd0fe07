"""The thesis's 15 shape features: moments straight from the runs, and outlines from one pass over the page."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, SHIFT
from faam_review.vision.components.connected import Components

ROUNDING_ERROR = 1e-24


def _central_moments(components: Components) -> list[Array]:
    """mu20, mu11, mu02, mu30, mu21, mu12 and mu03."""
    n = components.runs.lengths.astype(float)

    def total(values: Array) -> Array:
        return np.bincount(components.owner, values, len(components))

    x, y = components.runs.starts % ROW + (n - 1) / 2, (components.runs.starts >> SHIFT).astype(float)
    x -= (total(n * x) / components.area)[components.owner]
    y -= (total(n * y) / components.area)[components.owner]
    spread = n * (n * n - 1) / 12
    x1, y2 = n * x, y * y
    x2 = x1 * x + spread
    return [total(v) for v in (x2, x1 * y, n * y2, (x2 + 2 * spread) * x, x2 * y, x1 * y2, n * y2 * y)]


def _hu(moments: list[Array], area: Array) -> Array:
    n20, n11, n02 = (m / area**2.0 for m in moments[:3])
    n30, n21, n12, n03 = (m / area**2.5 for m in moments[3:])
    a, b, c, d = n30 + n12, n21 + n03, n30 - 3 * n12, 3 * n21 - n03
    p, q = a * (a * a - 3 * b * b), b * (3 * a * a - b * b)
    hu = np.array([
        n20 + n02, (n20 - n02) ** 2 + 4 * n11**2, c * c + d * d, a * a + b * b, c * p + d * q,
        (n20 - n02) * (a * a - b * b) + 4 * n11 * a * b, d * p - c * q,
    ])  # fmt: skip
    # A symmetric shape's moments are zero but for rounding, which the logarithm would blow up.
    return np.where(np.abs(hu) < ROUNDING_ERROR, 0, -np.sign(hu) * np.log10(np.abs(hu) + 1e-30))


def _outlines(components: Components, side: Image) -> Array:
    """(3, n): the length of the outer outline, the area inside it, and that of its convex hull."""
    outlines: list[list[Array]] = [[] for _ in range(len(components))]
    for outline, whose in _outer(components, (side == 1).view(np.uint8)):
        outlines[whose].append(outline)
    for index in np.flatnonzero(components.cut_off).tolist():  # One by one, since a ring may touch its tail.
        mask = components.runs[components.runs_of([index])].mask().view(np.uint8)
        outlines[index] += cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return np.array([
        (
            sum(cv2.arcLength(part, True) for part in parts),
            sum(cv2.contourArea(part) for part in parts),
            cv2.contourArea(cv2.convexHull(parts[0] if len(parts) == 1 else np.concatenate(parts))),
        )
        for parts in outlines
    ]).T  # fmt: skip


def _outer(components: Components, mask: Image) -> list[tuple[Array, int]]:
    found = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE, offset=(-1, -1))[0]
    outer = [outline for outline in found if cv2.contourArea(outline, True) <= 0]  # Holes run the other way round.
    x, y = np.array([outline[0, 0] for outline in outer], np.int64).reshape(-1, 2).T
    owners = components.owner[np.searchsorted(components.runs.ends, y * ROW + x, "right")]
    return list(zip(outer, owners.tolist(), strict=True))


def shape_features(components: Components, side: Image, page_area: int, angle: float) -> Array:
    """Proportions and directions are those on the level page, which lies at `angle` degrees in the scan."""
    area = components.area
    width, height = components.sides(angle).T
    moments = _central_moments(components)
    mu20, mu11, mu02 = moments[:3]
    mu11 = np.where(np.abs(mu11) < 1e-9 * (mu20 + mu02), 0, mu11)
    gap = np.hypot(mu20 - mu02, 2 * mu11)
    orientation = np.arctan2(2 * mu11, mu20 - mu02) / 2
    if angle:
        orientation = (orientation - np.radians(angle) + np.pi / 2) % np.pi - np.pi / 2
    perimeter, inside, hull = _outlines(components, side)
    return np.column_stack([
        *_hu(moments, area), width / height, inside / np.maximum(hull, 1),
        np.sqrt(2 * gap / np.maximum(mu20 + mu02 + gap, 1e-12)), perimeter**2 / area, np.sqrt(4 * area / np.pi),
        orientation, perimeter, area / page_area,
    ])  # fmt: skip
