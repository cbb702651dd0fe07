"""The table of marks, in an Excel that expects commas and in one that expects semicolons."""

import csv

import openpyxl
import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from faam_review.formats.publishing.table import COLUMNS, LONGEST_CELL, SEMICOLONS
from faam_review.project.jobs.exporting.formats import Options, export
from faam_review.project.review import mark_edits

WORDS = {"kind": "=1+1", "hand": "Fauré; Ysaÿe, 1.5", "transcription": "1-2", "note": 'più "f"\nsubito'}


def rows_of(file, separator):
    with file.open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines, delimiter=separator))


def describe_first_mark(project, words):
    mark = project.marks(project.pages()[0])[0]
    mark_edits.describe(project, [mark.id], words)
    return mark


@pytest.mark.parametrize(("name", "out", "table"), [("csv", "t.csv", "t.csv"), ("crops", "c", "c/crops.csv")])
def test_semicolons_come_with_decimal_commas_and_change_no_text(project, tmp_path, name, out, table):
    mark = describe_first_mark(project, WORDS)
    export(project, name, tmp_path / out, Options(predictions=True))
    commas = rows_of(tmp_path / table, ",")
    export(project, name, tmp_path / out, Options(predictions=True, dialect=SEMICOLONS))
    semicolons = rows_of(tmp_path / table, ";")

    assert (tmp_path / table).read_bytes().startswith(b"\xef\xbb\xbf")
    assert [row["hand"] for row in commas if row["mark"] == str(mark.id)] == [WORDS["hand"]]
    assert "." in commas[-1]["score"]
    assert semicolons == [row | {"score": row["score"].replace(".", ",")} for row in commas]


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(project, tmp_path):
    export(project, "xlsx", tmp_path / "t.xlsx")
    mark = describe_first_mark(project, WORDS)
    export(project, "xlsx", tmp_path / "t.xlsx", Options(predictions=True))
    heading, *rows, last = openpyxl.load_workbook(tmp_path / "t.xlsx").active.rows
    (described,) = (row for row in rows if row[COLUMNS.index("mark")].value == mark.id)
    cells = dict(zip(COLUMNS, described, strict=True))

    assert tuple(cell.value for cell in heading) == COLUMNS
    assert {name: cells[name].value for name in WORDS} == WORDS
    assert {cells[name].data_type for name in WORDS} == {"s"}
    assert cells["note"].alignment.wrap_text
    assert cells["x"].value == mark.box.x0
    assert last[COLUMNS.index("score")].data_type == "n"


def test_a_note_too_long_for_a_cell_is_not_cut_in_silence(project, tmp_path):
    describe_first_mark(project, {"note": "x" * (LONGEST_CELL + 1)})
    with pytest.raises(ReviewError, match=r"note of a mark on simulated-1\.jpg"):
        export(project, "xlsx", tmp_path / "t.xlsx")


@pytest.fixture
def set_region():
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


@pytest.mark.parametrize(
    ("region", "overruled", "separator"),
    [("nl_BE", False, ";"), ("en_GB", False, ","), ("de_DE", True, ","), ("en_US", True, ";")],
)
def test_the_window_follows_the_region(at_work, set_region, tmp_path, monkeypatch, region, overruled, separator):
    set_region(region)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "t.csv"), ""))
    at_work.key("Ctrl+E")
    at_work.choose(at_work.dialog.format, "CSV")
    if overruled:
        at_work.press("Semicolons", at_work.dialog)
    at_work.answer("Export")
    at_work.settle()
    assert tuple(rows_of(tmp_path / "t.csv", separator)[0]) == COLUMNS
