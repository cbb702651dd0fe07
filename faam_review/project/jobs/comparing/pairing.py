"""Put the bars of two copies side by side: by where they lie on pages of one edition, and else by their numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.citing.citation import bars_in_words
from faam_review.core.citing.description import listed
from faam_review.core.citing.numbers import Bar
from faam_review.core.citing.page_bars import place_of_point
from faam_review.core.citing.pages import cited_box
from faam_review.core.marks import Mark
from faam_review.core.outlines import corners
from faam_review.core.systems import Place
from faam_review.project.jobs.comparing.leaves import Leaf
from faam_review.project.jobs.comparing.overlays import Overlay

Carry = Callable[[Array], Array]
Key = tuple[int, int, str, int]
"""How often the numbers have begun anew, the bar's number and letter, and 0; below 0 for margins before that bar."""


@dataclass(eq=False)
class Spot:
    """A bar in one copy, or all of a page that is in no bar."""

    leaf: Leaf
    bar: Bar | None
    outline: Array
    """(n, 2) on its scan."""
    marks: list[Mark] = field(default_factory=list)
    own: list[Mark] = field(default_factory=list)
    """Those of `marks` that the other copy lacks."""

    @property
    def bar_name(self) -> str:
        if self.bar:
            return bars_in_words(self.bar, self.bar)
        return "margins" if self.leaf.numbered.bars else ""

    @property
    def where(self) -> str:
        return listed(self.leaf.numbered.name, self.bar.movement.title if self.bar else "", self.bar_name)


@dataclass(frozen=True, eq=False)
class Pair:
    """The same music in both copies. One of them may lack it."""

    spots: tuple[Spot | None, Spot | None]
    is_overlaid: bool = False

    @property
    def differs(self) -> bool:
        return any(spot.own for spot in self.spots if spot)

    @property
    def name(self) -> str:
        """As the first copy that has it is cited."""
        return next(spot.where for spot in self.spots if spot)


def _margins(leaf: Leaf) -> Spot:
    return Spot(leaf, None, np.array(corners(leaf.page.box), float))


def _spots(leaf: Leaf) -> dict[tuple[int, int] | None, Spot]:
    """By system and bar, with their marks. The margins come first, under None."""
    spots: dict[tuple[int, int] | None, Spot] = {None: _margins(leaf)}
    for system, bars in zip(leaf.numbered.systems.systems, leaf.numbered.bars, strict=True):
        for bar in bars:
            spots[bar.system, bar.index] = Spot(leaf, bar, np.array(system.outline(bar.index, bar.index)))
    for mark in leaf.marks:
        spots[_bar_of(leaf.numbered.place(mark))].marks.append(mark)
    return spots


def _bar_of(place: Place | None) -> tuple[int, int] | None:
    return (place.system, place.bar) if place else None


def _is_worth_a_stop(spot: Spot) -> bool:
    return bool(spot.bar or spot.marks or not spot.leaf.numbered.bars)


def _carried_spot(spot: Spot, onto: Leaf, carry: Carry) -> Spot:
    if spot.bar is None:
        return _margins(onto)
    outline = carry(spot.outline)
    x, y = (outline.min(axis=0) + outline.max(axis=0)) / 2
    place = place_of_point(onto.numbered.systems, (x, y))
    return Spot(onto, onto.numbered.bars[place.system][place.bar] if place else spot.bar, outline)


def _carried_place(mark: Mark, onto: Leaf, carry: Carry) -> Place | None:
    if mark.given_place and not mark.given_place.points:
        return None
    points = carry(np.array(corners(cited_box(mark.box, mark.given_place)), float))
    return onto.numbered.systems.place(Box(*map(round, (*points.min(axis=0), *points.max(axis=0)))))


def _led_by(leader: Leaf, follower: Leaf, forth: Carry, back: Carry) -> list[tuple[Spot, Spot]]:
    """The leader's barlines hold for both, so one that is miscounted on either page cannot part them."""
    pairs = {key: (spot, _carried_spot(spot, follower, forth)) for key, spot in _spots(leader).items()}
    for mark in follower.marks:
        pairs[_bar_of(_carried_place(mark, leader, back))][1].marks.append(mark)
    return [pair for pair in pairs.values() if any(map(_is_worth_a_stop, pair))]


def _trust(leaf: Leaf) -> tuple[bool, int]:
    layout = leaf.numbered.layout
    return bool(layout and layout.is_confirmed), len(leaf.numbered.systems.systems)


def _by_overlay(first: Leaf, second: Leaf, overlay: Overlay) -> list[Pair]:
    if _trust(first) >= _trust(second):
        return [Pair(spots, True) for spots in _led_by(first, second, overlay.forth, overlay.back)]
    return [Pair((one, other), True) for other, one in _led_by(second, first, overlay.back, overlay.forth)]


def _keyed(leaves: Sequence[Leaf], before: Bar | None) -> Iterator[tuple[Key, Spot]]:
    """Up to a new movement, bars count from the one `before`, in which the two copies are known to meet."""
    restarts = 0
    last = before.number.last if before and before.number else 0
    shift = last
    waiting: list[Spot] = []
    for spot in filter(_is_worth_a_stop, (spot for leaf in leaves for spot in _spots(leaf).values())):
        if spot.bar is None:
            waiting.append(spot)
            continue
        number = spot.bar.number
        first = number.first if number else last + 1
        if last and (spot.bar.begins_movement or (first < last and not (number and number.letter))):
            restarts += 1
            shift = 0
        key = (restarts, first - shift, number.letter if number else "")
        yield from (((*key, at - len(waiting)), margins) for at, margins in enumerate(waiting))
        yield (*key, 0), spot
        waiting = []
        last = number.last if number else first
    yield from (((restarts, last - shift, "~", at), margins) for at, margins in enumerate(waiting))


def _by_number(first: Sequence[Leaf], second: Sequence[Leaf], before: Pair | None) -> list[Pair]:
    bars = [spot.bar if spot else None for spot in before.spots] if before else [None, None]
    ones, others = list(_keyed(first, bars[0]))[::-1], list(_keyed(second, bars[1]))[::-1]
    pairs = []
    while ones or others:
        key = min(side[-1][0] for side in (ones, others) if side)
        one, other = (side.pop()[1] if side and side[-1][0] == key else None for side in (ones, others))
        pairs.append(Pair((one, other)))
    return pairs


def paired(first: Sequence[Leaf], second: Sequence[Leaf], overlays: Mapping[tuple[int, int], Overlay]) -> list[Pair]:
    """All the bars of both, in order. `overlays` are by the pages' ids, and in order too."""
    first_ids, second_ids = ([leaf.page.id for leaf in leaves] for leaves in (first, second))
    pairs: list[Pair] = []
    done = (0, 0)
    for (first_id, second_id), overlay in overlays.items():
        one, other = first_ids.index(first_id), second_ids.index(second_id)
        pairs += _by_number(first[done[0] : one], second[done[1] : other], pairs[-1] if pairs else None)
        pairs += _by_overlay(first[one], second[other], overlay)
        done = (one + 1, other + 1)
    return pairs + _by_number(first[done[0] :], second[done[1] :], pairs[-1] if pairs else None)
