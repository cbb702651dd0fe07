"""Move a page's marks, corrections and undo history onto today's reading of its scan: onto the same ink."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from faam_review.core.carrying import scaled
from faam_review.core.pages import ScanFile, Status
from faam_review.project.store.database import Row, Store
from faam_review.project.store.rows import decoded, mark_of, mark_row

Size = tuple[int, int]
Change = tuple[str, int, Row | None, Row | None]
"""As in `Edit`: the table, the row's id, and its values before and after."""

ON_PAGES = ("marks", "corrections")
BOUNDS = ("x0", "y0", "x1", "y1")
GEOMETRY = (*BOUNDS, "rings", "pixels", "raw")
SAME_SHAPE = 0.05
"""A thumbnail whose proportions differ by more is padded or cropped, so its marks have no known place on the page."""
UNMEASURED = {"checked": "", "doubt": 0, "ink": None, "specks": None}


@dataclass(frozen=True)
class Refit:
    now: ScanFile
    was: Mapping[int, ScanFile]
    """By id, the stored pages that show it: the page itself, and its thumbnails and pyramid levels."""

    @property
    def kept(self) -> int:
        """The id of the stored page that stays. The others are merged into it."""
        return max(self.was, key=lambda page: (math.prod(self.was[page].size), -page))

    @property
    def is_change(self) -> bool:
        return list(self.was.values()) != [self.now]


