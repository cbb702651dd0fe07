"""Staves, systems and barlines, in the scan's pixels, and the place of a mark among them.

"Along" is the direction of reading and "down" is square to it, however the page lies in its scan.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box

Point = tuple[float, float]

HALF_A_STAFF = 2.0
"""Staff spaces from the middle line to an outer one."""
NARROWEST_BAR = 1.5
"""Staff spaces. A barline any closer to another, or to an end of the system, would be the same one."""
REACH_DOWN = 8.0
"""Staff spaces above or below a system at which the margin begins. Fingerings and tempos stand closer."""
REACH_ALONG = 1.5
"""Staff spaces before or after a system at which the margin begins."""
BELOW_COUNTS = 1.4
"""Times as far as above. Between two systems, bowings and fingerings stand higher than dynamics hang low."""
LEAST_SHARE_OF_A_BAR = 1.5
"""Staff spaces. A mark that reaches less far over a barline is not cited with the bar beyond."""
CLEF_AND_SIGNATURES = 8.0
"""Staff spaces at the start of a system that hold no notes."""
SHORT_BAR = 0.4
"""Of the usual width in its system. A full bar is seldom narrower, unless it holds only a rest."""


class Side(StrEnum):
    """Where a mark is against its staff. The words are stored in projects."""

    ABOVE = "above"
    ON = "on"
    BELOW = "below"


class Place(NamedTuple):
    """Where a mark is. All are indexes from 0: of the page's systems, and of that system's staves and bars."""

    system: int
    staff: int
    side: Side
    bar: int
    """The bar that holds the mark's middle."""
    first_bar: int
    last_bar: int


class Barline(NamedTuple):
    """From the top line of a system to its bottom line. A double bar or a repeat sign is one."""

    top: Point
    bottom: Point


@dataclass(frozen=True)
class Staff:
    """Five lines that may slope and curl."""

    middle: tuple[Point, ...]
    """Two points or more on its middle line, from the clef to the end."""
    space: float


