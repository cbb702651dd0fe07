"""Which staves are played together, and in which order the systems are read."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.systems.bands import SPACE, Band
from faam_review.vision.systems.strokes import Strokes

WIDEST_GAP = 22
"""Staff spaces between two staves of a system. Several verses may stand there."""
STRAY = 7
"""Pixels by which one barline may be further along in one staff than in the next."""
LINE_ACROSS = 0.85
"""The share of a gap that a line must cover."""


def crossing(ink: Image, upper: Strokes, lower: Strokes, top_xs: Array, bottom_xs: Array) -> Array:
    """The share of the gap between two staves that is inked on the straight way from each stroke to its partner."""
    if not len(top_xs):
        return np.zeros(0)
    tops, bottoms = upper.band.bottom(top_xs) + 2, lower.band.top(bottom_xs) - 2
    top_xs = top_xs + upper.lean * 2 * upper.band.space
    bottom_xs = bottom_xs - lower.lean * 2 * lower.band.space
    shares = np.linspace(0, 1, 40)[:, None]
    map_y = (tops + shares * (bottoms - tops)).astype(np.float32)
    map_x = (top_xs + shares * (bottom_xs - top_xs)).astype(np.float32)
    darkest = np.maximum.reduce([cv2.remap(ink, map_x + aside, map_y, cv2.INTER_LINEAR) for aside in (-1.5, 0, 1.5)])
    return np.asarray((darkest > 0.4 * min(upper.band.tone, lower.band.tone)).mean(axis=0))


def drift(upper: Strokes, lower: Strokes) -> float:
    """Pixels by which a barline is further right in the lower staff."""
    middle = (upper.band.start + upper.band.end) / 2
    return float((upper.lean + lower.lean) / 2 * (lower.band.top(middle) - upper.band.top(middle)))


def partners(upper: Strokes, lower: Strokes) -> tuple[Array, Array]:
    """The indexes of the strokes that stand over one another."""
    upper_index, lower_index = np.nonzero(np.abs(upper.xs[:, None] + drift(upper, lower) - lower.xs) <= STRAY)
    return upper_index, lower_index


def _is_braced(ink: Image, upper: Band, lower: Band) -> bool:
    """Whether a line, a bracket or a brace leads from the start of one staff to that of the other."""
    start = min(upper.start, lower.start)
    if abs(upper.start - lower.start) > 4 * SPACE:
        return False
    rows = slice(round(float(upper.bottom(start))), round(float(lower.top(start))))
    gap = ink[rows, max(start - 5 * SPACE // 2, 0) : max(upper.start, lower.start) + SPACE]
    if not gap.size:
        return False
    strokes = cv2.morphologyEx(gap, cv2.MORPH_TOPHAT, np.ones((1, SPACE + 1), np.uint8))
    dark = cv2.dilate((strokes > 0.35 * min(upper.tone, lower.tone)).view(np.uint8), np.ones((7, 3), np.uint8))
    return bool(cv2.connectedComponentsWithStats(dark)[2][1:, cv2.CC_STAT_HEIGHT].max(initial=0) >= len(gap) - 2)


def _are_joined(ink: Image, upper: Strokes, lower: Strokes) -> bool:
    one, other = partners(upper, lower)
    plain = np.minimum(upper.looks[one], lower.looks[other]) > 0.5
    printed = np.maximum(upper.written[one], lower.written[other]) < 0.5
    one, other = one[plain & printed], other[plain & printed]
    through = np.count_nonzero(crossing(ink, upper, lower, upper.xs[one], lower.xs[other]) > LINE_ACROSS)
    return bool(through >= 2) or _is_braced(ink, upper.band, lower.band)


def _middle(band: Band) -> float:
    return float(band.trace.y_at((band.start + band.end) / 2))


def _shared(one: Band, other: Band) -> float:
    """The share of the shorter staff that lies over or under the other."""
    shortest = min(one.end - one.start, other.end - other.start)
    return (min(one.end, other.end) - max(one.start, other.start)) / shortest


def join_staves(ink: Image, staves: list[Strokes]) -> list[list[Strokes]]:
    """Systems in reading order, each from the top down."""
    systems: list[list[Strokes]] = []
    for staff in sorted(staves, key=lambda one: _middle(one.band)):
        over = [system for system in systems if _shared(system[-1].band, staff.band) > 0.5]
        nearest = max(over, key=lambda system: _middle(system[-1].band), default=None)
        is_near = nearest and _middle(staff.band) - _middle(nearest[-1].band) < (WIDEST_GAP + 4) * SPACE
        if nearest and is_near and _are_joined(ink, nearest[-1], staff):
            nearest.append(staff)
        else:
            systems.append([staff])
    return systems
