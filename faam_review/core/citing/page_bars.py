"""A page's systems together with the numbers that the user has typed on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from faam_review.core.citing.numbers import Bar, Count, Movement, Number
from faam_review.core.given_place import place_of_point
from faam_review.core.systems import NARROWEST_BAR, Barline, PageSystems, Point, Staff, System


class Pin(NamedTuple):
    """A typed number."""

    at: Point
    """In its bar. By this it stays with its music when barlines and systems come and go."""
    system: int
    bar: int
    number: Number
    movement: str = ""
    """The title of the movement that begins here, if one does."""


@dataclass(frozen=True)
class PageBars:
    systems: PageSystems = field(default_factory=PageSystems)
    pins: tuple[Pin, ...] = ()
    is_confirmed: bool = False
    """Whether the user has checked the page's barlines. Its numbers are then confirmed from the first pin on."""
    second_parts: tuple[Point, ...] = ()
    """A point at the start of each bar that is only the rest of the one before. Unlike a pin, it follows the count."""

    def _bar_of(self, point: Point) -> tuple[int, int] | None:
        place = place_of_point(self.systems, point)
        return place and (place.system, place.bar)

    @cached_property
    def uncounted(self) -> frozenset[tuple[int, int]]:
        """The system and bar of each of `second_parts`."""
        return frozenset(filter(None, map(self._bar_of, self.second_parts)))

    @cached_property
    def pinned(self) -> dict[tuple[int, int], Pin]:
        """By system and bar. Where two bars have become one, the start of a movement holds, or else the older pin."""
        pinned: dict[tuple[int, int], Pin] = {}
        for pin in sorted(self.pins, key=lambda pin: not pin.movement):
            pinned.setdefault((pin.system, pin.bar), pin)
        return pinned

    def with_number(self, system: int, bar: int, number: Number | None, movement: str = "") -> PageBars:
        """With None, the bar is counted again."""
        pins = [pin for pin in self.pins if (pin.system, pin.bar) != (system, bar)]
        if number is not None:
            pins.append(Pin(self.systems.systems[system].point_in(0, bar), system, bar, number, movement))
        return replace(self, pins=tuple(pins))

    def with_second_part(self, system: int, bar: int, is_one: bool) -> PageBars:
        points = [point for point in self.second_parts if self._bar_of(point) != (system, bar)]
        if is_one:
            points.append(self.systems.systems[system].point_in(0, bar))
        return replace(self, second_parts=tuple(points))

    def _still_begins_a_bar(self, point: Point, systems: PageSystems) -> bool:
        """Without the barline before it, a second part has become one with the first."""
        was, place = self._bar_of(point), place_of_point(systems, point)
        if was is None or place is None:
            return False
        system = systems.systems[place.system]
        return was[1] == place.bar == 0 or system.barline_near(*point, NARROWEST_BAR * system.space) == place.bar - 1

    def with_systems(self, systems: PageSystems) -> PageBars:
        """Each pin goes to the bar that now holds its point."""
        places = ((pin, place_of_point(systems, pin.at)) for pin in self.pins)
        pins = tuple(pin._replace(system=place.system, bar=place.bar) for pin, place in places if place)
        second_parts = tuple(point for point in self.second_parts if self._still_begins_a_bar(point, systems))
        return replace(self, systems=systems, pins=pins, second_parts=second_parts)

    def without_system(self, index: int) -> PageBars:
        systems = self.systems.systems
        rest = self
        for bar in range(systems[index].bars):
            rest = rest.with_number(index, bar, None).with_second_part(index, bar, is_one=False)
        return rest.with_systems(PageSystems(systems[:index] + systems[index + 1 :]))

    def numbered(self, before: Count) -> tuple[tuple[Bar, ...], ...]:
        """System by system."""
        counted, movement = before
        is_anchored = False
        rows = []
        for at, system in enumerate(self.systems.systems):
            row = []
            for index in range(system.bars):
                pin = self.pinned.get((at, index))
                is_second_part = (at, index) in self.uncounted
                if counted and is_second_part:
                    counted = counted.previous
                number = pin.number if pin else counted
                begins = bool(pin and pin.movement)
                if pin and begins:
                    movement = Movement(movement.ordinal + 1, pin.movement)
                is_anchored = is_anchored or pin is not None
                bar = Bar(
                    at,
                    index,
                    number,
                    movement,
                    is_confirmed=pin is not None or (self.is_confirmed and is_anchored),
                    is_typed=pin is not None,
                    begins_movement=begins,
                    counted=counted,
                    is_short=index in system.short_bars,
                    is_second_part=is_second_part,
                )
                row.append(bar)
                counted = number.next if number else None
            rows.append(tuple(row))
        return tuple(rows)

    def count_after(self, before: Count) -> Count:
        """It numbers no bar, since a volume is counted through after every edit."""
        counted, movement = before
        bars_left = self.systems.bars - len(self.uncounted)
        for (system, bar), pin in sorted(self.pinned.items()):
            counted = pin.number.next
            bars_left = sum(later.bars for later in self.systems.systems[system:]) - bar - 1
            bars_left -= sum(later > (system, bar) for later in self.uncounted)
            if pin.movement:
                movement = Movement(movement.ordinal + 1, pin.movement)
        return Count(counted and Number(counted.first + bars_left, counted.first + bars_left), movement)

    def scaled(self, across: float, down: float) -> PageBars:
        """For the same page, read at another size."""

        def moved(point: Point) -> Point:
            return point[0] * across, point[1] * down

        def system_moved(system: System) -> System:
            staves = (Staff(tuple(map(moved, staff.middle)), staff.space * down) for staff in system.staves)
            return System(tuple(staves), tuple(Barline(*map(moved, barline)) for barline in system.barlines))

        pins = tuple(pin._replace(at=moved(pin.at)) for pin in self.pins)
        systems = PageSystems(tuple(map(system_moved, self.systems.systems)))
        return PageBars(systems, pins, self.is_confirmed, tuple(map(moved, self.second_parts)))

    def to_json(self) -> dict[str, Any]:
        numbers = [pin._asdict() | {"at": list(pin.at), "number": str(pin.number)} for pin in self.pins]
        stored = {"systems": self.systems.to_json(), "numbers": numbers, "confirmed": self.is_confirmed}
        return stored | ({"second_parts": [list(point) for point in self.second_parts]} if self.second_parts else {})

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> PageBars:
        systems = PageSystems.from_json(stored["systems"])
        pins = tuple(_pin_from_json(pin, systems) for pin in stored["numbers"])
        second_parts = tuple((float(x), float(y)) for x, y in stored.get("second_parts", ()))
        return PageBars(systems, pins, bool(stored["confirmed"]), second_parts)


def _pin_from_json(stored: Mapping[str, Any], systems: PageSystems) -> Pin:
    x, y = stored["at"]
    system, bar = int(stored["system"]), int(stored["bar"])
    if not (0 <= system < len(systems.systems) and 0 <= bar < systems.systems[system].bars):
        raise ValueError("a number is on no bar")
    return Pin((float(x), float(y)), system, bar, Number.parse(stored["number"]), str(stored["movement"]))
