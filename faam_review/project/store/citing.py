"""What marks are cited by: the volumes' descriptions, the pages' labels, and their bars as found and as mended."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache

from faam_review.core.citing.description import Description
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.systems import PageSystems
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import AMONG, Row, bars_row, description_row
from faam_review.project.store.errors import StoreError
from faam_review.project.store.settings import Settings

REMEMBERED_PAGES = 4096
"""A volume is counted through again after every edit of its bars, and reading them would take most of that time."""


@lru_cache(REMEMBERED_PAGES)
def _decoded(text: str, across: float = 1, down: float = 1) -> PageBars:
    bars = PageBars.from_json(json.loads(text))
    return bars if across == down == 1 else bars.scaled(across, down)


class Citing:
    """`Edit` has the changes that can be undone."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._unkept: dict[int, Row] = {}
        """By page id, the rows of `found_bars` that could not be written. A read-only project can still be cited."""

    def description(self, volume: str) -> Description:
        text = self._database.value("SELECT description FROM volumes WHERE name = ?", volume)
        return Description.from_json(json.loads(text or "{}"))

    def _rows(self, table: str, pages: Sequence[Page]) -> dict[int, Row]:
        rows = self._database.rows(f"SELECT * FROM {table} WHERE id {AMONG}", json.dumps([page.id for page in pages]))
        return {row["id"]: dict(row) for row in rows}

    def labels(self, pages: Sequence[Page]) -> dict[int, str]:
        """By page id, of those that have one."""
        return {page_id: row["label"] for page_id, row in self._rows("page_labels", pages).items()}

    def _read(self, page: Page, text: str, across: float = 1, down: float = 1) -> PageBars:
        try:
            return _decoded(text, across, down)
        except (KeyError, TypeError, ValueError, ReviewError) as error:
            raise ReviewError(f"{self._database.path} has damaged bars on {page.name}.") from error

    def edited_bars(self, pages: Sequence[Page]) -> dict[int, PageBars]:
        """By page id, of the pages on which the user has mended, numbered or confirmed any."""
        rows = self._rows("bars", pages)
        return {
            page.id: self._read(page, row["bars"], page.width / row["width"], page.height / row["height"])
            for page in pages
            if (row := rows.get(page.id))
        }

    def bases(self, pages: Sequence[Page]) -> dict[int, str]:
        """By page id, all that its found bars depend on.

        The finder is no part of it, so that a later release shifts no number that an article has cited.
        """
        said = self._settings.placements_said(pages)
        return {page.id: json.dumps([page.width, page.height, said[page.id]]) for page in pages}

    def bars(self, pages: Sequence[Page]) -> dict[int, PageBars]:
        """By page id: the user's, or else the found ones. Pages that have yet to be searched are left out."""
        bars = self.edited_bars(pages)
        others = [page for page in pages if page.id not in bars]
        rows = self._rows("found_bars", others) | self._unkept
        bases = self.bases([page for page in others if page.id in rows])
        for page in others:
            if (row := rows.get(page.id)) and row["basis"] == bases[page.id]:
                bars[page.id] = self._read(page, row["bars"])
        return bars

    # Outside undo

    def keep_found(self, page: Page, basis: str, systems: PageSystems) -> None:
        """`basis` is the page's entry in `bases` from before the search."""
        text = json.dumps(PageBars(systems).to_json())
        try:
            self._database.run("INSERT OR REPLACE INTO found_bars VALUES (?, ?, ?)", page.id, basis, text)
            self._unkept.pop(page.id, None)
        except StoreError:
            self._unkept[page.id] = {"basis": basis, "bars": text}

    def _add(self, table: str, row: Mapping[str, object]) -> None:
        slots = ", ".join("?" * len(row))
        self._database.run(f"INSERT OR IGNORE INTO {table} ({', '.join(row)}) VALUES ({slots})", *row.values())

    def import_bars(self, page: Page, bars: PageBars) -> None:
        """Like the two below, it leaves alone what the project already has."""
        self._add("bars", {"id": page.id, **bars_row(bars, page)})

    def import_label(self, page: Page, label: str) -> None:
        self._add("page_labels", {"id": page.id, "label": label})

    def import_description(self, volume: str, description: Description) -> None:
        self._add("volumes", description_row(description, volume))
