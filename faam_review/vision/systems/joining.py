"""Which staves are played together, and in which order the systems are read."""

from collections.abc import Mapping

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.vision.systems.bands import SPACE, Band
from faam_review.vision.systems.strokes import Gap, Strokes

Scores = Mapping[Strokes, Array]
"""For each stroke of each staff, from 0 to 1, how surely it is a barline."""

LIKELY = 0.5
BRACE = 3 * SPACE
"""Columns before and after the start of a staff in which its brace or bracket stands."""
BRACE_STROKES = ((SPACE + 1, 0.25), (2 * SPACE + 1, 0.7))
"""The widest in columns, and the faintest against the staff's lines. What is wide and faint is a shadow."""
OFF_THE_LINE = 3
"""Rows."""
SMALL_BREAKS = np.ones((7, 3), np.uint8)
"""A worn brace is mended with this."""
ENDS = 4 * SPACE
"""Columns. Lines this near the ends of two staves stand over one another in any case."""
LEAST_AGREEMENT = 0.5
"""Of the barlines of two staves. With less, a line on their left is the page's edge or a frame."""


def is_braced(ink: Image, upper: Band, lower: Band) -> bool:
    """Whether a line, a bracket or a brace leads from the start of one staff to that of the other."""
    return any(_is_braced_at(ink, upper, lower, start) for start in {upper.start, lower.start})


def _is_braced_at(ink: Image, upper: Band, lower: Band, start: int) -> bool:
    top, bottom = float(upper.bottom(start)) + OFF_THE_LINE, float(lower.top(start)) - OFF_THE_LINE
    rows = slice(max(round(top), 0), max(round(bottom), 0))
    gap = ink[rows, max(start - BRACE, 0) : start + BRACE]
    if not gap.size:
        return False
    strokes = [
        cv2.morphologyEx(gap, cv2.MORPH_TOPHAT, np.ones((1, width), np.uint8)) > faintest * min(upper.tone, lower.tone)
        for width, faintest in BRACE_STROKES
    ]
    dark = cv2.dilate(np.logical_or.reduce(strokes).view(np.uint8), SMALL_BREAKS)
    heights = cv2.connectedComponentsWithStats(dark)[2][1:, cv2.CC_STAT_HEIGHT]
    return bool(heights.max(initial=0) == len(gap))


def is_closed(staff: Strokes, scores: Scores) -> bool:
    """Whether it ends with a barline."""
    return bool((np.abs(staff.xs[scores[staff] > LIKELY] - staff.band.end) < SPACE).any())


def _opens_with_a_line(gap: Gap) -> bool:
    return bool((np.abs(gap.upper.xs[gap.crossing(gap.upper)] - gap.upper.band.start) < SPACE).any())


def _inner_barlines(staff: Strokes, scores: Scores) -> Array:
    return np.asarray(
        (scores[staff] > LIKELY) & (staff.xs > staff.band.start + ENDS) & (staff.xs < staff.band.end - ENDS)
    )


def _is_within_a_system(ink: Image, gap: Gap, scores: Scores) -> bool:
    upper, lower = (_inner_barlines(staff, scores) for staff in (gap.upper, gap.lower))
    shared = upper[gap.in_upper] & lower[gap.in_lower]
    fewest = min(upper.sum(), lower.sum())
    is_unbarred = not any((upper.any(), lower.any(), is_closed(gap.upper, scores), is_closed(gap.lower, scores)))
    if is_unbarred:  # With no barlines to check it by, a clef over a word passes for a brace.
        return _opens_with_a_line(gap)
    if shared.sum() < LEAST_AGREEMENT * fewest:
        return False
    return bool((shared & gap.through).sum() > fewest / 2) or is_braced(ink, gap.upper.band, gap.lower.band)


def _box(system: list[Strokes]) -> Box:
    bands = [staff.band for staff in system]
    return Box.around(
        Box(band.start, round(band.height - 2 * band.space), band.end, round(band.height + 2 * band.space))
        for band in bands
    )


def _without_scraps(systems: list[list[Strokes]]) -> list[list[Strokes]]:
    """A piece of a faded staff may stand alone, within the system that it belongs to."""
    boxes = [_box(system) for system in systems]
    return [
        system
        for system, box in zip(systems, boxes, strict=True)
        if not any(other.area > box.area and box.within(other).area > box.area / 2 for other in boxes)
    ]


def _parted(systems: list[list[Strokes]], axis: int) -> list[list[list[Strokes]]]:
    """Into columns (0) or rows (1), wherever a straight cut meets no system."""
    parts: list[list[list[Strokes]]] = []
    reached = -np.inf
    for system in sorted(systems, key=lambda one: _box(one)[axis]):
        box = _box(system)
        if box[axis] >= reached:
            parts.append([])
        parts[-1].append(system)
        reached = max(reached, box[axis + 2])
    return parts


def _in_reading_order(systems: list[list[Strokes]]) -> list[list[Strokes]]:
    """The two pages of an opening one after the other, and a coda after the system on its left."""
    rows = [row for column in _parted(systems, 0) for row in _parted(column, 1)]
    return [system for row in rows for system in sorted(row, key=_box)]


def join_staves(ink: Image, staves: list[Strokes], gaps: list[Gap], scores: Scores) -> list[list[Strokes]]:
    """Systems in reading order, each from the top down."""
    systems = {staff: [staff] for staff in staves}
    """By their lowest staff."""
    for gap in gaps:
        if gap.upper in systems and _is_within_a_system(ink, gap, scores):
            systems[gap.lower] = systems.pop(gap.upper) + systems[gap.lower]
    return _in_reading_order(_without_scraps(list(systems.values())))
