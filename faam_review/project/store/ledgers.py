"""Read what a project knows of a page or a volume, and store what a merge or a settled conflict makes of that."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.statements import Ledger, Statement, View, Work, meaning_in
from faam_review.project.store.database.changes import Recorder
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row
from faam_review.project.store.history import History
from faam_review.project.store.records.claims import join_fingerprint
from faam_review.project.store.upgrades.migrations import DAMAGE
from faam_review.project.store.work import writing
from faam_review.project.store.work.tables import (
    RowKey,
    ledger_on,
    name_row,
    statement_of,
    statement_row,
    subject_names,
)
from faam_review.project.store.work.values import (
    EXCLUDED,
    SUBJECT_OF_TABLE,
    Holder,
    Value,
    ink_values,
    plain_values,
    setting_key,
)


@dataclass
class StoredWork(Work):
    """Change it, and hand it to `WorkEdit.keep`."""

    holder: Holder
    subjects: dict[RowKey, str]
    """What each mark and correction is called."""
    was_shown: View


def _ids(view: View) -> list[str]:
    return sorted(statement.id for statement in view.values())


class WorkEdit:
    """Given by `WorkRecords.edit`, and good only inside its block."""

    def __init__(self, database: Database, recorder: Recorder, said: list[int]) -> None:
        self._database = database
        self._recorder = recorder
        self._said = said

    def _keep_statements(self, work: StoredWork, own: Collection[Statement]) -> None:
        rows = self._database.rows("SELECT name, id, turns FROM statements WHERE holder = ?", work.holder)
        stored = {name: (row_id, turns) for name, row_id, turns in rows}
        for statement in work.ledger:
            row_id, turns = stored.get(statement.id, (None, statement.turns))
            if statement in own:
                self._said.append(self._database.insert("statements", statement_row(statement, work.holder)))
            elif row_id is None:
                self._recorder.insert("statements", statement_row(statement, work.holder))
            elif turns != statement.turns:
                self._recorder.update("statements", row_id, {"turns": statement.turns})

    def _note_imports(self, work: StoredWork, page_id: int) -> None:
        """So that a box which a colleague has imported and mended is not imported here once more."""
        noted = json.loads(self._database.value("SELECT imported FROM pages WHERE id = ?", page_id))
        shapes = (one for one in work.ledger if one.key.is_shape and one.key.is_of_mark and one.value)
        imported = {join_fingerprint(one.value["category"], one.value["bounds"]) for one in shapes if one.is_given}
        self._recorder.update("pages", page_id, {"imported": json.dumps(noted + sorted(imported - set(noted)))})

    def _keep_page(self, work: StoredWork, page_id: int, changed: Sequence[Key]) -> None:
        database = self._database
        for (table, row_id), subject in work.subjects.items():
            name_row(database, table, page_id, row_id, subject)
        ids = {subject: row_id for (_, row_id), subject in work.subjects.items()}
        writing.write_ink(database, self._recorder, page_id, work.shown, dict.fromkeys(changed), ids)
        volume = database.value("SELECT volume FROM pages WHERE id = ?", page_id)
        writing.write_page(self._recorder, page_id, volume, work.shown, changed)
        self._note_imports(work, page_id)

    def keep(self, work: StoredWork, own: Collection[Statement] = ()) -> None:
        """Undo forgets the statements that it adds, but for the user's `own`, which a colleague may have by then."""
        self._keep_statements(work, own)
        views = [_ids(view) for view in work.rivals]
        self._recorder.put("rivals", "holder", work.holder, {"views": json.dumps(views)} if views else None)
        changed = [
            key for key in work.was_shown | work.shown if meaning_in(work.was_shown, key) != meaning_in(work.shown, key)
        ]
        if isinstance(work.holder, int):
            self._keep_page(work, work.holder, changed)
        else:
            writing.write_volume(self._recorder, work.holder, work.shown, changed)

    def offer_kinds(self, kinds: Sequence[str]) -> None:
        self._recorder.put("settings", "key", "kinds", {"value": json.dumps(kinds)})


