"""An evaluation as one HTML file, with its plots as SVG and no script."""

import math
from collections.abc import Iterator
from html import escape
from pathlib import Path

from faam_review.formats.files.writing import write_text
from faam_review.formats.report.parts import COLOURS, Bars, Paragraph, Plot, ReportPart, Series, Table
from faam_review.formats.report.sections import Figures, sections

STYLE = """
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 1060px; margin: 2em auto; padding: 0 1em }
h2 { margin: 1.8em 0 .3em; border-bottom: 1px solid #8885 } p { margin: .4em 0; max-width: 52em }
.lead { font-size: 1.3em; font-weight: 600 } nav a { margin-right: 1.2em }
table { border-collapse: collapse; margin: 1.2em 0; min-width: 28em; font-variant-numeric: tabular-nums }
caption, figcaption { text-align: left; font-weight: 600 }
th, td { padding: .15em .8em; text-align: right; border-bottom: 1px solid #8883; overflow-wrap: anywhere }
tr > :first-child { text-align: left; padding-left: 0 }
figure { display: inline-block; vertical-align: top; width: 340px; margin: 1em .6em 0 0; break-inside: avoid }
svg { width: 100%; font-size: 11px; fill: currentColor } svg line { stroke: #8884 }
"""
WIDTH, HEIGHT, LEFT, TOP, RIGHT, BOTTOM = 340, 210, 50, 10, 326, 172


def _ticks(low: float, high: float) -> list[float]:
    unit = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * m for m in (1, 2, 5, 10) if (high - low) / (unit * m) <= 5)
    return [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _points(series: Series) -> list[tuple[float, float]]:
    if not series.is_histogram:
        return list(zip(series.x, series.y, strict=True))
    steps = [(x, y) for at, y in enumerate(series.y) for x in series.x[at : at + 2]]
    return [(series.x[0], 0), *steps, (series.x[-1], 0)]


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def _plot(plot: Plot) -> Iterator[str]:
    low, high = min(min(s.x) for s in plot.series), max(max(s.x) for s in plot.series)
    high, top = high if high > low else low + 1, max(max(s.y) for s in plot.series) or 1

    def place(x: float, y: float) -> tuple[float, float]:
        return LEFT + (x - low) / (high - low) * (RIGHT - LEFT), BOTTOM - y / top * (BOTTOM - TOP)

    yield f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(plot.title)}">'
    for tick in _ticks(0, top):
        y = place(low, tick)[1]
        yield f'<line x1="{LEFT}" x2="{RIGHT}" y1="{y:.1f}" y2="{y:.1f}"/>' + _text(LEFT - 5, y + 4, f"{tick:g}", "end")
    for tick in _ticks(low, high):
        yield _text(place(tick, 0)[0], BOTTOM + 15, f"{10**tick:,.0f}" if plot.logarithmic else f"{tick:.4g}")
    for at, series in enumerate(plot.series):
        points = " ".join("{:.1f},{:.1f}".format(*place(x, y)) for x, y in _points(series))
        fill = f'fill="{COLOURS[at]}" fill-opacity=".3"' if series.is_histogram else 'fill="none"'
        yield f'<polyline points="{points}" stroke="{COLOURS[at]}" stroke-width="1.5" {fill}/>'
        yield _text(RIGHT, TOP + 10 + 13 * at, series.name, "end", f'fill="{COLOURS[at]}"')
    yield _text((LEFT + RIGHT) / 2, HEIGHT - 6, plot.across)
    yield _text(-(TOP + BOTTOM) / 2, 11, plot.up, more='transform="rotate(-90)"') + "</svg>"


def _bars(bars: Bars) -> Iterator[str]:
    yield f'<svg viewBox="0 0 {WIDTH} {17 * len(bars.names) + 6}" role="img" aria-label="{escape(bars.title)}">'
    for at, (name, value) in enumerate(zip(bars.names, bars.values, strict=True)):
        length, y = 150 * max(value, 0) / max(*bars.values, 1e-9), 17 * at + 4
        yield f'<rect x="145" y="{y}" width="{length:.1f}" height="12" fill="{COLOURS[0]}"/>'
        yield _text(140, y + 10, name if len(name) < 24 else f"…{name[-22:]}", "end") + _text(
            149 + length, y + 10, f"{value:,}", "start"
        )
    yield "</svg>"


def _block(block: ReportPart) -> str:
    if isinstance(block, Paragraph):
        return f'<p class="{"lead" if block.lead else "plain"}">{escape(block.text)}</p>'
    if isinstance(block, Table):
        head = "".join(f"<th>{escape(name)}</th>" for name in block.head)
        rows = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in block.rows)
        return f"<table><caption>{escape(block.title)}</caption><tr>{head}</tr>{rows}</table>"
    drawing = "".join(_plot(block) if isinstance(block, Plot) else _bars(block))
    return f"<figure><figcaption>{escape(block.title)}</figcaption>{drawing}</figure>"


def write_report(path: Path, figures: Figures) -> None:
    title, parts = escape(f"Handwriting in {figures['project']}"), sections(figures)
    about = f"faam-review {figures['program_version']}, preset {figures['preset']}, {figures['svm']['kernel']} kernel"
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{title}</title><style>{STYLE}</style><h1>{title}</h1><p>{escape(about)}</p>",
        "<nav>" + "".join(f'<a href="#{name}">{name}</a>' for name in parts) + "</nav>",
    ]
    for name, blocks in parts.items():
        lines += [f'<h2 id="{name}">{name}</h2>', *map(_block, blocks)]
    write_text(path, "\n".join([*lines, "</html>\n"]))
