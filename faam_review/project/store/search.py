"""Search the marks of a whole project."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from faam_review.core.box import Box
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.text import folded
from faam_review.project.store.database.rows import AMONG, given_place_of, mark_of
from faam_review.project.store.project import Project

FILTERS = ("kind", "hand", "colour")
"""What marks can be chosen by, from a list of the values in use."""
ALL_DETAILS = " || char(10) || ".join(DETAILS)
"""SQL that gives a mark's details, one a line."""
MARKS_AT_A_TIME = 2000
"""That one query reads. The window cannot use the project meanwhile."""


@dataclass(frozen=True)
class Query:
    """None matches anything, and "" only marks that lack the detail."""

    kind: str | None = None
    hand: str | None = None
    colour: str | None = None
    scores: tuple[float, float] | None = None
    """The lowest and the highest."""
    text: str = ""
    """To be found in any detail, whatever its case."""


def _condition(project: Project, query: Query) -> tuple[str, list[Any]]:
    """SQL and its values, for all of the query but its text."""
    terms = [f"category {AMONG}"]
    values: list[Any] = [json.dumps(list(project.written))]
    for name in FILTERS:
        wanted = getattr(query, name)
        if wanted is not None:
            terms.append(f"+{name} = ?")  # The sign keeps SQLite to the index of pages.
            values.append(wanted)
    if query.scores:
        terms.append("score BETWEEN ? AND ?")
        values += query.scores
    return " AND ".join(terms), values


class MarkSpot(NamedTuple):
    """As much of a mark as its place depends on."""

    id: int
    box: Box
    given_place: GivenPlace | None


def mark_spots(project: Project, query: Query, page_ids: Sequence[int]) -> dict[int, list[MarkSpot]]:
    """By page id, the handwritten marks that match on some pages."""
    condition, values = _condition(project, query)
    words = ALL_DETAILS if query.text else "''"
    columns = f"id, page, given_place, {words}, x0, y0, x1, y1"
    sql = f"SELECT {columns} FROM marks WHERE {condition} AND page {AMONG} ORDER BY page, id"
    text = folded(query.text)  # SQLite knows the case of ASCII letters only.
    spots: dict[int, list[MarkSpot]] = {}
    for mark_id, page_id, given, details, *bounds in project.database.rows(sql, *values, json.dumps(page_ids)):
        if not text or text in folded(details):
            spots.setdefault(page_id, []).append(MarkSpot(mark_id, Box(*map(round, bounds)), given_place_of(given)))
    return spots


def _rows_of(project: Project, columns: str, mark_ids: Sequence[int]) -> Iterator[Any]:
    for first in range(0, len(mark_ids), MARKS_AT_A_TIME):
        some = json.dumps(mark_ids[first : first + MARKS_AT_A_TIME])
        yield from project.database.rows(f"SELECT {columns} FROM marks WHERE id {AMONG}", some)


def marks_by_id(project: Project, ids: list[int]) -> list[tuple[int, Mark]]:
    """(page id, mark) for those that still exist."""
    rows = {row["id"]: row for row in _rows_of(project, "*", ids)}
    return [(row["page"], mark_of(row)) for mark_id in ids if (row := rows.get(mark_id))]


def _details_in_use(project: Project) -> Iterator[tuple[str, str, str]]:
    """Each kind, hand and colour that some mark has together. It leaps through their index, and reads no other mark."""
    columns = ", ".join(FILTERS)
    sql = f"SELECT {columns} FROM marks WHERE ({columns}) >= (?, ?, ?) ORDER BY {columns} LIMIT 1"
    least = ("", "", "")
    while rows := project.database.rows(sql, *least):
        kind, hand, colour = rows[0]
        yield kind, hand, colour
        least = (kind, hand, colour + "\0")


def values_in_use(project: Project) -> dict[str, list[str]]:
    """The kinds, hands and colours that marks have."""
    details = list(_details_in_use(project))
    return {name: sorted({row[at] for row in details} - {""}, key=folded) for at, name in enumerate(FILTERS)}


def categories_in_use(project: Project) -> list[str]:
    return project.database.column("SELECT DISTINCT category FROM marks")


def kinds_by_mark(project: Project, mark_ids: Sequence[int]) -> dict[int, str]:
    """By id, the kind of each of these marks that has one."""
    return {mark_id: kind for mark_id, kind in _rows_of(project, "id, kind", mark_ids) if kind}


def latest_pages_by_kind(project: Project, most: int) -> dict[str, list[int]]:
    """The ids of so many pages that have handwritten marks of each kind, that with the newest such mark first."""
    written = json.dumps(list(project.written))
    of_details = f"FROM marks WHERE kind = ? AND hand = ? AND colour = ? AND +category {AMONG}"
    on_a_scan = "(SELECT root FROM pages WHERE id = page) IS NOT NULL"
    latest = f"SELECT DISTINCT page {of_details} AND {on_a_scan} ORDER BY id DESC LIMIT ?"
    newest = f"SELECT max(id) FROM marks WHERE page = ? AND +kind = ? AND category {AMONG}"
    found = set()
    for kind, hand, colour in _details_in_use(project):
        if kind:
            page_ids = project.database.column(latest, kind, hand, colour, written, most)
            found |= {(project.database.value(newest, one, kind, written) or 0, kind, one) for one in page_ids}
    pages: dict[str, list[int]] = {}
    for _, kind, page_id in sorted(found, reverse=True):
        pages.setdefault(kind, []).append(page_id)
    return {kind: page_ids[:most] for kind, page_ids in pages.items()}


def all_settings(project: Project) -> list[tuple[str, str]]:
    """They, and the models in use, as they are stored. To compare them is a quick way to see that none has changed."""
    sql = "SELECT key, value FROM settings UNION ALL SELECT family, file FROM models WHERE active"
    return [(key, value) for key, value in project.database.rows(sql)]


def pages_with_rough_marks(project: Project) -> set[int]:
    """Their ids. The marks may be of any category."""
    return set(project.database.column("SELECT DISTINCT page FROM marks WHERE pixels IS NULL"))


class MarkSummary(NamedTuple):
    width: float
    height: float
    kind: str
    hand: str


def mark_summaries(project: Project) -> list[MarkSummary]:
    """Of all handwritten marks on scans. This is much faster than reading the marks."""
    rows = project.database.rows(
        f"SELECT x1 - x0, y1 - y0, kind, hand FROM marks JOIN pages ON pages.id = page WHERE root AND category {AMONG}",
        json.dumps(list(project.written)),
    )
    return [MarkSummary(*row) for row in rows]


def fixes_by_page(project: Project) -> dict[int, int]:
    """By page id, how many marks the user has drawn or put right, and how often ink was rejected."""
    fixes = "SELECT page FROM marks WHERE origin IN (?, ?) UNION ALL SELECT page FROM corrections"
    sql = f"SELECT page, count(*) AS fixes FROM ({fixes}) GROUP BY page"
    return {row["page"]: row["fixes"] for row in project.database.rows(sql, Origin.DRAWN, Origin.CORRECTED)}
