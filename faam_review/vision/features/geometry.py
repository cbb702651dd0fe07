"""What the features of outline share: moments straight from the runs, and outlines from one pass over the page."""

from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, SHIFT
from faam_review.vision.components.connected import Components
from faam_review.vision.features.table import Column

NO_SLANT = 1e-9
"""As a share of a shape's whole spread. A smaller mu11 is rounding error, whose sign would flip the orientation."""


class Moments(NamedTuple):
    """Central moments: `mupq` is the sum of x^p y^q over a component's pixels, about its centre."""

    mu20: Column
    mu11: Column
    mu02: Column
    mu30: Column
    mu21: Column
    mu12: Column
    mu03: Column


class Geometry:
    """The geometry of a page's components. Lengths are in pixels, and the page lies at `angle` degrees in the scan.

    `side` is 1 on print's side of the cut, and has a border of one pixel.
    """

    def __init__(self, components: Components, side: Image, page_area: int, angle: float) -> None:
        self.page_area = page_area
        self.angle = angle
        self.area = components.area
        self.width, self.height = components.sides(angle).T

        moments = _central_moments(components)
        self.hu = _hu_invariants(moments, self.area)
        # The ellipse that has the same second moments.
        self.spread = moments.mu20 + moments.mu02
        self.stretch = moments.mu20 - moments.mu02
        self.slant = 2 * np.where(np.abs(moments.mu11) < NO_SLANT * self.spread, 0, moments.mu11)

        outlines = _outlines(components, side)
        self.perimeter = np.array([_length(parts) for parts in outlines])
        self.enclosed_area = np.array([_enclosed_area(parts) for parts in outlines])
        self.hull_area = np.array([_hull_area(parts) for parts in outlines])


def _central_moments(components: Components) -> Moments:
    """The sums over a run of n pixels, whose middle is at (x, y), have closed forms."""

    def total(of_runs: Array) -> Column:
        return np.bincount(components.owner, of_runs, len(components))

    runs = components.runs
    n = runs.lengths.astype(float)
    x = runs.starts % ROW + (n - 1) / 2
    y = (runs.starts >> SHIFT).astype(float)
    x -= (total(n * x) / components.area)[components.owner]
    y -= (total(n * y) / components.area)[components.owner]
    within_run = n * (n * n - 1) / 12
    sum_x = n * x
    sum_xx = sum_x * x + within_run
    yy = y * y
    return Moments(
        mu20=total(sum_xx),
        mu11=total(sum_x * y),
        mu02=total(n * yy),
        mu30=total((sum_xx + 2 * within_run) * x),
        mu21=total(sum_xx * y),
        mu12=total(sum_x * yy),
        mu03=total(n * yy * y),
    )


def _hu_invariants(moments: Moments, area: Column) -> list[Column]:
    """The seven of Hu 1962, which stay the same when a shape is moved, scaled or turned."""
    n20, n11, n02 = (moment / area**2.0 for moment in moments[:3])
    n30, n21, n12, n03 = (moment / area**2.5 for moment in moments[3:])
    a = n30 + n12
    b = n21 + n03
    c = n30 - 3 * n12
    d = 3 * n21 - n03
    p = a * (a * a - 3 * b * b)
    q = b * (3 * a * a - b * b)
    return [
        n20 + n02,
        (n20 - n02) ** 2 + 4 * n11**2,
        c * c + d * d,
        a * a + b * b,
        c * p + d * q,
        (n20 - n02) * (a * a - b * b) + 4 * n11 * a * b,
        d * p - c * q,
    ]


def _outlines(components: Components, side: Image) -> list[list[Array]]:
    """The outer outlines of each component. Handwriting may have several, as the likelihood is what connects it."""
    outlines: list[list[Array]] = [[] for _ in range(len(components))]
    for outline, owner in _outlines_of_print(components, side):
        outlines[owner].append(outline)
    for index in np.flatnonzero(components.cut_off).tolist():  # One by one, since a ring may touch its tail.
        mask = components.runs[components.runs_of([index])].mask().view(np.uint8)
        outlines[index] += cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return outlines


def _outlines_of_print(components: Components, side: Image) -> list[tuple[Array, int]]:
    """Each outer outline on print's side of the cut, with its component."""
    found, _ = cv2.findContours((side == 1).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE, offset=(-1, -1))
    outer = [outline for outline in found if cv2.contourArea(outline, True) <= 0]  # Holes run the other way round.
    x, y = np.array([outline[0, 0] for outline in outer], np.int64).reshape(-1, 2).T
    owners = components.owner[np.searchsorted(components.runs.ends, y * ROW + x, "right")]
    return list(zip(outer, owners.tolist(), strict=True))


def _length(outlines: list[Array]) -> float:
    return sum(cv2.arcLength(outline, True) for outline in outlines)


def _enclosed_area(outlines: list[Array]) -> float:
    return sum(cv2.contourArea(outline) for outline in outlines)


def _hull_area(outlines: list[Array]) -> float:
    points = outlines[0] if len(outlines) == 1 else np.concatenate(outlines)
    return cv2.contourArea(cv2.convexHull(points))