@dataclass(frozen=True)
class System:
    """Staves that are played together."""

    staves: tuple[Staff, ...]
    """From the top down."""
    barlines: tuple[Barline, ...] = ()
    """Only those between two bars, in reading order. The first and the last bar run to the ends of the staves."""

    @property
    def bars(self) -> int:
        return len(self.barlines) + 1

    @property
    def space(self) -> float:
        return max(staff.space for staff in self.staves)

    @cached_property
    def box(self) -> Box:
        """From the top staff line to the bottom one."""
        return _box_around(self.outline(0, self.bars - 1))

    @cached_property
    def short_bars(self) -> frozenset[int]:
        """Those that are so narrow that they may be a pick-up, or the rest of the bar before."""
        widths = np.diff(self._edges[:, 0, 0])
        widths[0] -= CLEF_AND_SIGNATURES * self.space
        return frozenset(np.flatnonzero(widths < SHORT_BAR * np.median(widths)).tolist())

    def bar_box(self, bar: int) -> Box:
        return _box_around(self.outline(bar, bar))

    def outline(self, first_bar: int, last_bar: int) -> list[Point]:
        """A polygon round these bars that follows the outer staff lines. It starts at the top of the first."""
        start, end = self._edges[first_bar], self._edges[last_bar + 1]
        top = [(along, self._top(along)) for along in self._stops(0, start[0, 0], end[0, 0])]
        bottom = [(along, self._bottom(along)) for along in self._stops(-1, start[1, 0], end[1, 0])]
        return self._in_the_scan(top + bottom[::-1])

    def bar_at(self, x: float, y: float) -> int:
        """The bar that a point is in, above or below. Beyond an end of the system, the bar at that end."""
        along, down = self._level([(x, y)])[0]
        return self._bar_at(along, down)

    def point_in(self, staff: int, bar: int) -> Point:
        """On the middle line of a staff, so early in a bar that no barline can be added before it."""
        start, end = self._crossings(self._middle(staff, self._edges[bar, 0, 0]))[bar : bar + 2]
        along = start + min(NARROWEST_BAR * self.space, end - start) / 2
        return self._in_the_scan([(along, self._middle(staff, along))])[0]

    def barline_near(self, x: float, y: float, reach: float) -> int | None:
        """The index of the nearest barline within `reach` pixels to either side of a point."""
        along, down = self._level([(x, y)])[0]
        distances = np.abs(self._crossings(down)[1:-1] - along)
        if not len(distances) or distances.min() > reach:
            return None
        return int(distances.argmin())

    def barline_through(self, x: float, y: float) -> Barline | None:
        """A barline that could be added at a point, leaning as its neighbours do. None if there is no room."""
        along, down = self._level([(x, y)])[0]
        crossings = self._crossings(down)
        bar = self._bar_at(along, down)
        start, end = crossings[bar : bar + 2]
        if min(along - start, end - along) < NARROWEST_BAR * self.space:
            return None
        share = (along - start) / (end - start)
        top, bottom = (1 - share) * self._edges[bar, :, 0] + share * self._edges[bar + 1, :, 0]
        return Barline(*self._in_the_scan([(top, self._top(top)), (bottom, self._bottom(bottom))]))

    def with_barline(self, x: float, y: float) -> System:
        """With a barline through a point, if there is room for one."""
        barline = self.barline_through(x, y)
        if barline is None:
            return self
        bar = self.bar_at(x, y)
        return replace(self, barlines=(*self.barlines[:bar], barline, *self.barlines[bar:]))

    def without_barline(self, index: int) -> System:
        return replace(self, barlines=self.barlines[:index] + self.barlines[index + 1 :])

    def distance(self, box: Box) -> float | None:
        """How far the middle of `box` is from the system, in pixels: 0 within it, and None in its margin."""
        # At any angle, what is further off is in the margin. A page's other systems so cost next to nothing.
        if not self.box.grown(math.hypot(REACH_ALONG, REACH_DOWN) * self.space + box.length + 1).meets(box):
            return None
        start, top, end, bottom = self._extent(box)
        along, down = (start + end) / 2, (top + bottom) / 2
        opening, *_, closing = self._crossings(down)
        if max(opening - end, start - closing) > REACH_ALONG * self.space:
            return None
        if max(self._top(along) - bottom, top - self._bottom(along)) > REACH_DOWN * self.space:
            return None
        beside = max(opening - along, along - closing, 0)
        above, below = self._top(along) - down, down - self._bottom(along)
        return math.hypot(beside, max(above, BELOW_COUNTS * below, 0))

    def place(self, box: Box, index: int) -> Place:
        """Where a box is against this system, however far off. `index` is the system's on its page."""
        start, top, end, bottom = self._extent(box)
        along, down = (start + end) / 2, (top + bottom) / 2
        below = [down - self._middle(staff, along) for staff in range(len(self.staves))]
        halves = [HALF_A_STAFF * staff.space for staff in self.staves]
        staff = int(np.argmin(np.abs(below) - halves))
        side = Side.BELOW if below[staff] > 0 else Side.ABOVE
        if abs(below[staff]) <= halves[staff]:
            side = Side.ON
        slack = min(LEAST_SHARE_OF_A_BAR * self.space, along - start)
        bars = (self._bar_at(at, down) for at in (along, start + slack, end - slack))
        return Place(index, staff, side, *bars)

    @cached_property
    def axes(self) -> Array:
        """(2, 2): the directions along and down, as rows."""
        line = self.staves[0].middle
        x, y = np.subtract(line[-1], line[0]) / math.dist(line[-1], line[0])
        return np.array([(x, y), (-y, x)])

    def _level(self, points: Any) -> Array:
        """Points of the scan as (along, down)."""
        return np.asarray(points, float) @ self.axes.T

    def _in_the_scan(self, level: list[Point]) -> list[Point]:
        return [(x, y) for x, y in (np.array(level) @ self.axes).round(1).tolist()]

    def _extent(self, box: Box) -> tuple[float, float, float, float]:
        """Where a box starts, its top, where it ends, and its bottom."""
        corners = self._level([(x, y) for x in (box.x0, box.x1) for y in (box.y0, box.y1)])
        (start, top), (end, bottom) = corners.min(axis=0), corners.max(axis=0)
        return start, top, end, bottom

    @cached_property
    def _lines(self) -> list[Array]:
        return [self._level(staff.middle) for staff in self.staves]

    def _middle(self, staff: int, along: float) -> float:
        return float(np.interp(along, *self._lines[staff].T))

    def _top(self, along: float) -> float:
        return self._middle(0, along) - HALF_A_STAFF * self.staves[0].space

    def _bottom(self, along: float) -> float:
        return self._middle(-1, along) + HALF_A_STAFF * self.staves[-1].space

    def _stops(self, staff: int, start: float, end: float) -> list[float]:
        """`start`, `end` and where the staff bends between them."""
        return [start, *(along for along in self._lines[staff][:, 0] if start < along < end), end]

    @cached_property
    def _edges(self) -> Array:
        """(bars + 1, 2, 2): the top and the bottom, made level, of the opening, each barline and the closing."""
        first, last = self._lines[0][:, 0], self._lines[-1][:, 0]
        opening, closing = ([(first[i], self._top(first[i])), (last[i], self._bottom(last[i]))] for i in (0, -1))
        return np.array([opening, *map(self._level, self.barlines), closing])

    def _crossings(self, down: float) -> Array:
        """How far along each of `_edges` is at this height. Above and below the system they go straight on."""
        top, bottom = self._edges[:, 0], self._edges[:, 1]
        share = np.clip((down - top[:, 1]) / (bottom[:, 1] - top[:, 1]), 0, 1)
        return top[:, 0] + share * (bottom[:, 0] - top[:, 0])

    def _bar_at(self, along: float, down: float) -> int:
        return int(np.count_nonzero(self._crossings(down)[1:-1] <= along))


