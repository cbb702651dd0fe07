"""What the last check of each page found and measured. It can be computed again, so it is outside undo."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faam_review.core.box import Box
from faam_review.core.pages import Page, Status
from faam_review.project.store.database.connection import Database


class StoredFinding(NamedTuple):
    page: int
    kind: str
    worth: float
    box: Box


class MarkMeasures(NamedTuple):
    colour: str
    score: float


@dataclass(frozen=True)
class Check:
    key: str
    """Names all that the check depends on. It becomes the page's `checked`."""
    findings: Sequence[StoredFinding]
    marks: Mapping[int, MarkMeasures]
    """By the mark's id."""
    ink: float
    """The share of the page that is ink."""
    specks: int


class Checks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def keep(self, page: Page, check: Check) -> None:
        """Replace the page's last check, unless its labels have changed since `page` was read."""
        database = self._database
        with database.transaction():
            if database.value("SELECT stamp FROM pages WHERE id = ?", page.id) != page.stamp:
                return
            database.run("DELETE FROM findings WHERE page = ?", page.id)
            for _, kind, worth, box in check.findings:
                database.run("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, ?)", page.id, kind, worth, *box)
            for mark_id, measures in check.marks.items():
                database.update("marks", mark_id, measures._asdict())
            doubt = sum(finding.worth for finding in check.findings)
            measured = {"doubt": doubt, "ink": check.ink, "specks": check.specks, "checked": check.key}
            database.update("pages", page.id, measured)

    def open_findings(self, limit: int) -> list[StoredFinding]:
        """Those of the pages that are not finished, the most useful first."""
        rows = self._database.rows(
            "SELECT findings.* FROM findings JOIN pages ON pages.id = page"
            " WHERE status IN (?, ?) ORDER BY worth DESC LIMIT ?",
            Status.NEW,
            Status.IN_PROGRESS,
            limit,
        )
        return [StoredFinding(page_id, kind, worth, Box(*bounds)) for page_id, kind, worth, *bounds in rows]
