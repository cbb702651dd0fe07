"""What imports put on pages and take off them. None of it is a step to undo."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pages import Page, Size, Status
from faam_review.core.pixels import Pixels
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import AMONG, correction_row, mark_row


@dataclass(frozen=True)
class Traces:
    """What imports have left on a page besides marks."""

    raw: dict[str, Any] | None
    """The page's entry in the ground truth, for an export to give back."""
    fingerprints: list[str]
    """Of every mark that was imported, also if it has since been edited or deleted."""


class Imports:
    def __init__(self, database: Database) -> None:
        self._database = database

    def traces(self, page: Page) -> Traces:
        row = self._database.rows("SELECT raw, imported FROM pages WHERE id = ?", page.id)[0]
        raw = json.loads(row["raw"]) if row["raw"] else None
        return Traces(raw, json.loads(row["imported"]))

    def raw_entries(self) -> dict[int, dict[str, Any]]:
        """By id, the `Traces.raw` of each page that has one."""
        rows = self._database.rows("SELECT id, raw FROM pages")
        return {page_id: json.loads(raw) for page_id, raw in rows if raw}

    def update_page(self, page: Page, traces: Traces, status: Status, boxed: bool) -> None:
        """To be called after the page's marks or corrections have been changed, since it tells the cache of that."""
        values = {
            "boxed": boxed,
            "status": str(status),
            "raw": None if traces.raw is None else json.dumps(traces.raw),
            "imported": json.dumps(traces.fingerprints),
        }
        self._database.update("pages", page.id, values)
        self._database.restamp(page.id)

    def set_boxed_by(self, categories: Sequence[str]) -> None:
        """Note that ground truth covers every page that has a mark of these categories."""
        pages = f"SELECT page FROM marks WHERE category {AMONG}"
        sql = f"UPDATE pages SET boxed = 1, stamp = random() WHERE id IN ({pages})"
        self._database.run(sql, json.dumps(list(categories)))

    def add_mark(self, page: Page, mark: Mark) -> int:
        """Returns its id. A mark that comes from another page keeps the one by which the history knows it."""
        return self._database.insert("marks", mark_row(mark, page.id) | {"id": mark.id or None})

    def delete_marks(self, mark_ids: list[int]) -> None:
        self._database.run(f"DELETE FROM marks WHERE id {AMONG}", json.dumps(mark_ids))

    def add_correction(self, page: Page, label: Label, pixels: Pixels) -> None:
        self._database.insert("corrections", correction_row(label, pixels, page.id))

    def add_page_without_scan(self, name: str, size: Size | None) -> int:
        """A page that only holds ground truth, so that an export gives it back. Returns its id."""
        width, height = size or (0, 0)
        return self._database.insert("pages", {"path": name, "name": name, "width": width, "height": height})

    def delete_page(self, page: Page) -> None:
        """For a page without a scan, once its claims have gone to theirs."""
        for table in ("marks", "corrections"):
            self._database.run(f"DELETE FROM {table} WHERE page = ?", page.id)
        self._database.run("DELETE FROM pages WHERE id = ?", page.id)
