"""Search the marks of a whole project."""

from dataclasses import dataclass

from faam_review.core.marks import DETAILS, Mark
from faam_review.core.text import folded
from faam_review.project.store.project import IS_WRITTEN, Project
from faam_review.project.store.rows import mark_of


@dataclass(frozen=True)
class Query:
    """None matches anything, and "" only marks that lack the detail."""

    kind: str | None = None
    hand: str | None = None
    colour: str | None = None
    scores: tuple[float, float] | None = None
    text: str = ""


def find_marks(project: Project, query: Query) -> list[int]:
    """Ids, page by page."""
    terms, values = [IS_WRITTEN, "page IN (SELECT id FROM pages WHERE root IS NOT NULL)"], [project.written_json]
    for name in ("kind", "hand", "colour"):
        if (wanted := getattr(query, name)) is not None:
            terms.append(f"{name} = ?")
            values.append(wanted)
    if query.scores:
        terms.append("score BETWEEN ? AND ?")
    where, words = " AND ".join(terms), " || char(10) || ".join(DETAILS) if query.text else "''"
    sql = f"SELECT id, {words}, page FROM marks WHERE {where} ORDER BY page, id"
    rows, text = project.store.rows(sql, *values, *query.scores or ()), folded(query.text)
    place = {page.id: at for at, page in enumerate(project.pages())}
    return [row[0] for row in sorted(rows, key=lambda row: place[row[2]]) if not text or text in folded(row[1])]


def marks_by_id(project: Project, ids: list[int]) -> list[tuple[int, Mark]]:
    """(page id, mark) for those that still exist."""
    rows = (row for mark_id in ids for row in project.store.rows("SELECT * FROM marks WHERE id = ?", mark_id))
    return [(row["page"], mark_of(row)) for row in rows]


def values_in_use(project: Project) -> dict[str, list[str]]:
    """The kinds, hands and colours that marks have."""
    names = ("kind", "hand", "colour")
    rows = project.store.rows("SELECT DISTINCT kind, hand, colour FROM marks")
    return {name: sorted({row[name] for row in rows} - {""}, key=folded) for name in names}


def categories_in_use(project: Project) -> list[str]:
    return [row["category"] for row in project.store.rows("SELECT DISTINCT category FROM marks")]


def kinds_by_mark(project: Project) -> dict[int, str]:
    """By id, the kind of each mark that has one."""
    return {row["id"]: row["kind"] for row in project.store.rows("SELECT id, kind FROM marks WHERE kind != ''")}
