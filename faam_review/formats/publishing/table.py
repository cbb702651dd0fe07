"""Tables with one row a mark, as CSV or as an Excel workbook."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import xlsxwriter

from faam_review.core.citing.citation import Citation
from faam_review.core.citing.description import FIELDS
from faam_review.core.errors import ReviewError
from faam_review.core.marks import DETAILS
from faam_review.formats.annotations.ground_truth import Cited
from faam_review.formats.files.markup import xml_safe

PLACE_COLUMNS = ("movement", "system", "staff", "side", "bar", "last_bar", "bar_in_system", "bar_status")
COLUMNS = (
    "page",
    "volume",
    "page_status",
    "mark",
    "category",
    "origin",
    "x",
    "y",
    "width",
    "height",
    "pixels",
    *DETAILS,
    "colour",
    "score",
    "program_version",
    "model",
    "number",
    "citation",
    "page_label",
    *PLACE_COLUMNS,
    "medium",
    *FIELDS,
)
"""New ones go at the end, since a user's formulas and scripts may count on the positions."""
FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
"""With their full-width forms."""
SCORE_DECIMALS = 3
MOST_MARKS = 1_048_575
"""The rows of an Excel sheet, less the heading."""
LONGEST_CELL = 32_767
"""Characters. Excel takes no more."""

Rows = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Dialect:
    """A CSV file cannot state these, so Excel takes them from the computer's regional settings."""

    separator: str
    decimal: str


COMMAS = Dialect(",", ".")
SEMICOLONS = Dialect(";", ",")


def _bar_cell(number: int, letter: str) -> int | str:
    """A number if it can be, so that a spreadsheet sorts by it."""
    return f"{number}{letter}" if letter else number


def _place_facts(citation: Citation) -> dict[str, Any]:
    """All count from 1."""
    facts: dict[str, Any] = dict.fromkeys(PLACE_COLUMNS)
    if place := citation.place:
        facts |= {"movement": citation.movement, "system": place.system + 1, "staff": place.staff + 1}
        facts |= {"side": str(place.side), "bar_in_system": place.bar + 1}
        first, last = citation.bars[0].number, citation.bars[-1].number
        if first and last:
            facts |= {"bar": _bar_cell(first.first, first.letter), "last_bar": _bar_cell(last.last, last.letter)}
            facts["bar_status"] = "confirmed" if citation.is_confirmed else "counted"
    return facts


def mark_facts(cited: Cited) -> dict[str, Any]:
    """Those of a row's `COLUMNS` that the mark itself can fill."""
    number, mark, citation = cited
    return {
        "mark": mark.id or None,
        "category": mark.category,
        "origin": str(mark.origin),
        "x": mark.box.x0,
        "y": mark.box.y0,
        "width": mark.box.width,
        "height": mark.box.height,
        "pixels": mark.pixels.area if mark.pixels else None,
        **{name: getattr(mark, name) for name in (*DETAILS, "colour")},
        "score": None if mark.score is None else round(mark.score, SCORE_DECIMALS),
        "number": number,
        "citation": citation.line,
        "page_label": citation.page,
        **_place_facts(citation),
        "medium": citation.medium,
        **(mark.credit.facts if mark.credit else {}),
    }


def _looks_like_a_formula(text: str) -> bool:
    return text.lstrip().startswith(FORMULA_SIGNS) or text.startswith(("\t", "\r"))


def _csv_cell(value: Any, dialect: Dialect) -> Any:
    if isinstance(value, float):
        return str(value).replace(".", dialect.decimal)
    if isinstance(value, str) and _looks_like_a_formula(value):
        # A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
        return f"'{value}"
    return value


def csv_text(rows: Rows, columns: Sequence[str] = COLUMNS, dialect: Dialect = COMMAS) -> str:
    """With a byte-order mark, without which Excel does not take it for UTF-8.

    There is no `sep=` line, since programs would take it for the heading.
    """
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, delimiter=dialect.separator)
    writer.writeheader()
    for row in rows:
        writer.writerow({name: _csv_cell(value, dialect) for name, value in row.items()})
    return "\ufeff" + text.getvalue()


def _write_row(sheet: Any, line: int, row: Mapping[str, Any], columns: Sequence[str], wrapped: Any) -> None:
    """Excel shows a line break only in a cell that has the format `wrapped`."""
    for column, name in enumerate(columns):
        value = row[name]
        if isinstance(value, int | float):
            sheet.write_number(line, column, value)
        elif value and len(value) > LONGEST_CELL:
            raise ReviewError(
                f"The {name} of a mark on {row['page']} is longer than the {LONGEST_CELL:,} characters "
                "that an Excel cell holds. Shorten it, or export the marks as CSV."
            )
        elif value:
            sheet.write_string(line, column, xml_safe(value), wrapped if "\n" in value else None)


def workbook(rows: Rows, columns: Sequence[str] = COLUMNS) -> bytes:
    """An .xlsx file. Its cells have types, so it opens alike everywhere, and the fingering 1-2 becomes no date."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"author": "faam-review"})  # By this, a later export knows that it may replace the file.
        sheet = book.add_worksheet("Marks")
        sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
        wrapped = book.add_format({"text_wrap": True})
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(rows, 1):
            if line > MOST_MARKS:
                raise ReviewError(f"An Excel sheet holds at most {MOST_MARKS:,} marks. Export them as CSV.")
            _write_row(sheet, line, row, columns, wrapped)
        sheet.autofit()
    return file.getvalue()
