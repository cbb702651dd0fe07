"""Search the marks of a whole project."""

import json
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
ON_A_SCAN = "page IN (SELECT id FROM pages WHERE root IS NOT NULL)"
ALL_DETAILS = " || char(10) || ".join(DETAILS)
"""SQL that gives a mark's details, one a line."""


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
    terms = [f"category {AMONG}", ON_A_SCAN]
    values: list[Any] = [json.dumps(list(project.written))]
    for name in FILTERS:
        wanted = getattr(query, name)
        if wanted is not None:
            terms.append(f"{name} = ?")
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


def mark_spots(project: Project, query: Query) -> dict[int, list[MarkSpot]]:
    """By page id, the handwritten marks that match."""
    condition, values = _condition(project, query)
    words = ALL_DETAILS if query.text else "''"
    sql = f"SELECT id, page, given_place, {words}, x0, y0, x1, y1 FROM marks WHERE {condition} ORDER BY page, id"
    text = folded(query.text)  # SQLite knows the case of ASCII letters only.
    spots: dict[int, list[MarkSpot]] = {}
    for mark_id, page_id, given, details, *bounds in project.database.rows(sql, *values):
        if not text or text in folded(details):
            spots.setdefault(page_id, []).append(MarkSpot(mark_id, Box(*map(round, bounds)), given_place_of(given)))
    return spots


def marks_by_id(project: Project, ids: list[int]) -> list[tuple[int, Mark]]:
    """(page id, mark) for those that still exist."""
    rows = (row for mark_id in ids for row in project.database.rows("SELECT * FROM marks WHERE id = ?", mark_id))
    return [(row["page"], mark_of(row)) for row in rows]


def values_in_use(project: Project) -> dict[str, list[str]]:
    """The kinds, hands and colours that marks have."""
    rows = project.database.rows(f"SELECT DISTINCT {', '.join(FILTERS)} FROM marks")
    return {name: sorted({row[name] for row in rows} - {""}, key=folded) for name in FILTERS}


def categories_in_use(project: Project) -> list[str]:
    return project.database.column("SELECT DISTINCT category FROM marks")


def kinds_by_mark(project: Project) -> dict[int, str]:
    """By id, the kind of each mark that has one."""
    return {row["id"]: row["kind"] for row in project.database.rows("SELECT id, kind FROM marks WHERE kind != ''")}


def pages_by_kind(project: Project) -> dict[str, list[int]]:
    """The ids of the pages that have handwritten marks of each kind, that with the newest such mark first."""
    rows = project.database.rows(
        f"SELECT kind, page FROM marks WHERE kind != '' AND category {AMONG} GROUP BY kind, page ORDER BY max(id) DESC",
        json.dumps(list(project.written)),
    )
    pages: dict[str, list[int]] = {}
    for kind, page_id in rows:
        pages.setdefault(kind, []).append(page_id)
    return pages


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
