"""A project's settings. The pipeline's are set for a page, a volume or all pages; the narrowest holds."""

import json
from dataclasses import asdict
from enum import StrEnum
from typing import Any

from faam_review.errors import ReviewError
from faam_review.learning.svm import SvmSettings
from faam_review.project.equipment import equipped
from faam_review.project.records import Page
from faam_review.project.store import Edit, Store
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.settings import restore

FAAM_KINDS = (
    "fingering", "bowing", "dynamic", "crescendo", "slur", "articulation", "accidental", "tempo", "breath mark",
    "pedal", "ornament", "rehearsal letter", "bar number", "cue", "cut", "deletion", "brackets", "underline",
    "alternative melody", "alternative lyrics", "signature", "date", "ink stamp",
)  # fmt: skip


class Scope(StrEnum):
    PAGE = "this page"
    VOLUME = "this volume"
    ALL = "all pages"


def _key(scope: Scope, page: Page | None) -> str:
    if page is None or scope is Scope.ALL:
        return "pipeline"
    return f"pipeline/{page.volume}\n" + (str(page.id) if scope is Scope.PAGE else "")


class Settings:
    def __init__(self, store: Store) -> None:
        self.store = store

    def get(self, key: str, default: Any = None) -> Any:
        rows = self.store.rows("SELECT value FROM settings WHERE key = ?", key)
        return json.loads(rows[0][0]) if rows else default

    def _put(self, edit: Edit, key: str, value: Any) -> None:
        if rows := self.store.rows("SELECT id FROM settings WHERE key = ?", key):
            edit.update("settings", rows[0][0], {"value": json.dumps(value)})
        else:
            edit.insert("settings", {"key": key, "value": json.dumps(value)})

    def set(self, key: str, value: Any, title: str) -> None:
        with self.store.edit(title) as edit:
            self._put(edit, key, value)

    def scope(self, page: Page | None) -> Scope:
        """Where the page has its pipeline from."""
        return next((scope for scope in Scope if self.get(_key(scope, page))), Scope.ALL)

    def pipeline(self, page: Page | None = None) -> Pipeline:
        stored = self.get(_key(self.scope(page), page))
        try:
            return equipped(Pipeline.from_json(stored), self.store.path.parent / "models") if stored else Pipeline()
        except (KeyError, TypeError, ValueError) as error:
            raise ReviewError(f"{self.store.path} asks for a method that this program lacks: {error}.") from error

    def set_pipeline(self, pipeline: Pipeline, scope: Scope, page: Page | None = None) -> None:
        """Narrower settings inside `scope` give way."""
        key = _key(scope, page)
        with self.store.edit(f"Change the ink settings of {scope}", page.id if page else None) as edit:
            if scope is not Scope.PAGE:
                for row in self.store.rows("SELECT id FROM settings WHERE instr(key, ?1) = 1 AND key != ?1", key):
                    edit.delete("settings", row[0])
            self._put(edit, key, pipeline.to_json())

    @property
    def sensitivity(self) -> float:
        """Added to every margin."""
        return float(self.get("sensitivity", 0.0))

    @property
    def svm(self) -> SvmSettings:
        return restore(SvmSettings, self.get("svm", {}))

    def set_svm(self, settings: SvmSettings) -> None:
        self.set("svm", asdict(settings), "Change the model's settings")

    @property
    def kinds(self) -> list[str]:
        return list(self.get("kinds", FAAM_KINDS))
