"""The rows that a step changes, noted so that they can be changed back."""

import json
import sqlite3
from typing import NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row
from faam_review.project.store.database.schema import CITING_TABLES, PAGE_OF_ROW, UNDOABLE_TABLES
from faam_review.project.store.steps import Step


class Change(NamedTuple):
    """Of one row. It has no `before` if it was inserted, no `after` if deleted, and else only the changed columns."""

    table: str
    row_id: int
    before: Row | None
    after: Row | None

    @property
    def inverse(self) -> "Change":
        return self._replace(before=self.after, after=self.before)


def changes_of(step: sqlite3.Row) -> list[Change]:
    """Those in a row of the table `history`, in the order in which they were made."""
    return [Change(*change) for change in json.loads(step["changes"])]


class Recorder:
    """Changes rows inside a transaction, and notes each change and the pages that it touched."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.changes: list[Change] = []
        self.pages: set[int] = set()

    def _touch(self, table: str, row_id: int) -> Row:
        """Note the row's page, and return the row as it stands."""
        if table not in UNDOABLE_TABLES:
            raise ReviewError(f"{self._database.path} has a damaged history.")
        rows = self._database.rows(f"SELECT * FROM {table} WHERE id = ?", row_id)
        if not rows:
            raise ReviewError(f"{self._database.path} no longer holds what this step would change.")
        row = dict(rows[0])
        if table in PAGE_OF_ROW:
            self.pages.add(row[PAGE_OF_ROW[table]])
        return row

    def insert(self, table: str, row: Row) -> int:
        row_id = self._database.insert(table, row)
        self.changes.append(Change(table, row_id, None, self._touch(table, row_id)))
        return row_id

    def update(self, table: str, row_id: int, values: Row) -> None:
        row = self._touch(table, row_id)
        after = {name: value for name, value in values.items() if row[name] != value}
        if after:
            before = {name: row[name] for name in after}
            self._database.update(table, row_id, after)
            self.changes.append(Change(table, row_id, before, after))

    def delete(self, table: str, row_id: int) -> None:
        self.changes.append(Change(table, row_id, self._touch(table, row_id), None))
        self._database.run(f"DELETE FROM {table} WHERE id = ?", row_id)

    def put(self, table: str, column: str, key: object, values: Row | None) -> None:
        """Insert or update the one row that has `key` in `column`. With None, delete it if it is there."""
        row_id = self._database.value(f"SELECT id FROM {table} WHERE {column} = ?", key)
        if row_id is None:
            if values is not None:
                self.insert(table, {column: key, **values})
        elif values is None:
            self.delete(table, row_id)
        else:
            self.update(table, row_id, values)

    def step(self, title: str, page_id: int | None) -> Step:
        renumbers = any(change.table in (*CITING_TABLES, "settings") for change in self.changes)
        is_merge = page_id is None and any(change.table == "statements" for change in self.changes)
        return Step(title, page_id, frozenset(self.pages), renumbers, is_merge)

    def replay(self, change: Change) -> None:
        if change.after is None:
            self.delete(change.table, change.row_id)
        elif change.before is None and change.table in CITING_TABLES:
            # An import, which is outside undo, may have filled the gap since.
            column = "name" if change.table == "volumes" else "id"
            self.put(change.table, column, change.after[column], None)
            self.insert(change.table, change.after)
        elif change.before is None:
            self.insert(change.table, change.after)
        else:
            self.update(change.table, change.row_id, change.after)

    def restamp_pages(self) -> None:
        for page_id in self.pages:
            self._database.restamp(page_id)
