"""The parts of a report, as the window and the HTML file both draw them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

COLOURS = ("#2a7de1", "#f0218c")
"""Of a plot's first and second series. Bars have the first."""


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: bool = False
    """Whether it is its section's main finding, which stands out."""


@dataclass(frozen=True)
class Table:
    title: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    links: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """By (row, column): what a click on that cell shows in the window."""


@dataclass(frozen=True)
class Series:
    """A curve or a histogram."""

    x: Sequence[float]
    """For a histogram, its edges: one more than `y`."""
    y: Sequence[float]
    name: str = ""

    @property
    def is_histogram(self) -> bool:
        return len(self.x) > len(self.y)


@dataclass(frozen=True)
class Plot:
    title: str
    across: str
    """The label of the x axis."""
    up: str
    """The label of the y axis."""
    series: Sequence[Series]
    logarithmic: bool = False
    """Whether `x` holds logarithms to base 10."""


@dataclass(frozen=True)
class Bars:
    title: str
    names: Sequence[str]
    values: Sequence[float]


ReportPart = Paragraph | Table | Plot | Bars
