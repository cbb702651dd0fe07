"""Mend a page's systems with one gesture: the staves in a box become one system."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.systems import HALF_A_STAFF, NARROWEST_BAR, Barline, PageSystems, Staff, System

SHORTEST_STAFF = 8.0
"""Staff spaces. A shorter drag is a slip of the hand."""
TWO_STAVES = 12.0
"""Staff spaces. A box that is higher is drawn round a pair of staves."""
LEAST_OVERLAP = 0.5
"""The share of the shorter of a box and a staff that must lie along the other, for the box to take the staff."""


def _axes(page: PageSystems, quarter_turns: int) -> Array:
    if page.systems:
        return page.systems[0].axes
    x, y = ((1, 0), (0, 1), (-1, 0), (0, -1))[quarter_turns]
    return np.array([(x, y), (-y, x)], float)


def _is_taken(staff: Staff, axes: Array, middle: Array, half: Array) -> bool:
    along, down = (np.array(staff.middle) @ axes.T).T
    overlap = min(along[-1], middle[0] + half[0]) - max(along[0], middle[0] - half[0])
    is_alongside = overlap >= LEAST_OVERLAP * min(along[-1] - along[0], 2 * half[0])
    return bool(is_alongside and abs(np.interp(middle[0], along, down) - middle[1]) <= half[1])


def _fitted(barline: Barline, system: System) -> Barline:
    """Cut short at the system's outer lines, or drawn straight on to them."""
    axes = system.axes
    along, down = (np.array(barline) @ axes.T).T
    ends = []
    for staff, way in ((system.staves[0], -1), (system.staves[-1], 1)):
        line = (np.array(staff.middle) @ axes.T).T
        height = np.interp(along.mean(), *line) + way * HALF_A_STAFF * staff.space
        x, y = (np.array([np.interp(height, down, along), height]) @ axes).round(1).tolist()
        ends.append((x, y))
    return Barline(*ends)


def _with_barlines(staves: Sequence[Staff], barlines: Sequence[Barline]) -> System:
    bare = System(tuple(staves))
    return System(bare.staves, tuple(_fitted(barline, bare) for barline in barlines))


def _part(system: System, staves: Sequence[Staff]) -> System:
    """Some of a system's staves, with its barlines."""
    return system if tuple(staves) == system.staves else _with_barlines(staves, system.barlines)


def _joined(parts: Sequence[System]) -> System:
    """The barlines are those of the tallest parts. On one staff a stem may pass for one, so those have to agree."""
    if len(parts) == 1:
        return parts[0]
    barred = [part for part in parts if part.barlines] or parts
    most = max(len(part.staves) for part in barred)
    first, *others = (part for part in barred if len(part.staves) == most)
    agreed = [
        barline
        for barline in first.barlines
        if all(other.barline_near(*barline.bottom, NARROWEST_BAR * other.space) is not None for other in others)
    ]
    return _with_barlines([staff for part in parts for staff in part.staves], agreed)


def _drawn(axes: Array, middle: Array, half: Array, space: float) -> System:
    """Staves where none was found."""
    is_pair = 2 * half[1] > TWO_STAVES * space
    offset = half[1] - HALF_A_STAFF * space
    staves = []
    for down in (-offset, offset) if is_pair else (0,):
        ends = (middle + np.array([(-half[0], down), (half[0], down)])) @ axes
        staves.append(Staff(tuple((x, y) for x, y in ends.round(1).tolist()), space))
    return System(tuple(staves))


def _position(systems: Sequence[System], axes: Array, middle: Array) -> int:
    """Where a new system comes: after those above it, and after all of a facing page to its left."""
    position = 0
    for at, system in enumerate(systems):
        along, down = (np.array(system.staves[0].middle) @ axes.T).T
        if along[-1] < middle[0] if not along[0] <= middle[0] <= along[-1] else down.mean() < middle[1]:
            position = at + 1
    return position


def regrouped(page: PageSystems, box: Box, space: float, quarter_turns: int) -> tuple[PageSystems, System] | None:
    """The page afterwards, and the system that the box makes. None if the box is too small to mean anything.

    What the box leaves of a system stays a system. `space` and `quarter_turns` serve for a page without any.
    """
    axes = _axes(page, quarter_turns)
    space = median(system.space for system in page.systems) if page.systems else space
    middle = np.array([box.x0 + box.x1, box.y0 + box.y1]) / 2 @ axes.T
    half = np.array([box.width, box.height]) / 2 @ np.abs(axes.round()).T
    if 2 * half[0] < SHORTEST_STAFF * space:
        return None
    rest: list[System] = []
    parts: list[System] = []
    position = None
    for system in page.systems:
        taken = [at for at, staff in enumerate(system.staves) if _is_taken(staff, axes, middle, half)]
        if not taken:
            rest.append(system)
            continue
        above, below = system.staves[: taken[0]], system.staves[taken[-1] + 1 :]
        rest += [_part(system, above)] if above else []
        position = len(rest) if position is None else position
        parts.append(_part(system, system.staves[taken[0] : taken[-1] + 1]))
        rest += [_part(system, below)] if below else []
    made = _joined(parts) if parts else _drawn(axes, middle, half, space)
    rest.insert(_position(rest, axes, middle) if position is None else position, made)
    return PageSystems(tuple(rest)), made
