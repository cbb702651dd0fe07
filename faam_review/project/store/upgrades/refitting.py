"""Move a page's marks, corrections and undo history onto today's reading of its scan: onto the same ink."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from faam_review.core.pages import ScanFile, Size, Status
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import Row
from faam_review.project.store.database.schema import CITING_BY_PAGE
from faam_review.project.store.history import count_refit
from faam_review.project.store.records.claims import Claims
from faam_review.project.store.records.facts import Fact
from faam_review.project.store.upgrades.moves import TABLES_ON_PAGES, Move
from faam_review.project.store.upgrades.rewriting_history import rewrite_history
from faam_review.project.store.work.telling import forget_pages, tell_history

PROPORTION_SLACK = 0.05
"""A thumbnail whose proportions differ by a larger share is padded or cropped, so its marks have no known place."""
UNCHECKED = {"checked": "", "doubt": 0, "ink": None, "specks": None}


@dataclass(frozen=True)
class Refit:
    """One page as its scan is read today."""

    now: ScanFile
    was: Mapping[int, ScanFile]
    """By id, the stored pages that show it: the page itself, and its thumbnails and pyramid levels."""

    @property
    def kept(self) -> int:
        """The id of the stored page that stays: the first of the largest. The others are merged into it."""
        return max(self.was, key=lambda page_id: (math.prod(self.was[page_id].size), -page_id))

    @property
    def is_change(self) -> bool:
        return list(self.was.values()) != [self.now]


def _page_row(database: Database, page_id: int) -> Row:
    return dict(database.rows("SELECT * FROM pages WHERE id = ?", page_id)[0])


def _has_work(database: Database, page_id: int) -> bool:
    return any(database.rows(f"SELECT 1 FROM {table} WHERE page = ? LIMIT 1", page_id) for table in TABLES_ON_PAGES)


def _has_status(database: Database, page_id: int) -> bool:
    return bool(_page_row(database, page_id)["status"] != Status.NEW)


def _are_proportional(one: Size, other: Size) -> bool:
    misfit = abs(one[0] * other[1] / (one[1] * other[0]) - 1)
    rounding = 1 / min(*one, *other)
    return misfit <= PROPORTION_SLACK + rounding


def _moves(database: Database, refit: Refit) -> dict[int, Move]:
    """By the id of the stored page."""
    kept = refit.kept
    kept_size = refit.was[kept].size
    moves = {kept: Move(kept, kept_size, refit.now.size)}
    lacks_status = not _has_status(database, kept)
    for page_id, scan in refit.was.items():
        has_work = _has_work(database, page_id)
        if page_id == kept or (has_work and not _are_proportional(scan.size, kept_size)):
            continue
        # An empty thumbnail was called finished only to be rid of it, which says nothing of the page.
        gives_status = lacks_status and has_work and _has_status(database, page_id)
        if gives_status:
            lacks_status = False
        moves[page_id] = Move(kept, scan.size, refit.now.size, gives_status)
    return moves


def _moved_fingerprints(page: Row, move: Move) -> list[str]:
    return [move.fingerprint(text) for text in json.loads(page["imported"])]


def _merge_page(database: Database, page_id: int, move: Move, has_work: bool) -> None:
    """Delete a reduced copy, whose marks have moved already, and give what it knew to the page that stays."""
    copy = _page_row(database, page_id)
    kept = _page_row(database, move.page)
    values = {
        "imported": json.dumps(json.loads(kept["imported"]) + _moved_fingerprints(copy, move)),
        "boxed": kept["boxed"] or (copy["boxed"] and has_work),
    }
    if move.gives_status:
        values["status"] = copy["status"]
    elif has_work and copy["status"] != Status.CLEAN and kept["status"] == Status.CLEAN:
        values["status"] = str(Status.IN_PROGRESS)
    database.update("pages", move.page, values)
    for table in (*CITING_BY_PAGE, "found_bars", "pages"):
        database.run(f"DELETE FROM {table} WHERE id = ?", page_id)
    Claims(database).set(page_id, [])
    database.run("UPDATE facts SET value = ? WHERE key = ? AND value = ?", str(move.page), Fact.LAST_PAGE, str(page_id))


def _resize_page(database: Database, move: Move, now: ScanFile) -> None:
    values = {
        "frame": now.frame,
        "name": now.name,
        "width": now.width,
        "height": now.height,
        "orientation": now.orientation,
        "imported": json.dumps(_moved_fingerprints(_page_row(database, move.page), move)),
    }
    database.update("pages", move.page, values | UNCHECKED)
    database.restamp(move.page)


def _move_work(database: Database, moves: Mapping[int, Move]) -> set[int]:
    """Move marks, corrections and history. Returns the ids of the stored pages that had a mark or correction."""
    rows = {}
    for table in TABLES_ON_PAGES:
        for page_id in moves:
            for row in database.rows(f"SELECT * FROM {table} WHERE page = ?", page_id):
                rows[table, row["id"]] = dict(row)
    rewrite_history(database, moves, rows)
    for (table, row_id), values in rows.items():
        database.update(table, row_id, moves[values["page"]].row(table, values))
    return {values["page"] for values in rows.values()}


def apply_refits(database: Database, refits: Sequence[Refit]) -> None:
    """To be called inside a transaction."""
    for refit in refits:
        for page_id in refit.was:
            database.update("pages", page_id, {"outdated": 0})
    changing = [refit for refit in refits if refit.is_change]
    if not changing:
        return
    count_refit(database)
    moves: dict[int, Move] = {}
    for refit in changing:
        moves |= _moves(database, refit)
    worked_on = _move_work(database, moves)
    for refit in changing:
        _resize_page(database, moves[refit.kept], refit.now)
    for page_id, move in moves.items():
        database.run("DELETE FROM findings WHERE page = ?", page_id)
        if page_id != move.page:
            _merge_page(database, page_id, move, page_id in worked_on)
    forget_pages(database, moves)
    tell_history(database, moves)
