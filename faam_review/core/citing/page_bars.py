"""A page's systems together with the numbers that the user has typed on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from faam_review.core.citing.numbers import Bar, Count, Movement, Number
from faam_review.core.given_place import place_of_point
from faam_review.core.systems import Barline, PageSystems, Point, Staff, System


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

    def with_systems(self, systems: PageSystems) -> PageBars:
        """Each pin goes to the bar that now holds its point."""
        places = ((pin, place_of_point(systems, pin.at)) for pin in self.pins)
        pins = tuple(pin._replace(system=place.system, bar=place.bar) for pin, place in places if place)
        return replace(self, systems=systems, pins=pins)

    def without_system(self, index: int) -> PageBars:
        systems = self.systems.systems
        rest = replace(self, pins=tuple(pin for pin in self.pins if pin.system != index))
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
                number = pin.number if pin else counted
                begins = bool(pin and pin.movement)
                if pin and begins:
                    movement = Movement(movement.ordinal + 1, pin.movement)
                is_anchored = is_anchored or pin is not None
                is_confirmed = pin is not None or (self.is_confirmed and is_anchored)
                is_short = index in system.short_bars
                row.append(Bar(at, index, number, movement, is_confirmed, pin is not None, begins, counted, is_short))
                counted = number.next if number else None
            rows.append(tuple(row))
        return tuple(rows)

    def count_after(self, before: Count) -> Count:
        """It numbers no bar, since a volume is counted through after every edit."""
        counted, movement = before
        bars_left = self.systems.bars
        for (system, bar), pin in sorted(self.pinned.items()):
            counted = pin.number.next
            bars_left = sum(later.bars for later in self.systems.systems[system:]) - bar - 1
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
        return replace(self, systems=PageSystems(tuple(map(system_moved, self.systems.systems))), pins=pins)

    def to_json(self) -> dict[str, Any]:
        numbers = [pin._asdict() | {"at": list(pin.at), "number": str(pin.number)} for pin in self.pins]
        return {"systems": self.systems.to_json(), "numbers": numbers, "confirmed": self.is_confirmed}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> PageBars:
        systems = PageSystems.from_json(stored["systems"])
        pins = tuple(_pin_from_json(pin, systems) for pin in stored["numbers"])
        return PageBars(systems, pins, bool(stored["confirmed"]))


def _pin_from_json(stored: Mapping[str, Any], systems: PageSystems) -> Pin:
    x, y = stored["at"]
    system, bar = int(stored["system"]), int(stored["bar"])
    if not (0 <= system < len(systems.systems) and 0 <= bar < systems.systems[system].bars):
        raise ValueError("a number is on no bar")
    return Pin((float(x), float(y)), system, bar, Number.parse(stored["number"]), str(stored["movement"]))