@dataclass
class Move:
    """Where what lay on one stored page goes."""

    page: int
    size: Size
    onto: Size
    gives_status: bool = True
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of each state of each mark that has been moved: before, and after."""

    def row(self, table: str, row: Row) -> Row:
        moved = row | {"page": self.page}
        if self.size == self.onto:
            return moved
        if table == "corrections":
            return moved | {"pixels": scaled(decoded(row["pixels"]), self.size, self.onto).encode()}
        carried = mark_row(mark_of(row).carried(self.size, 1, self.onto), self.page)
        moved |= {name: carried[name] for name in GEOMETRY}
        self.fingerprints[_fingerprint(row)] = _fingerprint(moved)
        return moved

    def fingerprint(self, text: str) -> str:
        """`pages.imported` notes each imported mark, so that one which the user deleted does not come back."""
        if text in self.fingerprints:
            return self.fingerprints[text]
        category, *bounds = text.rsplit(" ", len(BOUNDS))
        scales = [new / old for new, old in zip(self.onto, self.size, strict=True)] * 2
        values = [round(float(value) * scale, 2) for value, scale in zip(bounds, scales, strict=True)]
        return _fingerprint({"category": category, **dict(zip(BOUNDS, values, strict=True))})


def _fingerprint(row: Row) -> str:
    return " ".join([row["category"], *(f"{row[name]:.1f}" for name in BOUNDS)])


def _page_row(store: Store, page: int) -> Row:
    return dict(store.rows("SELECT * FROM pages WHERE id = ?", page)[0])


def _has_work(store: Store, page: int) -> bool:
    return any(store.rows(f"SELECT 1 FROM {table} WHERE page = ? LIMIT 1", page) for table in ON_PAGES)


def _is_same_shape(one: Size, other: Size) -> bool:
    return abs(one[0] * other[1] / (one[1] * other[0]) - 1) <= SAME_SHAPE + 1 / min(*one, *other)


def _moves(store: Store, one: Refit) -> dict[int, Move]:
    kept = one.kept
    moves = {kept: Move(kept, one.was[kept].size, one.now.size)}
    lacks_status = _page_row(store, kept)["status"] == Status.NEW
    for page, scan in one.was.items():
        has_work = _has_work(store, page)
        if page == kept or (has_work and not _is_same_shape(scan.size, one.was[kept].size)):
            continue
        # An empty thumbnail was called finished only to be rid of it, which says nothing of the page.
        gives_status = lacks_status and has_work and _page_row(store, page)["status"] != Status.NEW
        lacks_status = lacks_status and not gives_status
        moves[page] = Move(kept, scan.size, one.now.size, gives_status)
    return moves


class _Journal:
    """Rewrites the history. A change holds only the columns that it changed, so whole rows are found by replaying."""

    def __init__(self, moves: Mapping[int, Move], rows: Mapping[tuple[str, int], Row]) -> None:
        self.moves = moves
        self.rows: dict[tuple[str, int], Row | None] = dict(rows)

    def change(self, change: Change, is_undone: bool) -> Change | None:
        """Must be given the changes in the order that undo, or redo, would take them."""
        table, row_id, before, after = change
        if table == "pages" and (move := self.moves.get(row_id)):
            return (table, move.page, before, after) if move.gives_status else None
        if table not in ON_PAGES:
            return change
        near, far = (before, after) if is_undone else (after, before)
        known = self.rows.get((table, row_id)) or {}
        near_row = None if near is None else known | near
        far_row = None if far is None else (near_row or {}) | far
        self.rows[table, row_id] = far_row
        move = self.moves.get((near_row or far_row or {}).get("page", -1))
        if move is None:
            return change
        old, new = (row and move.row(table, row) for row in ((near_row, far_row) if is_undone else (far_row, near_row)))
        if old is None or new is None:
            return table, row_id, old, new
        names = [name for name in new if name in (after or ()) or old[name] != new[name]]
        return table, row_id, {name: old[name] for name in names}, {name: new[name] for name in names}


def _rewrite_history(store: Store, moves: Mapping[int, Move], rows: Mapping[tuple[str, int], Row]) -> None:
    for is_undone in (False, True):
        journal = _Journal(moves, rows)
        order = 1 if is_undone else -1
        for (step_id,) in store.rows("SELECT id FROM history WHERE undone = ? ORDER BY id", is_undone)[::order]:
            step = store.rows("SELECT * FROM history WHERE id = ?", step_id)[0]
            rewritten = [journal.change(change, is_undone) for change in json.loads(step["changes"])[::order]]
            changes = [change for change in rewritten if change][::order]
            page = moves[step["page"]].page if step["page"] in moves else step["page"]
            if not changes:
                store.run("DELETE FROM history WHERE id = ?", step_id)
            elif (page, text := json.dumps(changes)) != (step["page"], step["changes"]):
                store.update("history", step_id, {"page": page, "changes": text})


def _merge_page(store: Store, page: int, move: Move, has_work: bool) -> None:
    copy = _page_row(store, page)
    kept = _page_row(store, move.page)
    imported = json.loads(kept["imported"]) + [move.fingerprint(text) for text in json.loads(copy["imported"])]
    values = {"imported": json.dumps(imported), "boxed": kept["boxed"] or (copy["boxed"] and has_work)}
    if move.gives_status:
        values["status"] = copy["status"]
    elif has_work and copy["status"] != Status.CLEAN and kept["status"] == Status.CLEAN:
        values["status"] = str(Status.IN_PROGRESS)
    store.update("pages", move.page, values)
    store.run("DELETE FROM pages WHERE id = ?", page)
    store.run("DELETE FROM facts WHERE key = ?", f"claims {page}")
    store.run("UPDATE facts SET value = ? WHERE key = 'page' AND value = ?", str(move.page), str(page))


def _resize_page(store: Store, move: Move, now: ScanFile) -> None:
    imported = [move.fingerprint(text) for text in json.loads(_page_row(store, move.page)["imported"])]
    values = {"frame": now.frame, "name": now.name, "width": now.width, "height": now.height}
    store.update("pages", move.page, values | {"orientation": now.orientation, "imported": json.dumps(imported)})
    store.update("pages", move.page, UNMEASURED)
    store.run("UPDATE pages SET stamp = random() WHERE id = ?", move.page)


def refit(store: Store, refits: Sequence[Refit]) -> None:
    """To be called inside a transaction."""
    for one in refits:
        for page in one.was:
            store.update("pages", page, {"outdated": 0})
    changing = [one for one in refits if one.is_change]
    if not changing:
        return
    store.count_refit()
    moves = {page: move for one in changing for page, move in _moves(store, one).items()}
    rows = {
        (table, row["id"]): dict(row)
        for table in ON_PAGES
        for page in moves
        for row in store.rows(f"SELECT * FROM {table} WHERE page = ?", page)
    }
    _rewrite_history(store, moves, rows)
    for (table, row_id), row in rows.items():
        store.update(table, row_id, moves[row["page"]].row(table, row))
    for one in changing:
        _resize_page(store, moves[one.kept], one.now)
    worked_on = {row["page"] for row in rows.values()}
    for page, move in moves.items():
        store.run("DELETE FROM findings WHERE page = ?", page)
        if page != move.page:
            _merge_page(store, page, move, page in worked_on)
