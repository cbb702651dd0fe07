"""A mark as an article names it: "p. 4, system 2, bar 37: ritard. in blue pencil"."""

from __future__ import annotations

from dataclasses import dataclass

from faam_review.core.citing.description import listed
from faam_review.core.citing.numbers import Bar
from faam_review.core.systems import Place, Side

STAFF_NAMES = {1: ("the staff",), 2: ("the upper staff", "the lower staff")}
"""By how many a system has. More are numbered."""


def bars_in_words(first: Bar, last: Bar) -> str:
    """Such as "bars 37–38". A number that is not known is never guessed: then the bars are told within their system."""
    if first.number and last.number and first.movement == last.movement:
        if first.number == last.number and first.number.first == first.number.last:
            return f"bar {first.number}" if first.number.first else "upbeat to bar 1"
        if first.number.last == 0 < last.number.first:
            return f"{'bar ' if last.number.last == 1 else 'bars 1–'}{last.number.last}{last.number.letter} with upbeat"
        if first.number == last.number or first.number.last <= last.number.first:
            return f"bars {first.number.first}{first.number.letter}–{last.number.last}{last.number.letter}"
    if first == last:
        return f"{_ordinal(first.index + 1)} bar of the system"
    return f"{_ordinal(first.index + 1)} to {_ordinal(last.index + 1)} bar of the system"


def staff_in_words(side: Side, staff: int, staves: int) -> str:
    names = STAFF_NAMES.get(staves)
    return f"{side} {names[staff]}" if names else f"{side} staff {staff + 1}"


def _ordinal(number: int) -> str:
    is_teen = number % 100 in (11, 12, 13)
    return f"{number}{'th' if is_teen else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


@dataclass(frozen=True)
class Citation:
    """In parts, for those who set them in type. Any but `page` may be empty."""

    source: str
    page: str
    is_labelled: bool
    """Whether the user has named the page. Otherwise its number is only that of its scan."""
    place: Place | None
    """None for a mark that is cited by its page alone."""
    bars: tuple[Bar, ...]
    """From the first to the last of `place`."""
    staves: int
    """How many its system has."""
    transcription: str
    """On one line. It is set in italics."""
    kind: str
    medium: str
    hand: str

    @property
    def movement(self) -> str:
        return self.bars[0].movement.title if self.bars else ""

    @property
    def is_numbered(self) -> bool:
        return bool(self.bars) and all(bar.number for bar in self.bars)

    @property
    def is_confirmed(self) -> bool:
        """Whether the user has confirmed its bar numbers."""
        return bool(self.bars) and all(bar.is_confirmed for bar in self.bars)

    @property
    def bar(self) -> str:
        """Such as "bar 37"."""
        return bars_in_words(self.bars[0], self.bars[-1]) if self.bars else ""

    @property
    def system_and_bar(self) -> str:
        """Such as "system 2, bar 37"."""
        return f"system {self.place.system + 1}, {self.bar}" if self.place else ""

    @property
    def staff(self) -> str:
        """Such as "above the upper staff"."""
        return staff_in_words(self.place.side, self.place.staff, self.staves) if self.place else ""

    @property
    def where(self) -> str:
        """Such as "p. 4, Adagio, system 2, bar 37"."""
        return listed(self.page, self.movement, self.system_and_bar)

    @property
    def after_transcription(self) -> str:
        """The end of `what`, with its leading space or comma. Without a transcription it is all of it."""
        subject = "" if self.transcription else self.kind or "mark"
        return subject + (f" in {self.medium}" if self.medium else "") + (f" ({self.hand})" if self.hand else "")

    @property
    def what(self) -> str:
        """Such as "ritard. in blue pencil (Ysaÿe)"."""
        return self.transcription + self.after_transcription

    @property
    def line(self) -> str:
        return f"{self.where}: {self.what}"
