"""A project folder, and what can be read from it and done to it."""

from __future__ import annotations

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import HANDWRITING, UNSURE, Mark, Origin
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.text import natural
from faam_review.core.work.shapes import decoded
from faam_review.formats.files.guard import SCAN, Given, Protection
from faam_review.formats.scans import PROJECT_FILE
from faam_review.project.store.citing import Citing
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import AMONG, PAGE_COLUMNS, mark_of, page_of
from faam_review.project.store.files.cache import Cache, clear_old_cache
from faam_review.project.store.files.holdings import CLEAN_COPY, moved_along, noted_files, pictures_in
from faam_review.project.store.files.own_name import own_name
from faam_review.project.store.history import History
from faam_review.project.store.ledgers import WorkRecords
from faam_review.project.store.records.checks import Checks
from faam_review.project.store.records.claims import Claims
from faam_review.project.store.records.edits import Edit
from faam_review.project.store.records.facts import Fact, Facts
from faam_review.project.store.records.imports import Imports
from faam_review.project.store.records.libraries import Libraries
from faam_review.project.store.records.model_history import ModelHistory
from faam_review.project.store.records.roots import Roots
from faam_review.project.store.settings import Settings
from faam_review.project.store.steps import Step
from faam_review.project.store.upgrades.upgrading import bring_up_to_date
from faam_review.project.store.work.contents import Contents


class Correction(NamedTuple):
    id: int
    label: Label
    pixels: Pixels


def is_project(path: Path) -> bool:
    return (path / PROJECT_FILE).is_file()


