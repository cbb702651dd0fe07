"""The SQLite file: transactions, and a journal of changed rows that gives undo across restarts."""

from __future__ import annotations

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError, cause
from faam_review.formats.files.writing import whole
from faam_review.project.store.errors import StoreError
from faam_review.project.store.schema import APPLICATION_ID, FORMAT_VERSION, SCHEMA, UPGRADES
from faam_review.project.store.steps import Step

Row = dict[str, Any]
UNDO_STEPS = 2000
PATIENCE = 10
"""Seconds to wait for another process that is writing."""
JOURNALLED = ("pages", "marks", "corrections", "settings")


def _quoted(name: str) -> str:
    """Names reach SQL from the journal, which is in a file that may come from anyone."""
    return '"' + name.replace('"', '""') + '"'


def _connect(path: Path | str) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=PATIENCE, isolation_level=None, check_same_thread=False)
    db.row_factory = sqlite3.Row
    db.execute("PRAGMA trusted_schema = OFF")
    return db


@dataclass
class Edit:
    """Changes rows inside a transaction, and notes each as (table, id, before, after)."""

    store: Store
    changes: list[tuple[str, int, Row | None, Row | None]] = field(default_factory=list)
    pages: set[int] = field(default_factory=set)

    def _row(self, table: str, row_id: int) -> Row:
        if table not in JOURNALLED:
            raise ReviewError(f"{self.store.path} has a damaged history.")
        rows = self.store.rows(f"SELECT * FROM {table} WHERE id = ?", row_id)
        if not rows:
            raise ReviewError(f"{self.store.path} no longer holds what this step would change.")
        if table != "settings":
            self.pages.add(rows[0]["id" if table == "pages" else "page"])
        return dict(rows[0])

    def insert(self, table: str, row: Row) -> int:
        row_id = self.store.insert(table, row)
        self.changes.append((table, row_id, None, self._row(table, row_id)))
        return row_id

    def update(self, table: str, row_id: int, values: Row) -> None:
        before = self._row(table, row_id)
        if changed := {k: v for k, v in values.items() if before[k] != v}:
            self.store.update(table, row_id, changed)
            self.changes.append((table, row_id, {k: before[k] for k in changed}, changed))

    def delete(self, table: str, row_id: int) -> None:
        self.changes.append((table, row_id, self._row(table, row_id), None))
        self.store.run(f"DELETE FROM {table} WHERE id = ?", row_id)

    def restamp(self) -> None:
        """A page's stamp tells the cache that its labels have changed."""
        for page in self.pages:
            self.store.run("UPDATE pages SET stamp = random() WHERE id = ?", page)


