"""The connection to the SQLite file: statements, transactions and copies."""

import os
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from faam_review.core.errors import ReviewError, cause
from faam_review.formats.files.writing import whole
from faam_review.project.store.database.rows import Row
from faam_review.project.store.database.schema import APPLICATION_ID, FORMAT_VERSION, SCHEMA
from faam_review.project.store.errors import StoreError

PATIENCE = 10
"""Seconds to wait for another process that is writing."""
COPIED_AT_ONCE = 2000
"""Of SQLite's blocks. Between two such parts of a copy, an edit can be saved."""


def _quoted(name: str) -> str:
    """Names reach SQL from the history, which is in a file that may come from anyone."""
    return '"' + name.replace('"', '""') + '"'


def _connect(path: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=PATIENCE, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    connection.execute("PRAGMA trusted_schema = OFF")
    return connection


def _copy_in_memory(path: Path) -> sqlite3.Connection:
    # With an empty authority, since SQLite refuses the server's name that the URI of a Windows share would have there.
    address = "file://" + re.sub("^(?!/)", "/", quote(os.fsencode(path.as_posix()), safe="/:"))
    copy = _connect(":memory:")
    with closing(sqlite3.connect(f"{address}?mode=ro", timeout=PATIENCE, uri=True)) as source:
        source.backup(copy)
    return copy


@contextmanager
def _new_file(path: Path) -> Iterator[sqlite3.Connection]:
    """An empty database, which appears at `path` only once it is whole."""
    with whole(path) as scratch:
        try:
            with closing(sqlite3.connect(scratch)) as connection:
                yield connection
        except sqlite3.Error as error:
            raise OSError(error) from error


class Database:
    """One connection that any thread may use. It has a rollback journal, since WAL fails on network drives."""

    def __init__(self, path: Path, as_copy: bool = False) -> None:
        """With `as_copy`, the file is only read, and all changes go to a copy in memory."""
        self.path = path
        self.is_copy = as_copy
        self._lock = threading.RLock()
        self._refusal = ""
        with self._locked("opened"):
            self._connection = _copy_in_memory(path) if as_copy else _connect(path)
        try:
            self._check_format()
        except ReviewError:
            self.close()
            raise

    def _check_format(self) -> None:
        if self.value("PRAGMA application_id") != APPLICATION_ID or self.version < 1:
            raise ReviewError(f"{self.path} is not a faam-review project.")
        if self.version > FORMAT_VERSION:
            raise ReviewError(f"{self.path} was saved by a newer faam-review. Update the program to open it.")

    @staticmethod
    def create(path: Path) -> None:
        with _new_file(path) as connection:
            connection.executescript(f"BEGIN; {SCHEMA} COMMIT;")

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def _locked(self, verb: str) -> Iterator[None]:
        """Keep other threads out, and word SQLite's errors for the user. `verb` follows "could not be"."""
        with self._lock:
            try:
                yield
            except sqlite3.Error as error:
                raise StoreError(self._refusal or f"{self.path} could not be {verb}: {cause(error)}.") from error

    def rows(self, sql: str, *values: Any) -> list[sqlite3.Row]:
        with self._locked("read"):
            return self._connection.execute(sql, values).fetchall()

    def column(self, sql: str, *values: Any) -> list[Any]:
        """The first value of each row."""
        return [row[0] for row in self.rows(sql, *values)]

    def value(self, sql: str, *values: Any) -> Any:
        """The first value of the first row, or None if there is no row."""
        return next(iter(self.column(sql, *values)), None)

    def run(self, sql: str, *values: Any) -> int:
        """Run a statement that writes. Returns the id of the row that was last inserted."""
        with self._locked("saved"):
            return self._connection.execute(sql, values).lastrowid or 0

    def insert(self, table: str, row: Row) -> int:
        """Returns the new row's id."""
        names = ", ".join(map(_quoted, row))
        slots = ", ".join("?" * len(row))
        return self.run(f"INSERT INTO {_quoted(table)} ({names}) VALUES ({slots})", *row.values())

    def update(self, table: str, row_id: int, values: Row) -> None:
        names = ", ".join(f"{_quoted(name)} = ?" for name in values)
        self.run(f"UPDATE {_quoted(table)} SET {names} WHERE id = ?", *values.values(), row_id)

    def restamp(self, page_id: int) -> None:
        """A page's stamp tells the cache that its labels have changed."""
        self.run("UPDATE pages SET stamp = random() WHERE id = ?", page_id)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. Inside another transaction, it is part of that."""
        with self._locked("saved"):
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                self._connection.execute("COMMIT")
            finally:
                self._connection.rollback()

    def reading(self) -> AbstractContextManager[None]:
        """No other thread's edit comes between the reads in this block."""
        return self._locked("read")

    @property
    def version(self) -> int:
        return int(self.value("PRAGMA user_version"))

    def check_writable(self) -> None:
        """Only a write tells, so one is tried and taken back."""
        with self._locked("saved"):
            self._connection.execute("BEGIN IMMEDIATE")
            try:
                self._connection.execute(f"PRAGMA user_version = {self.version}")
            finally:
                self._connection.rollback()

    @contextmanager
    def changing_in_memory(self, refusal: str) -> Iterator[None]:
        """Go on with a copy in memory. After this block a change fails with `refusal`, since it would not be kept."""
        with self._locked("read"):
            copy = _connect(":memory:")
            self._connection.backup(copy)
            self._connection.close()
            self._connection = copy
            try:
                yield
            finally:
                self._connection.execute("PRAGMA query_only = ON")
                self._refusal = refusal

    def copy_to(self, path: Path) -> None:
        """A consistent copy, made on a connection of its own so that edits need not wait for it."""
        with _new_file(path) as target, closing(sqlite3.connect(self.path, timeout=PATIENCE)) as source:
            source.backup(target, pages=COPIED_AT_ONCE)
