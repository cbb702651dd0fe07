"""A project folder, and what can be read from it."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import HANDWRITING, UNSURE, Mark, Origin
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.text import natural
from faam_review.formats.files.guard import Protection
from faam_review.formats.scans import PROJECT_FILE
from faam_review.project.store.cache import Cache, clear_old_cache
from faam_review.project.store.database import Store
from faam_review.project.store.holdings import holdings
from faam_review.project.store.model_history import ModelHistory
from faam_review.project.store.rows import PAGE_COLUMNS, decoded, mark_of, page_of
from faam_review.project.store.settings import Settings
from faam_review.project.store.steps import Step
from faam_review.project.store.upgrades.upgrading import bring_up_to_date

IS_WRITTEN = "category IN (SELECT value FROM json_each(?))"
"""SQL that takes `Project.written_json`."""


def is_project(path: Path) -> bool:
    return (path / PROJECT_FILE).is_file()


class Project:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.abspath(folder.parent if folder.name == PROJECT_FILE else folder))  # noqa: PTH100
        if not is_project(self.folder):
            raise ReviewError(f"{folder} is not a project: it has no {PROJECT_FILE}.")
        self.store = Store(self.folder / PROJECT_FILE)
        self.settings = Settings(self.store)
        self.models = ModelHistory(self.store, self.folder / "models")
        self.cache = Cache()
        self.roots: dict[int, Path] = {}
        try:
            self.find_roots()
        except BaseException:
            self.store.close()
            raise
        clear_old_cache(self.folder)
        self._protection = Protection(lambda: holdings(self))

    @staticmethod
    def open_or_create(folder: Path) -> Project:
        if not is_project(folder):
            Store.create(folder / PROJECT_FILE)
        return Project(folder)

    def close(self) -> None:
        self._protection.close()
        self.store.close()

    def __enter__(self) -> Project:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def find_roots(self) -> None:
        """Scans are looked for where they were, and then where they would be had they moved with the project.

        Pages from an earlier release are then fitted to today's reading of the scans that are there.
        """
        roots = {}
        for root in self.store.rows("SELECT *, (SELECT path FROM pages WHERE root = roots.id) AS page FROM roots"):
            places = [Path(root["absolute"]), Path(os.path.normpath(self.folder / root["relative"]))]
            roots[root["id"]] = next((p for p in places if os.path.exists(p / (root["page"] or ""))), places[0])  # noqa: PTH110
        self.roots = roots
        bring_up_to_date(self.store, roots)
        self.store.take_in_refits()

    def undo(self) -> Step | None:
        """Take back the latest step, if there is one."""
        return self.store.travel()

    def redo(self) -> Step | None:
        """Take the step again that was last undone, if there is one."""
        return self.store.travel(redo=True)

    def undo_title(self) -> str | None:
        return self.store.pending()

    def redo_title(self) -> str | None:
        return self.store.pending(redo=True)

    @property
    def last_step(self) -> Step | None:
        """What was last done, undone or redone since the project was opened."""
        return self.store.last_step

    def fact(self, key: str, default: Any = None) -> Any:
        """Facts are outside undo: what was imported, and where the user was."""
        rows = self.store.rows("SELECT value FROM facts WHERE key = ?", key)
        return json.loads(rows[0][0]) if rows else default

    def set_fact(self, key: str, value: Any) -> None:
        self.store.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", key, json.dumps(value))

    @property
    def written(self) -> set[str]:
        """The categories that mean handwriting."""
        return {HANDWRITING, *self.fact("handwriting", [])}

    @property
    def written_json(self) -> str:
        return json.dumps(list(self.written))

    def _pages(self, where: str, *values: Any) -> list[Page]:
        count = f"(SELECT count(*) FROM marks WHERE page = pages.id AND {IS_WRITTEN}) AS marks"
        rows = self.store.rows(f"SELECT {PAGE_COLUMNS}, {count} FROM pages WHERE {where}", self.written_json, *values)
        return [page_of(row, self.roots) for row in rows]

    def pages(self, without_scans: bool = False) -> list[Page]:
        """In natural order. Pages that have ground truth and no scan are left out unless asked for."""
        pages = self._pages("1" if without_scans else "root IS NOT NULL")
        volumes = {volume: natural(volume) for volume in {page.volume for page in pages}}
        return sorted(pages, key=lambda page: (volumes[page.volume], natural(page.name), page.id))

    def page(self, page_id: int) -> Page:
        return self._pages("id = ?", page_id)[0]

    def marks(self, page: Page) -> list[Mark]:
        """Of every category."""
        return [mark_of(row) for row in self.store.rows("SELECT * FROM marks WHERE page = ? ORDER BY id", page.id)]

    def corrections(self, page: Page) -> list[tuple[int, Label, Pixels]]:
        """Those that say other than handwriting, by id. Handwriting is in marks."""
        rows = self.store.rows("SELECT * FROM corrections WHERE page = ? ORDER BY id", page.id)
        return [(row["id"], Label(row["label"]), decoded(row["pixels"])) for row in rows]

    def truth(self, page: Page, marks: list[Mark] | None = None) -> Truth:
        marks, categories = self.marks(page) if marks is None else marks, self.written
        written = [mark for mark in marks if mark.category in categories]
        said: dict[Label, list[Pixels]] = {}
        for mark in written:
            if mark.pixels and mark.origin is not Origin.IMPORTED:
                said.setdefault(Label.HANDWRITING, []).append(mark.pixels)
        for _, label, pixels in self.corrections(page):
            said.setdefault(label, []).append(pixels)
        return Truth(
            rough=[mark.region for mark in written if mark.is_rough],
            exact=Pixels.union(m.pixels for m in written if m.pixels and m.origin is Origin.IMPORTED),
            corrections={label: Pixels.union(parts) for label, parts in said.items()},
            unsure=Pixels.union(mark.region for mark in marks if mark.category == UNSURE),
            complete=page.is_complete,
        )