class Store:
    """One connection that any thread may use. It has a rollback journal, since WAL fails on network drives."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.last_step: Step | None = None
        self._lock = threading.RLock()
        self._refusal = ""
        self._refits_known = 0
        with self._guard("opened"):
            self._db = _connect(path)
        try:
            if self.rows("PRAGMA application_id")[0][0] != APPLICATION_ID or self.version < 1:
                raise ReviewError(f"{path} is not a faam-review project.")
            if self.version > FORMAT_VERSION:
                raise ReviewError(f"{path} was saved by a newer faam-review. Update the program to open it.")
        except ReviewError:
            self.close()
            raise

    @staticmethod
    def create(path: Path) -> None:
        with whole(path) as scratch:
            try:
                with closing(sqlite3.connect(scratch)) as db:
                    db.executescript(f"BEGIN; {SCHEMA} COMMIT;")
            except sqlite3.Error as error:
                raise OSError(error) from error

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextmanager
    def _guard(self, verb: str) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except sqlite3.Error as error:
                raise StoreError(self._refusal or f"{self.path} could not be {verb}: {cause(error)}.") from error

    @property
    def version(self) -> int:
        return int(self.rows("PRAGMA user_version")[0][0])

    def upgrade_tables(self) -> None:
        with self.transaction():
            for version in range(self.version, FORMAT_VERSION):
                for statement in UPGRADES[version]:
                    self.run(statement)
                self.run(f"PRAGMA user_version = {version + 1}")

    def _refits(self) -> int:
        return next((int(row[0]) for row in self.rows("SELECT value FROM facts WHERE key = 'refits'")), 0)

    def count_refit(self) -> None:
        """Note that pages have changed their size. Whoever else has the project open would draw at the old one."""
        self.run("INSERT OR REPLACE INTO facts VALUES ('refits', ?)", self._refits() + 1)

    def take_in_refits(self) -> None:
        """To be called before the pages are read afresh."""
        self._refits_known = self._refits()

    def check_writable(self) -> None:
        """Only a write tells, so one is tried and taken back."""
        with self._guard("saved"):
            self._db.execute("BEGIN IMMEDIATE")
            try:
                self._db.execute(f"PRAGMA user_version = {self.version}")
            finally:
                self._db.rollback()

    @contextmanager
    def changing_in_memory(self, refusal: str) -> Iterator[None]:
        """Go on with a copy in memory. It takes no change after this block, since none would be kept."""
        with self._guard("read"):
            copy = _connect(":memory:")
            self._db.backup(copy)
            self._db.close()
            self._db = copy
            try:
                yield
            finally:
                self._db.execute("PRAGMA query_only = ON")
                self._refusal = refusal

    def rows(self, sql: str, *values: Any) -> list[sqlite3.Row]:
        with self._guard("read"):
            return self._db.execute(sql, values).fetchall()

    def run(self, sql: str, *values: Any) -> int:
        with self._guard("saved"):
            return self._db.execute(sql, values).lastrowid or 0

    def insert(self, table: str, row: Row) -> int:
        names, slots = ", ".join(map(_quoted, row)), ", ".join("?" * len(row))
        return self.run(f"INSERT INTO {_quoted(table)} ({names}) VALUES ({slots})", *row.values())

    def update(self, table: str, row_id: int, values: Row) -> None:
        names = ", ".join(f"{_quoted(name)} = ?" for name in values)
        self.run(f"UPDATE {_quoted(table)} SET {names} WHERE id = ?", *values.values(), row_id)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._guard("saved"):
            if self._db.in_transaction:
                yield
                return
            self._db.execute("BEGIN IMMEDIATE")
            try:
                yield
                self._db.execute("COMMIT")
            finally:
                self._db.rollback()

    @contextmanager
    def edit(self, title: str, page: int | None = None) -> Iterator[Edit]:
        """One transaction, and one step to undo."""
        edit = Edit(self)
        with self.transaction():
            if self._refits() != self._refits_known:
                raise ReviewError(f"{self.path} has been updated by another run of the program. Open it again.")
            yield edit
            if edit.changes:
                edit.restamp()
                self.run("DELETE FROM history WHERE undone = 1")
                step = self.insert("history", {"title": title, "page": page, "changes": json.dumps(edit.changes)})
                self.run("DELETE FROM history WHERE id <= ?", step - UNDO_STEPS)
        self.last_step = Step(title, page, frozenset(edit.pages))

    def _next(self, columns: str, redo: bool) -> Sequence[sqlite3.Row]:
        order = "ASC" if redo else "DESC"
        return self.rows(f"SELECT {columns} FROM history WHERE undone = ? ORDER BY id {order} LIMIT 1", int(redo))

    def pending(self, redo: bool = False) -> str | None:
        """The title of the step that `travel` would take."""
        return next((row["title"] for row in self._next("title", redo)), None)

    def travel(self, redo: bool = False) -> Step | None:
        """Undo or redo one step."""
        edit = Edit(self)
        with self.transaction():
            for step in self._next("*", redo):
                changes = json.loads(step["changes"])
                for table, row_id, before, after in changes if redo else reversed(changes):
                    old, new = (before, after) if redo else (after, before)
                    if new is None:
                        edit.delete(table, row_id)
                    elif old is None:
                        edit.insert(table, new)
                    else:
                        edit.update(table, row_id, new)
                edit.restamp()
                self.update("history", step["id"], {"undone": int(not redo)})
                self.last_step = Step(step["title"], step["page"], frozenset(edit.pages))
                return self.last_step
        return None

    def copy_to(self, path: Path) -> None:
        """A consistent copy, made on a connection of its own so that edits need not wait for it."""
        with whole(path) as scratch:
            try:
                with (
                    closing(sqlite3.connect(self.path, timeout=PATIENCE)) as source,
                    closing(sqlite3.connect(scratch)) as target,
                ):
                    source.backup(target, pages=2000)
            except sqlite3.Error as error:
                raise OSError(error) from error