class WorkRecords:
    def __init__(self, database: Database, history: History) -> None:
        self._database = database
        self._history = history

    def _rows(self, table: str, column: str, value: Any) -> list[Row]:
        return [
            dict(row) for row in self._database.rows(f"SELECT * FROM {table} WHERE {column} = ? ORDER BY id", value)
        ]

    def _subjects(self, page_id: int, rows: dict[RowKey, Row]) -> dict[RowKey, str]:
        """Rows that no edit has touched are called as their first edit would call them."""
        stored = self._database.rows("SELECT source, row, subject FROM subjects WHERE page = ?", page_id)
        named = {subject: (table, row_id) for table, row_id, subject in stored if (table, row_id) in rows}
        for row_key in sorted(rows.keys() - named.values()):
            named[next(one for one in subject_names(row_key[0], rows[row_key]) if one not in named)] = row_key
        return {row_key: subject for subject, row_key in named.items()}

    def _setting_values(self, volume: str, page_id: int | None) -> Iterator[Value]:
        for name in (*keys.PLACEMENT_ASPECTS, EXCLUDED):
            for row in self._rows("settings", "key", setting_key(name, volume, page_id)):
                yield from plain_values("settings", row)

    def _page_values(self, page_id: int) -> tuple[list[Value], dict[RowKey, str]]:
        ink = {(table, row["id"]): row for table in SUBJECT_OF_TABLE for row in self._rows(table, "page", page_id)}
        subjects = self._subjects(page_id, ink)
        values = [value for row_key, row in ink.items() for value in ink_values(row_key[0], row, subjects[row_key])]
        for table in ("pages", "page_labels", "bars"):
            values += [value for row in self._rows(table, "id", page_id) for value in plain_values(table, row)]
        volume = self._database.value("SELECT volume FROM pages WHERE id = ?", page_id)
        return [*values, *self._setting_values(volume, page_id)], subjects

    def _volume_values(self, volume: str) -> list[Value]:
        described = [value for row in self._rows("volumes", "name", volume) for value in plain_values("volumes", row)]
        return [*described, *self._setting_values(volume, None)]

    def _read(self, holder: Holder) -> StoredWork:
        with self._database.reading():
            values, subjects = (
                self._page_values(holder) if isinstance(holder, int) else (self._volume_values(holder), {})
            )
            statements = self._database.rows("SELECT * FROM statements WHERE holder = ? ORDER BY id", holder)
            rival_ids = json.loads(self._database.value("SELECT views FROM rivals WHERE holder = ?", holder) or "[]")
        ledger = Ledger(map(statement_of, statements))
        by_key = {key: value for _, key, value in values}
        gone = {key: None for key in ledger.keys if key not in by_key and key.subject != keys.READINGS}
        accounts = (ledger.account_for(key, value, bool(rival_ids)) for key, value in (by_key | gone).items())
        shown = {statement.key: statement for statement in accounts if statement}
        return StoredWork(ledger, shown, [ledger.view_of(ids) for ids in rival_ids], holder, subjects, dict(shown))

    def of(self, holder: Holder) -> StoredWork:
        """Of a page by its id, or of a volume by its name. Nothing is written."""
        try:
            return self._read(holder)
        except DAMAGE as error:
            raise ReviewError(f"{self._database.path} is damaged: its record of edits cannot be read.") from error

    def on_mark(self, mark_id: int) -> Work:
        """Just what concerns one mark. This is quick enough for every click."""
        ledger = Ledger()
        shown = {}
        for row in self._rows("marks", "id", mark_id):
            sql = "SELECT subject FROM subjects WHERE page = ? AND source = 'marks' AND row = ?"
            subject = self._database.value(sql, row["page"], mark_id) or next(subject_names("marks", row))
            ledger = ledger_on(self._database, row["page"], subject)
            values = ink_values("marks", row, subject)
            shown = {
                key: one for _, key, value in values if (one := ledger.account_for(key, value, is_in_dispute=True))
            }
        return Work(ledger, shown, [])

    def readings(self) -> dict[int, list[Statement]]:
        """By page id, of the pages that several people did apart."""
        sql = "SELECT * FROM statements WHERE holder IN (SELECT +id FROM pages) AND subject = ? ORDER BY name"
        found: dict[int, list[Statement]] = {}
        for row in self._database.rows(sql, keys.READINGS):
            found.setdefault(row["holder"], []).append(statement_of(row))
        return found

    def disputed(self) -> list[Holder]:
        """The pages and volumes that may have conflicts."""
        return self._database.column("SELECT holder FROM rivals")

    def last_author(self) -> str:
        """Who has last edited the project itself. Empty if that is unknown."""
        return self._database.value("SELECT author FROM history WHERE author != '' ORDER BY id DESC LIMIT 1") or ""

    def progress_mark(self) -> tuple[Any, ...]:
        """Changes with every step that is taken, undone or redone, and with every import of marks."""
        sql = """SELECT (SELECT max(id) FROM history WHERE undone = 0), (SELECT total(seq) FROM sqlite_sequence),
            (SELECT total(stamp % 1000003) FROM pages)"""
        return tuple(self._database.rows(sql)[0])

    @contextmanager
    def edit(self, title: str, page_id: int | None = None) -> Iterator[WorkEdit]:
        """One transaction, and one step to undo."""
        said: list[int] = []
        with self._history.step(title, page_id, said) as recorder:
            yield WorkEdit(self._database, recorder, said)
