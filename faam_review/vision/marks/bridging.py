"""Join the ends of an upright line that was drawn along a barline or a stem, where it cannot be told from print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.vision.marks.merging import Verdict
from faam_review.vision.marks.partition import Group
from faam_review.vision.marks.recognizer import KINDS
from faam_review.vision.page.warping import axes
from faam_review.vision.pipeline import Analysis

# Lengths are in staff spaces.
SHORTEST = 1.2
WIDEST = 2.2
"""With the hook of a bracket, or the head of an arrow."""
THICKEST = 0.7
"""The ink that a line has for each unit of its height. Letters have more."""
TIP = 0.3
"""The length over which the place of a line's end is averaged."""
LONGEST_BRIDGE = 24
"""A barline through two staves that lie far apart."""
OFFSET = 0.5
LEAN = 0.04
"""The two ends may lie so far beside each other, and further by this share of the bridge's length."""
CORRIDOR = 0.3
"""To each side of a bridge, within which there must be ink."""
LONGEST_GAP = 0.4
"""In that ink. A fingering stands further from its note."""
MOST_LINES = 200
"""On a page. More are hatching or a picture."""
KIND = "brackets"
BRIDGED = Verdict(unity=1, wholeness=1, kind=KIND, shares=[float(kind == KIND) for kind in KINDS])


@dataclass(frozen=True, eq=False)
class _Line:
    group: int
    top: Array
    bottom: Array
    """x and y in staff spaces, on the level page."""


def _level(pixels: Pixels, analysis: Analysis) -> Array:
    y, x = pixels.points()
    return np.asarray(np.c_[x, y] @ axes(analysis.placement.angle).T / analysis.space)


def _upright_lines(groups: Sequence[Group], analysis: Analysis) -> Iterator[_Line]:
    for number, (pixels, _) in enumerate(groups):
        points = _level(pixels, analysis)
        width, height = np.ptp(points, axis=0)
        is_upright = height >= SHORTEST and width <= min(WIDEST, height / 2)
        if is_upright and pixels.area / analysis.space**2 <= THICKEST * height:
            y = points[:, 1]
            yield _Line(number, points[y < y.min() + TIP].mean(axis=0), points[y > y.max() - TIP].mean(axis=0))


def _is_bridged(upper: _Line, lower: _Line, analysis: Analysis) -> bool:
    across, down = lower.top - upper.bottom
    if not 0 < down <= LONGEST_BRIDGE or abs(across) > OFFSET + LEAN * down:
        return False
    ends = np.array([upper.bottom, lower.top]) @ axes(analysis.placement.angle) * analysis.space
    ink = analysis.components.runs & Pixels.of_line(ends.tolist(), CORRIDOR * analysis.space)
    heights = np.r_[upper.bottom[1], lower.top[1], _level(ink, analysis)[:, 1]]
    return bool(np.diff(np.sort(heights)).max() <= LONGEST_GAP)


def bridged(groups: list[Group], analysis: Analysis) -> list[Group]:
    """`groups`, with those as one that are upright lines and have unbroken ink between them."""
    lines = list(_upright_lines(groups, analysis))[:MOST_LINES]
    links = [(one.group, other.group) for one, other in permutations(lines, 2) if _is_bridged(one, other, analysis)]
    if not links:
        return groups
    graph = coo_array((np.ones(len(links)), np.transpose(links)), shape=(len(groups), len(groups)))
    count, mark_of_group = connected_components(graph, directed=False)
    marks = []
    for mark in range(count):
        parts = [groups[at] for at in np.flatnonzero(mark_of_group == mark)]
        marks.append(parts[0] if len(parts) == 1 else (Pixels.union(pixels for pixels, _ in parts), BRIDGED))
    return marks
