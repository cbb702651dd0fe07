"""The tables of statements and subjects."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from itertools import count

from faam_review.core.work.keys import Key, shape_name
from faam_review.core.work.statements import Ledger, Signature, Statement
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row
from faam_review.project.store.work.values import SUBJECT_OF_TABLE, Holder, shape_of

RowKey = tuple[str, int]
"""A table, and an id in it."""


def statement_of(row: sqlite3.Row) -> Statement:
    key = Key(row["subject"], row["aspect"])
    signature = Signature(row["author"], row["time"])
    return Statement(
        row["name"], key, json.loads(row["value"]), tuple(row["replaces"].split()), signature, row["turns"]
    )


def statement_row(statement: Statement, holder: Holder) -> Row:
    return {
        "holder": holder,
        "name": statement.id,
        "subject": statement.key.subject,
        "aspect": statement.key.aspect,
        "value": json.dumps(statement.value),
        "replaces": " ".join(statement.replaces),
        "author": statement.signature.by,
        "time": statement.signature.at,
        "turns": statement.turns,
    }


def ledger_on(database: Database, holder: Holder, subject: str) -> Ledger:
    """Just the statements on one subject."""
    rows = database.rows("SELECT * FROM statements WHERE holder = ? AND subject = ? ORDER BY id", holder, subject)
    return Ledger(map(statement_of, rows))


def is_in_dispute(database: Database, holder: Holder) -> bool:
    return bool(database.rows("SELECT 1 FROM rivals WHERE holder = ?", holder))


def subject_names(table: str, row: Row) -> Iterator[str]:
    """What a mark or correction may be called, the best first.

    The name comes from its first shape, so two people who import one box, or accept one prediction, mean one mark.
    """
    name = f"{SUBJECT_OF_TABLE[table]} {shape_name(shape_of(table, row))}"
    return (f"{name}-{repeat}" if repeat else name for repeat in count())


def name_row(database: Database, table: str, page_id: int, row_id: int, subject: str) -> None:
    """Outside undo: no id is used twice, so a row that undo brings back is still called the same."""
    database.run("INSERT OR REPLACE INTO subjects VALUES (?, ?, ?, ?)", page_id, table, row_id, subject)


def _is_taken(database: Database, table: str, page_id: int, subject: str, lingering: Collection[RowKey]) -> bool:
    ids = database.column("SELECT row FROM subjects WHERE page = ? AND subject = ?", page_id, subject)
    return any((table, one) in lingering or database.rows(f"SELECT 1 FROM {table} WHERE id = ?", one) for one in ids)


def subject_of(database: Database, table: str, row: Row, lingering: Collection[RowKey]) -> str:
    """A row is named when it is first met. `lingering` are rows that count as there, though they have been deleted."""
    page_id = row["page"]
    sql = "SELECT subject FROM subjects WHERE page = ? AND source = ? AND row = ?"
    subject = database.value(sql, page_id, table, row["id"])
    if subject is None:
        subject = next(
            one for one in subject_names(table, row) if not _is_taken(database, table, page_id, one, lingering)
        )
        name_row(database, table, page_id, row["id"], subject)
    return str(subject)
