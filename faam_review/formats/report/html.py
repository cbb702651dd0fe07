"""An evaluation as one HTML file, with its plots as SVG and no script."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from faam_review.formats.files.writing import write_text
from faam_review.formats.report.charts import bars_svg, plot_svg
from faam_review.formats.report.figures import Figures
from faam_review.formats.report.parts import Paragraph, Plot, ReportPart, Table
from faam_review.formats.report.sections import sections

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


def _row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _table(table: Table) -> str:
    head = _row(table.head, "th")
    body = "".join(_row(cells, "td") for cells in table.rows)
    return f"<table><caption>{escape(table.title)}</caption>{head}{body}</table>"


def _part(part: ReportPart) -> str:
    if isinstance(part, Paragraph):
        look = "lead" if part.lead else "plain"
        return f'<p class="{look}">{escape(part.text)}</p>'
    if isinstance(part, Table):
        return _table(part)
    chart = plot_svg(part) if isinstance(part, Plot) else bars_svg(part)
    return f"<figure><figcaption>{escape(part.title)}</figcaption>{chart}</figure>"


def write_report(path: Path, figures: Figures) -> None:
    title = escape(f"Handwriting in {figures['project']}")
    about = f"faam-review {figures['program_version']}, preset {figures['preset']}, {figures['svm']['kernel']} kernel"
    report = sections(figures)
    links = "".join(f'<a href="#{section}">{section}</a>' for section in report)
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
        f"<title>{title}</title><style>{STYLE}</style><h1>{title}</h1><p>{escape(about)}</p>",
        f"<nav>{links}</nav>",
    ]
    for section, parts in report.items():
        lines.append(f'<h2 id="{section}">{section}</h2>')
        lines.extend(map(_part, parts))
    lines.append("</html>\n")
    write_text(path, "\n".join(lines))
