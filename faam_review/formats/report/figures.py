"""An evaluation's figures, and the ways of showing them that several sections share."""

from collections.abc import Mapping
from typing import Any

from faam_review.formats.report.parts import Plot, Series, Table

Figures = Mapping[str, Any]
"""What `evaluate --json` writes, or any object within it."""

CLASSES = ("print", "handwriting")
MOST_BARS = 12
"""In one chart."""
STATISTICS = {"mean": "Mean", "median": "Median", "std": "Deviation", "min": "Least", "max": "Most"}
"""The keys of a spread, and their headings."""


def number(value: float | None, form: str = ".3f") -> str:
    """A dash stands for a figure that could not be measured."""
    return "–" if value is None else format(value, form)


def scores(tally: Figures) -> list[str]:
    """The cells for precision, recall and F1."""
    return [number(tally["precision"]), number(tally["recall"]), number(tally["f1"])]


def spreads(title: str, *quantities: tuple[str, Figures | None, str]) -> Table:
    """A row for each quantity that was measured, from its name, its spread and the format of its numbers."""
    rows = []
    for name, spread, form in quantities:
        if spread:
            cells = [format(spread[statistic], form) for statistic in STATISTICS]
            rows.append([name, *cells])
    return Table(title, ("", *STATISTICS.values()), rows)


def histogram(title: str, across: str, up: str, bins: Figures, logarithmic: bool = False) -> Plot:
    return Plot(title, across, up, [Series(bins["edges"], bins["counts"])], logarithmic)
