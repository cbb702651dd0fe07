"""What a catalogue holds, whatever its format."""

from dataclasses import dataclass
from typing import NamedTuple

WIDEST_PICTURE = 78.0
HIGHEST_PICTURE = 60.0
"""Millimetres: about half the width of a page's text, and a quarter of its height."""
MILLIMETRES_A_SPACE = 1.6
"""A little below that of most printed music, so that a usual bar fits."""
TRANSCRIPTION = "Transcription"
"""The name of the fact that is set in italics."""


class Plate(NamedTuple):
    """A mark in its bar, as a JPEG file."""

    jpeg: bytes
    width: float
    height: float
    """In staff spaces."""

    @property
    def millimetres(self) -> tuple[float, float]:
        """Its width and height on paper. All have one scale, but for those that would not fit."""
        scale = min(MILLIMETRES_A_SPACE, WIDEST_PICTURE / self.width, HIGHEST_PICTURE / self.height)
        return self.width * scale, self.height * scale


@dataclass(frozen=True)
class Entry:
    number: int
    citation: str
    """Within its volume."""
    facts: dict[str, str]
    """By name, those that are known."""
    plate: Plate | None
    """None if the scan could not be read."""


@dataclass(frozen=True)
class Chapter:
    """The entries of one volume."""

    title: str
    facts: dict[str, str]
    entries: list[Entry]


@dataclass(frozen=True)
class Catalogue:
    title: str
    preface: str
    chapters: list[Chapter]
    colophon: str
    """It names this program, by which a later export knows that it may replace the file."""