@dataclass(frozen=True)
class PageSystems:
    """The systems of a page, in reading order. A title page has none."""

    systems: tuple[System, ...] = ()

    @property
    def bars(self) -> int:
        return sum(system.bars for system in self.systems)

    def system_near(self, box: Box) -> int | None:
        """The index of the system to which `box` belongs, or None in a margin."""
        distances = [(system.distance(box), index) for index, system in enumerate(self.systems)]
        near = [(distance, index) for distance, index in distances if distance is not None]
        return min(near)[1] if near else None

    def place(self, box: Box) -> Place | None:
        """Where a mark with this box is. None in a margin, and on a page without music."""
        index = self.system_near(box)
        return None if index is None else self.systems[index].place(box, index)

    def with_system(self, index: int, system: System) -> PageSystems:
        """With `system` in place of the one at `index`."""
        return PageSystems((*self.systems[:index], system, *self.systems[index + 1 :]))

    def to_json(self) -> list[Any]:
        return [
            {
                "staves": [{"middle": _lists(staff.middle), "space": staff.space} for staff in system.staves],
                "barlines": [_lists(barline) for barline in system.barlines],
            }
            for system in self.systems
        ]

    @staticmethod
    def from_json(stored: list[Any]) -> PageSystems:
        return PageSystems(tuple(map(_system_from_json, stored)))


def _system_from_json(stored: dict[str, Any]) -> System:
    staves = tuple(Staff(_points(staff["middle"]), float(staff["space"])) for staff in stored["staves"])
    return System(staves, tuple(Barline(*_points(barline)) for barline in stored["barlines"]))


def _lists(points: tuple[Point, ...]) -> list[list[float]]:
    return [list(point) for point in points]


def _points(stored: Any) -> tuple[Point, ...]:
    return tuple((float(x), float(y)) for x, y in stored)


def _box_around(points: list[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys)))
