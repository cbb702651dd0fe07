"""A report's plots and bars as SVG. Lengths are in the units of the drawing, from its top left corner."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from faam_review.formats.report.parts import COLOURS, Bars, Plot, Series

WIDTH = 340
PLOT_HEIGHT = 210

# The edges of the area between a plot's axes.
LEFT = 50
TOP = 10
RIGHT = 326
BOTTOM = 172

MOST_STEPS = 5
"""Between the ticks of an axis."""
LEGEND_SPACING = 13

BAR_LEFT = 145
BAR_THICKNESS = 12
BAR_SPACING = 17
LONGEST_BAR = 150
LONGEST_NAME = 23
"""Characters that fit to the left of a bar."""

HAIR = 1e-9
"""Keeps a tick at the very end of an axis from being rounded away, and bars of 0 from dividing by 0."""


@dataclass(frozen=True)
class _Axes:
    """The values that a plot spans. Upwards it starts at 0."""

    least_x: float
    most_x: float
    most_y: float

    @staticmethod
    def of(plot: Plot) -> "_Axes":
        least_x = min(min(series.x) for series in plot.series)
        most_x = max(max(series.x) for series in plot.series)
        most_y = max(max(series.y) for series in plot.series)
        return _Axes(least_x, most_x if most_x > least_x else least_x + 1, most_y or 1)

    def across(self, x: float) -> float:
        return LEFT + (x - self.least_x) / (self.most_x - self.least_x) * (RIGHT - LEFT)

    def down(self, y: float) -> float:
        return BOTTOM - y / self.most_y * (BOTTOM - TOP)


def _opening(title: str, height: int) -> str:
    return f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{escape(title)}">'


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def _ticks(low: float, high: float) -> list[float]:
    """Round values, a step of 1, 2 or 5 times a power of ten apart."""
    span = high - low
    unit = 10 ** math.floor(math.log10(span / (MOST_STEPS - 1)))
    steps = [unit * factor for factor in (1, 2, 5, 10)]
    step = next(step for step in steps if span / step <= MOST_STEPS)
    first = math.ceil(low / step - HAIR)
    last = math.floor(high / step + HAIR)
    return [count * step for count in range(first, last + 1)]


def _scales(axes: _Axes, logarithmic: bool) -> Iterator[str]:
    for tick in _ticks(0, axes.most_y):
        y = axes.down(tick)
        yield f'<line x1="{LEFT}" x2="{RIGHT}" y1="{y:.1f}" y2="{y:.1f}"/>'
        yield _text(LEFT - 5, y + 4, f"{tick:g}", "end")
    for tick in _ticks(axes.least_x, axes.most_x):
        label = f"{10**tick:,.0f}" if logarithmic else f"{tick:.4g}"
        yield _text(axes.across(tick), BOTTOM + 15, label)


def _points(series: Series) -> list[tuple[float, float]]:
    """A curve's own points, or the outline of a histogram's steps."""
    if not series.is_histogram:
        return list(zip(series.x, series.y, strict=True))
    points = [(series.x[0], 0.0)]
    for index, count in enumerate(series.y):
        points.append((series.x[index], count))
        points.append((series.x[index + 1], count))
    points.append((series.x[-1], 0.0))
    return points


def _curve(series: Series, axes: _Axes, colour: str) -> str:
    points = " ".join(f"{axes.across(x):.1f},{axes.down(y):.1f}" for x, y in _points(series))
    fill = f'fill="{colour}" fill-opacity=".3"' if series.is_histogram else 'fill="none"'
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="1.5" {fill}/>'


def plot_svg(plot: Plot) -> str:
    axes = _Axes.of(plot)
    elements = [_opening(plot.title, PLOT_HEIGHT), *_scales(axes, plot.logarithmic)]
    for index, series in enumerate(plot.series):
        colour = COLOURS[index]
        elements.append(_curve(series, axes, colour))
        elements.append(_text(RIGHT, TOP + 10 + LEGEND_SPACING * index, series.name, "end", f'fill="{colour}"'))
    elements.append(_text((LEFT + RIGHT) / 2, PLOT_HEIGHT - 6, plot.across))
    elements.append(_text(-(TOP + BOTTOM) / 2, 11, plot.up, more='transform="rotate(-90)"'))
    return "".join(elements) + "</svg>"


def _shortened(name: str) -> str:
    if len(name) <= LONGEST_NAME:
        return name
    return "…" + name[-(LONGEST_NAME - 1) :]


def bars_svg(bars: Bars) -> str:
    largest = max([*bars.values, HAIR])
    elements = [_opening(bars.title, BAR_SPACING * len(bars.names) + 6)]
    for index, (name, value) in enumerate(zip(bars.names, bars.values, strict=True)):
        length = LONGEST_BAR * max(value, 0) / largest
        top = BAR_SPACING * index + 4
        baseline = top + 10
        elements += [
            f'<rect x="{BAR_LEFT}" y="{top}" width="{length:.1f}" height="{BAR_THICKNESS}" fill="{COLOURS[0]}"/>',
            _text(BAR_LEFT - 5, baseline, _shortened(name), "end"),
            _text(BAR_LEFT + 4 + length, baseline, f"{value:,}", "start"),
        ]
    return "".join(elements) + "</svg>"
