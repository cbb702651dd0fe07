"""What a project notes outside undo: what was imported, and where the user was."""

import json
from enum import StrEnum
from typing import Any

from faam_review.project.store.database.connection import Database


class Fact(StrEnum):
    LAST_PAGE = "page"
    """The id of the page that the window showed last."""
    OPENED = "opened"
    """True once the ground truth among the project's scans has been imported."""
    UNSETTLED = "unsettled"
    """True from when scans are added until the ground truth has been matched with them."""
    HANDWRITING = "handwriting"
    """The categories that the user has named as handwriting."""
    NOT_HANDWRITING = "not handwriting"
    """The categories that the user was asked about and did not name so."""
    IMPORTED_FILES = "imported files"
    """The absolute paths of the ground-truth files."""
    GIVEN_FILES = "given files"
    """By absolute path, what each other file is that the project has read."""
    COCO_CATEGORIES = "categories"
    """As they were imported, so that an export gives them back."""
    COCO_REST = "coco"
    """The other keys of imported COCO files, likewise."""


class Facts:
    """Values that JSON can hold, by key."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, key: str, default: Any = None) -> Any:
        text = self._database.value("SELECT value FROM facts WHERE key = ?", key)
        return default if text is None else json.loads(text)

    def set(self, key: str, value: Any) -> None:
        self._database.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", key, json.dumps(value))

    def delete(self, key: str) -> None:
        self._database.run("DELETE FROM facts WHERE key = ?", key)

    def starting_with(self, prefix: str) -> list[Any]:
        """The values of all such keys, in the order in which they were last set."""
        texts = self._database.column("SELECT value FROM facts WHERE key LIKE ? ORDER BY rowid", f"{prefix}%")
        return [json.loads(text) for text in texts]