class Project:
    """An open project, which any thread may use. Until it is closed, no file that it knows of can be written over."""

    def __init__(self, folder: Path, as_copy: bool = False) -> None:
        """`folder` may also be the project's file. With `as_copy` it is only read, whatever its version."""
        named = folder.parent if folder.name == PROJECT_FILE else folder
        self.folder = Path(os.path.abspath(named))  # noqa: PTH100 (`Path.resolve` would follow links)
        if not is_project(self.folder):
            raise ReviewError(f"{folder} is not a project: it has no {PROJECT_FILE}.")
        self.database = Database(self.folder / PROJECT_FILE, as_copy)
        """For the store's own modules only."""
        self._history = History(self.database, own_name())
        self._facts = Facts(self.database)
        self.settings = Settings(self.database, self._history)
        self.models = ModelHistory(self.database)
        self.roots = Roots(self.database)
        self.claims = Claims(self.database)
        self.imports = Imports(self.database)
        self.libraries = Libraries(self._facts)
        self.checks = Checks(self.database)
        self.citing = Citing(self.database, self.settings)
        self.work = WorkRecords(self.database, self._history)
        self.contents = Contents(self.database)
        self.cache = Cache()
        try:
            self.find_roots()
        except BaseException:
            self.database.close()
            raise
        if not as_copy:
            clear_old_cache(self.folder)
        self._protection = Protection(self._holdings)

    @staticmethod
    def open_or_create(folder: Path) -> Project:
        if not is_project(folder):
            Database.create(folder / PROJECT_FILE)
        return Project(folder)

    def close(self) -> None:
        self._protection.close()
        self.database.close()

    def __enter__(self) -> Project:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def find_roots(self) -> None:
        """Look for the scans, and fit pages from an earlier release to today's reading of those that are there."""
        self.roots.find()
        bring_up_to_date(self.database, self.roots.folders)
        self._history.take_in_refits()

    # Pages, and what people have said of them

    @property
    def written(self) -> set[str]:
        """The categories that mean handwriting."""
        return {HANDWRITING, *self.fact(Fact.HANDWRITING, [])}

    def _select_pages(self, where: str, *values: Any) -> list[Page]:
        marks = f"SELECT count(*) FROM marks WHERE page = pages.id AND category {AMONG}"
        sql = f"SELECT {PAGE_COLUMNS}, ({marks}) AS marks FROM pages WHERE {where}"
        rows = self.database.rows(sql, json.dumps(list(self.written)), *values)
        return [page_of(row, self.roots.folders) for row in rows]

    def pages(self, without_scans: bool = False) -> list[Page]:
        """In natural order. Pages that have ground truth and no scan are left out unless asked for."""
        pages = self._select_pages("1" if without_scans else "root IS NOT NULL")
        volumes = {page.volume for page in pages}
        volume_order = {volume: natural(volume) for volume in volumes}
        return sorted(pages, key=lambda page: (volume_order[page.volume], natural(page.name), page.id))

    def pages_of(self, volume: str) -> list[Page]:
        """In the order of `pages`."""
        pages = self._select_pages("root IS NOT NULL AND volume = ?", volume)
        return sorted(pages, key=lambda page: (natural(page.name), page.id))

    def page(self, page_id: int) -> Page:
        return self._select_pages("id = ?", page_id)[0]

    def marks(self, page: Page) -> list[Mark]:
        """Of every category."""
        rows = self.database.rows("SELECT * FROM marks WHERE page = ? ORDER BY id", page.id)
        return [mark_of(row) for row in rows]

    def written_marks(self, page: Page) -> list[Mark]:
        """Those that are handwriting."""
        written = self.written
        return [mark for mark in self.marks(page) if mark.category in written]

    def corrections(self, page: Page) -> list[Correction]:
        """Those that say other than handwriting. Handwriting is in marks."""
        rows = self.database.rows("SELECT * FROM corrections WHERE page = ? ORDER BY id", page.id)
        return [Correction(row["id"], Label(row["label"]), decoded(row["pixels"])) for row in rows]

    def truth(self, page: Page, marks: list[Mark] | None = None) -> Truth:
        """All that people have said of a page. `marks` stand in for the page's own, which then are not read."""
        if marks is None:
            marks = self.marks(page)
        categories = self.written
        written = [mark for mark in marks if mark.category in categories]
        exact: list[Pixels] = []
        corrected: dict[Label, list[Pixels]] = defaultdict(list)
        for mark in written:
            if mark.pixels and mark.origin is Origin.IMPORTED:
                exact.append(mark.pixels)
            elif mark.pixels:
                corrected[Label.HANDWRITING].append(mark.pixels)
        for correction in self.corrections(page):
            corrected[correction.label].append(correction.pixels)
        return Truth(
            rough=[mark.region for mark in written if mark.is_rough],
            exact=Pixels.union(exact),
            corrections={label: Pixels.union(parts) for label, parts in corrected.items()},
            unsure=Pixels.union(mark.region for mark in marks if mark.category == UNSURE),
            complete=page.is_complete,
        )

    # Edits and undo

    @property
    def author(self) -> str:
        """The name under which edits are made."""
        return self._history.author

    @author.setter
    def author(self, name: str) -> None:
        self._history.author = name

    @contextmanager
    def edit(self, title: str, page_id: int | None = None) -> Iterator[Edit]:
        """One transaction, and one step to undo. `page_id` is of the page to show when it is undone."""
        with self._history.step(title, page_id) as recorder:
            yield Edit(recorder)

    def undo(self) -> Step | None:
        """Take back the latest step, if there is one."""
        return self._history.travel(redo=False)

    def redo(self) -> Step | None:
        """Take the step again that was last undone, if there is one."""
        return self._history.travel(redo=True)

    def undo_title(self) -> str | None:
        return self._history.next_title(redo=False)

    def redo_title(self) -> str | None:
        return self._history.next_title(redo=True)

    @property
    def last_step(self) -> Step | None:
        """What was last done, undone or redone since the project was opened, or since `forget_last_step`."""
        return self._history.last_step

    def forget_last_step(self) -> None:
        self._history.last_step = None

    def was_edited(self, page: Page) -> bool:
        """Whether any step that can be undone or redone is on this page, or any edit or merge has touched its marks."""
        sql = "SELECT 1 FROM history WHERE page = ?1 UNION ALL SELECT 1 FROM subjects WHERE page = ?1 LIMIT 1"
        return bool(self.database.rows(sql, page.id))

    # Outside undo

    def transaction(self) -> AbstractContextManager[None]:
        """Keep all the changes in the block, or none."""
        return self.database.transaction()

    def fact(self, key: str, default: Any = None) -> Any:
        """`Fact` lists the keys."""
        return self._facts.get(key, default)

    def set_fact(self, key: str, value: Any) -> None:
        self._facts.set(key, value)

    def protect(self, paths: Iterable[Path], what: str) -> None:
        """Never write over these files, which the project has read. `what` follows "This file is"."""
        given = {str(path.absolute()): what for path in paths}
        self.set_fact(Fact.GIVEN_FILES, self.fact(Fact.GIVEN_FILES, {}) | given)

    def _holdings(self) -> Iterator[Given]:
        yield Given(self.database.path, "the project's database")
        for scan in {page.scan.path for page in self.pages()}:
            yield Given(scan, SCAN)
        for copy in self.settings.clean_copies():
            for file in pictures_in(copy):
                yield Given(file, CLEAN_COPY)
        noted = list(noted_files(self._facts, self.models))
        yield from noted
        yield from moved_along(noted, self.roots)
