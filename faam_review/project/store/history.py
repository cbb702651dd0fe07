"""The steps that have been taken: who took each, and what undo needs to take it back, also after a restart."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from faam_review.core.errors import ReviewError
from faam_review.core.work.statements import Signature
from faam_review.project.store.database.changes import Recorder, changes_of
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import AMONG
from faam_review.project.store.steps import Step
from faam_review.project.store.work.telling import tell

UNDO_STEPS = 2000
"""Older steps are dropped, so that the file does not grow without end."""


def refit_count(database: Database) -> int:
    """How often pages have changed their size. Whoever had the project open before would draw at the old one."""
    return int(database.value("SELECT value FROM facts WHERE key = 'refits'") or 0)


def count_refit(database: Database) -> None:
    database.run("INSERT OR REPLACE INTO facts VALUES ('refits', ?)", refit_count(database) + 1)


class History:
    def __init__(self, database: Database, author: str) -> None:
        self._database = database
        self.author = author
        self._refits_known = 0
        self.last_step: Step | None = None

    def take_in_refits(self) -> None:
        """To be called before the pages are read afresh."""
        self._refits_known = refit_count(self._database)

    @contextmanager
    def step(self, title: str, page_id: int | None = None, said: list[int] | None = None) -> Iterator[Recorder]:
        """One transaction, and one step to undo.

        Its statements follow from its changes, unless the block makes them itself and adds their rows' ids to `said`.
        """
        database = self._database
        recorder = Recorder(database)
        with database.transaction():
            if refit_count(database) != self._refits_known:
                raise ReviewError(f"{database.path} has been updated by another run of the program. Open it again.")
            yield recorder
            if recorder.changes:
                recorder.restamp_pages()
                self._append(title, page_id, recorder, said)
        self.last_step = recorder.step(title, page_id)

    def _append(self, title: str, page_id: int | None, recorder: Recorder, said: list[int] | None) -> None:
        database = self._database
        signature = Signature.now(self.author)
        if said is None:
            said = tell(database, recorder.changes, signature)
        database.run("DELETE FROM history WHERE undone = 1")
        row = {"title": title, "page": page_id, "changes": json.dumps(recorder.changes), "said": json.dumps(said)}
        step_id = database.insert("history", row | {"author": signature.by, "time": signature.at})
        database.run("DELETE FROM history WHERE id <= ?", step_id - UNDO_STEPS)

    def _turn_statements(self, step: sqlite3.Row, recorder: Recorder, redo: bool) -> None:
        """They are kept when their step is undone, since a colleague may have them already."""
        if step["said"] is not None:
            sql = f"UPDATE statements SET turns = turns + 1 WHERE id {AMONG} AND turns % 2 = ?"
            self._database.run(sql, step["said"], int(redo))
        else:  # The step is from before statements were kept.
            said = tell(self._database, recorder.changes, Signature.now(self.author))
            self._database.update("history", step["id"], {"said": json.dumps(said) if redo else None})

    def _next(self, columns: str, redo: bool) -> sqlite3.Row | None:
        order = "ASC" if redo else "DESC"
        sql = f"SELECT {columns} FROM history WHERE undone = ? ORDER BY id {order} LIMIT 1"
        return next(iter(self._database.rows(sql, int(redo))), None)

    def next_title(self, *, redo: bool) -> str | None:
        """The title of the step that `travel` would take."""
        step = self._next("title", redo)
        return step["title"] if step else None

    def travel(self, *, redo: bool) -> Step | None:
        """Undo or redo one step, if there is one."""
        recorder = Recorder(self._database)
        with self._database.transaction():
            step = self._next("*", redo)
            if step is None:
                return None
            changes = changes_of(step)
            if not redo:
                changes = [change.inverse for change in reversed(changes)]
            for change in changes:
                recorder.replay(change)
            recorder.restamp_pages()
            self._turn_statements(step, recorder, redo)
            self._database.update("history", step["id"], {"undone": int(not redo)})
            self.last_step = recorder.step(step["title"], step["page"])
            return self.last_step
