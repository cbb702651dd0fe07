"""Turn the rows that a step has changed into statements."""

import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from faam_review.core.work.keys import Key, meaning_of
from faam_review.core.work.statements import Ledger, Signature, Statement
from faam_review.project.store.database.changes import Change, changes_of
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import AMONG, Row
from faam_review.project.store.database.schema import UNDOABLE_TABLES
from faam_review.project.store.work.tables import RowKey, is_in_dispute, ledger_on, statement_row, subject_of
from faam_review.project.store.work.values import SUBJECT_OF_TABLE, Holder, ink_values, plain_values

Rows = dict[RowKey, Row | None]
"""Whole rows. None for one that is not there."""
Values = dict[tuple[Holder, Key], Any]


class _Rewinding:
    """A change holds only the columns that it changed, so whole rows are found by going back from the present."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._rows: Rows = {}

    def _row(self, table: str, row_id: int) -> Row | None:
        if (table, row_id) not in self._rows and table in UNDOABLE_TABLES:
            rows = self._database.rows(f"SELECT * FROM {table} WHERE id = ?", row_id)
            self._rows[table, row_id] = dict(rows[0]) if rows else None
        return self._rows.get((table, row_id))

    def past(self, changes: Sequence[Change]) -> tuple[Rows, Rows]:
        """The rows of a step, before and after it. The latest step must come first."""
        after = {(one.table, one.row_id): self._row(one.table, one.row_id) for one in changes}
        before = dict(after)
        for table, row_id, was, became in reversed(changes):
            row = before[table, row_id]
            is_update = was is not None and became is not None
            before[table, row_id] = (row and row | (was or {})) if is_update else was
        self._rows |= before
        return before, after


def _values(database: Database, rows: Rows, lingering: Collection[RowKey]) -> Values:
    found: Values = {}
    for (table, _), row in rows.items():
        if row is None:
            continue
        if table in SUBJECT_OF_TABLE:
            values = ink_values(table, row, subject_of(database, table, row, lingering))
        else:
            values = plain_values(table, row)
        found |= {(holder, key): value for holder, key, value in values}
    return found


def _differences(before: Values, after: Values) -> Iterable[tuple[Holder, Key, Any, Any]]:
    for holder, key in before | after:
        was, now = before.get((holder, key)), after.get((holder, key))
        if was != now and (was is None or now is None or meaning_of(key, was) != meaning_of(key, now)):
            yield holder, key, was, now


def _state(database: Database, before: Values, after: Values, signature: Signature, step_id: int = 0) -> list[int]:
    """Returns the ids of the rows of the statements that the step has made."""
    ledgers: dict[tuple[Holder, str], Ledger] = {}
    disputed: dict[Holder, bool] = {}
    made = []
    for holder, key, was, now in _differences(before, after):
        if (holder, key.subject) not in ledgers:
            ledgers[holder, key.subject] = ledger_on(database, holder, key.subject)
        if holder not in disputed:
            disputed[holder] = is_in_dispute(database, holder)
        ledger = ledgers[holder, key.subject]
        known = set(ledger.by_id)
        earlier = ledger.account_for(key, was, disputed[holder])
        if earlier and earlier.id not in known:
            database.insert("statements", statement_row(earlier, holder))
        replaced = ledger.overruled_by_leaving(key, meaning_of(key, was))
        if signature.at:
            statement = Statement.new(key, now, replaced, signature)
        else:  # A step from before statements were kept may be in several copies of its project.
            statement = Statement.derived(key, now, replaced, source=f"step {step_id}")
        if statement.id not in known:
            made.append(database.insert("statements", statement_row(statement, holder)))
    return made


def tell(database: Database, changes: Sequence[Change], signature: Signature) -> list[int]:
    """For the step that has just been taken. Returns the ids of the rows of its statements."""
    before, after = _Rewinding(database).past(changes)
    was = _values(database, before, lingering={key for key, row in before.items() if row})
    return _state(database, was, _values(database, after, lingering=()), signature)


def forget_pages(database: Database, page_ids: Collection[int]) -> None:
    for table, column in (("statements", "holder"), ("rivals", "holder"), ("subjects", "page"), ("contents", "id")):
        database.run(f"DELETE FROM {table} WHERE {column} {AMONG}", json.dumps(list(page_ids)))


def _is_on(page_ids: Collection[int], table: str, row: Row | None) -> bool:
    if row is None:
        return False
    if table in SUBJECT_OF_TABLE:
        return row["page"] in page_ids
    return any(value.holder in page_ids for value in plain_values(table, row))


def tell_history(database: Database, page_ids: Collection[int] | None = None) -> None:
    """Make the statements of every step that can be undone: for all pages and volumes, or for some pages afresh.

    So two copies of a project from before statements were kept still know what they have in common.
    """
    steps = database.rows("SELECT * FROM history WHERE undone = 0 ORDER BY id DESC")
    rewinding = _Rewinding(database)
    told = [(step, *rewinding.past(changes_of(step))) for step in steps]
    lingering = {key for _, _, after in told for key, row in after.items() if row is None}
    for step, before, after in reversed(told):
        gone = {key for key, row in after.items() if row is None}
        if page_ids is not None:
            before, after = (
                {key: row for key, row in rows.items() if _is_on(page_ids, key[0], row)} for rows in (before, after)
            )
        was = _values(database, before, lingering)
        lingering -= gone
        now = _values(database, after, lingering)
        made = _state(database, was, now, Signature(step["author"], step["time"]), step["id"])
        database.update("history", step["id"], {"said": json.dumps(json.loads(step["said"] or "[]") + made)})
