"""CSV with one row a mark, as Excel opens it rightly."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from faam_review.formats.annotations import DETAILS, Mark

COLUMNS = (
    "page", "volume", "page_status", "mark", "category", "origin", "x", "y", "width", "height", "pixels", *DETAILS,
    "colour", "score", "program_version", "model",
)  # fmt: skip


def mark_facts(mark: Mark) -> dict[str, Any]:
    box = mark.box
    return {
        "mark": mark.id or None, "category": mark.category, "origin": str(mark.origin), "x": box.x0, "y": box.y0,
        "width": box.width, "height": box.height, "pixels": mark.pixels.area if mark.pixels else None,
        **{name: getattr(mark, name) for name in (*DETAILS, "colour")},
        "score": None if mark.score is None else round(mark.score, 3),
    }  # fmt: skip


def _cell(value: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(value, str) and (
        value.lstrip()[:1] in tuple("=+-@\uff1d\uff0b\uff0d\uff20") or value[:1] in ("\t", "\r")
    )
    return f"'{value}" if risky else value


def csv_text(rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = COLUMNS) -> str:
    """With a byte-order mark, without which Excel does not take it for UTF-8."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns))
    writer.writeheader()
    writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)
    return "\ufeff" + text.getvalue()
