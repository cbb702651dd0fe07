"""Move every step of the history along with the pages, so that it can still be undone and redone."""

import json
from collections.abc import Mapping

from faam_review.project.store.database.changes import Change, changes_of
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row
from faam_review.project.store.database.schema import CITING_BY_PAGE
from faam_review.project.store.upgrades.moves import TABLES_ON_PAGES, Move

Rows = Mapping[tuple[str, int], Row]
"""Marks and corrections as they stand, by table and id."""


class _Replay:
    """A change holds only the columns that it changed, so whole rows are found by replaying from the present."""

    def __init__(self, moves: Mapping[int, Move], rows: Rows, is_forward: bool) -> None:
        self._moves = moves
        self._rows: dict[tuple[str, int], Row | None] = dict(rows)
        self._is_forward = is_forward

    def step(self, changes: list[Change]) -> list[Change]:
        """The changes of one step, moved. Steps must be given in the order that redo, or undo, would take them."""
        order = 1 if self._is_forward else -1
        moved = [self._moved(change) for change in changes[::order]]
        return [change for change in moved if change][::order]

    def _with_whole_rows(self, change: Change) -> Change:
        """Replay a change, and give it back with all columns before and after."""
        key = change.table, change.row_id
        known = self._rows.get(key) or {}
        before = None if change.before is None else known | change.before
        after = None if change.after is None else (before or {}) | change.after
        self._rows[key] = after
        return change._replace(before=before, after=after)

    def _moved(self, change: Change) -> Change | None:
        table = change.table
        if table == "pages" and (move := self._moves.get(change.row_id)):
            return change._replace(row_id=move.page) if move.gives_status else None
        if table in CITING_BY_PAGE and (move := self._moves.get(change.row_id)):
            return change if move.page == change.row_id else None
        if table not in TABLES_ON_PAGES:
            return change
        replayed = self._with_whole_rows(change if self._is_forward else change.inverse)
        page_id = (replayed.before or replayed.after or {}).get("page", -1)
        move = self._moves.get(page_id)
        if move is None:
            return change
        whole = replayed if self._is_forward else replayed.inverse
        before = whole.before and move.row(table, whole.before)
        after = whole.after and move.row(table, whole.after)
        if before is not None and after is not None:
            names = [name for name in after if name in (change.after or ()) or before[name] != after[name]]
            before = {name: before[name] for name in names}
            after = {name: after[name] for name in names}
        return change._replace(before=before, after=after)


def _rewrite_step(database: Database, step_id: int, replay: _Replay, moves: Mapping[int, Move]) -> None:
    step = database.rows("SELECT * FROM history WHERE id = ?", step_id)[0]
    changes = replay.step(changes_of(step))
    page_id = moves[step["page"]].page if step["page"] in moves else step["page"]
    text = json.dumps(changes)
    if not changes:
        database.run("DELETE FROM history WHERE id = ?", step_id)
    elif page_id != step["page"] or text != step["changes"]:
        database.update("history", step_id, {"page": page_id, "changes": text})


def rewrite_history(database: Database, moves: Mapping[int, Move], rows: Rows) -> None:
    """`moves` are by the id of the stored page, and `rows` are those on such pages before they are moved."""
    backward = _Replay(moves, rows, is_forward=False)
    for step_id in database.column("SELECT id FROM history WHERE undone = 0 ORDER BY id DESC"):
        _rewrite_step(database, step_id, backward, moves)
    forward = _Replay(moves, rows, is_forward=True)
    for step_id in database.column("SELECT id FROM history WHERE undone = 1 ORDER BY id"):
        _rewrite_step(database, step_id, forward, moves)
