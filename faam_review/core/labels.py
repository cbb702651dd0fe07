"""What ink is, who says so, and all that people have said of a page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

from faam_review.core.pixels import Pixels


class Label(IntEnum):
    """The numbers are stored in projects."""

    UNKNOWN = 0
    PRINT = 1
    HANDWRITING = 2
    STAIN = 3
    LEFT_OUT = 4

    def __str__(self) -> str:
        return ("unknown", "print", "handwriting", "stain or noise", "left out of training")[self]


class Source(IntEnum):
    """Where a label comes from. A higher one overrules a lower."""

    MODEL = 0
    TRUTH = 1
    CORRECTION = 2

    def __str__(self) -> str:
        return ("the model", "the ground truth", "your correction")[self]


@dataclass(frozen=True)
class Truth:
    """What people have said about a page, all as pixels, so that it holds under any settings."""

    rough: Sequence[Pixels] = ()
    """Boxes and polygons with handwriting somewhere in them."""
    exact: Pixels = field(default_factory=Pixels)
    """Imported masks of handwriting."""
    corrections: Mapping[Label, Pixels] = field(default_factory=dict)
    unsure: Pixels = field(default_factory=Pixels)
    """What the ground truth calls neither handwriting nor print."""
    complete: bool = False
    """Whether everything else is print. Otherwise it is unknown."""

    @cached_property
    def corrected(self) -> Pixels:
        """All corrections, whatever their label."""
        return Pixels.union(self.corrections.values())

    @cached_property
    def regions(self) -> Pixels:
        """All that the rough marks cover."""
        return Pixels.union(self.rough)
