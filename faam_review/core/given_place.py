"""The place that the user has given a mark, in place of the one that its box has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faam_review.core.box import Box
from faam_review.core.systems import PageSystems, Place, Point, Side


def place_of_point(systems: PageSystems, point: Point) -> Place | None:
    x, y = map(round, point)
    return systems.place(Box(x, y, x, y))


@dataclass(frozen=True)
class GivenPlace:
    """It is kept as points on the scan, so that it still means the same music after bars are mended or renumbered."""

    points: tuple[Point, ...] = ()
    """On the staff, in the first and in the last bar. With none, the mark is cited by its page alone."""
    side: Side = Side.ON

    @staticmethod
    def of(place: Place | None, systems: PageSystems) -> GivenPlace:
        if place is None:
            return GivenPlace()
        system = systems.systems[place.system]
        points = tuple(system.point_in(place.staff, bar) for bar in (place.first_bar, place.last_bar))
        return GivenPlace(points, place.side)

    def among(self, systems: PageSystems) -> Place | None:
        """The reverse of `of`."""
        first = place_of_point(systems, self.points[0]) if self.points else None
        if first is None:
            return None
        last_bar = systems.systems[first.system].bar_at(*self.points[-1])
        return first._replace(side=self.side, last_bar=max(last_bar, first.bar))

    def to_json(self) -> dict[str, Any]:
        return {"points": [list(point) for point in self.points], "side": str(self.side)}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> GivenPlace:
        return GivenPlace(tuple((float(x), float(y)) for x, y in stored["points"]), Side(stored["side"]))
