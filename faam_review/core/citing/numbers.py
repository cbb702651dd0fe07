"""Bar numbers: those that the user has typed, and those that are counted on from them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

from faam_review.core.errors import ReviewError

TYPED = re.compile(r"([0-9]{1,5})\s*(?:([a-z])|[-–]\s*([0-9]{1,5}))?")


class Number(NamedTuple):
    """Of one bar as it is drawn. A pick-up is 0."""

    first: int
    last: int
    """Higher than `first` for a long rest."""
    letter: str = ""
    """Tells a first ending from a second."""

    def __str__(self) -> str:
        return f"{self.first}{self.letter}" if self.first == self.last else f"{self.first}–{self.last}"

    @property
    def next(self) -> Number:
        return Number(self.last + 1, self.last + 1)

    @property
    def previous(self) -> Number:
        return Number(self.first - 1, self.first - 1)

    @staticmethod
    def parse(typed: str) -> Number:
        """The reverse of `str`."""
        found = TYPED.fullmatch(typed.strip().lower())
        if found is None or int(found[3] or found[1]) < int(found[1]):
            raise ReviewError("Type a number such as 37, 0 for a pick-up, 12-19 for a long rest, or 37b.")
        return Number(int(found[1]), int(found[3] or found[1]), found[2] or "")


class Movement(NamedTuple):
    ordinal: int = 0
    """How many have been begun in the volume so far. It is 0 for the music before the first title."""
    title: str = ""


class Count(NamedTuple):
    """How the numbering stands between two bars."""

    next: Number | None = Number(1, 1)
    """None after a page whose bars have not been found, until a number is typed."""
    movement: Movement = Movement()


@dataclass(frozen=True)
class Bar:
    system: int
    index: int
    """Both from 0: within the page, and within the system."""
    number: Number | None
    """None while it depends on a page whose bars have not been found."""
    movement: Movement
    is_confirmed: bool = False
    """Whether the user has typed or confirmed the number. Otherwise it is only counted."""
    is_typed: bool = False
    begins_movement: bool = False
    counted: Number | None = None
    """What follows from the bar before. A typed number may differ."""
    is_short: bool = False
    """Whether it is drawn too narrow for a full bar."""
    is_second_part: bool = False
    """Whether the user has said that it is the rest of the bar before, whose number it then shares."""

    @property
    def is_doubtful(self) -> bool:
        """Whether it is counted as a full bar, though it is short and nobody has checked it."""
        return self.is_short and self.number is not None and not (self.is_confirmed or self.is_second_part)

    @property
    def opens_the_count(self) -> bool:
        return self.counted == Number(1, 1) and not self.is_second_part

    @property
    def jumps(self) -> bool:
        """Whether a typed number is not the counted one, with no reason such as a new movement or a second ending."""
        if not self.number or not self.counted or self.number.first == self.counted.first:
            return False
        return not (self.begins_movement or self.number.letter or self.opens_the_count)
