"""A project's settings. Some are set for a page, a volume or all pages, and then the narrowest holds."""

import json
from dataclasses import asdict, fields, replace
from enum import StrEnum
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.placement import Overrules
from faam_review.core.settings import restore
from faam_review.learning.svm.model import SvmSettings
from faam_review.project.store.database import Edit, Store
from faam_review.project.store.method_files import with_files
from faam_review.vision.pipeline import Pipeline

FAAM_KINDS = (
    "fingering", "bowing", "dynamic", "crescendo", "slur", "articulation", "accidental", "tempo", "breath mark",
    "pedal", "ornament", "rehearsal letter", "bar number", "cue", "cut", "deletion", "brackets", "underline",
    "alternative melody", "alternative lyrics", "signature", "date", "ink stamp",
)  # fmt: skip


class Scope(StrEnum):
    PAGE = "this page"
    VOLUME = "this volume"
    ALL = "all pages"


PIPELINE = "pipeline"
OVERRULES = tuple(one.name for one in fields(Overrules))
"""Each is a setting of its own, so that a volume's polarity leaves its pages' angles alone."""


def _key(name: str, scope: Scope, page: Page | None) -> str:
    if page is None or scope is Scope.ALL:
        return name
    return f"{name}/{page.volume}\n" + (str(page.id) if scope is Scope.PAGE else "")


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

    def scope(self, page: Page | None, name: str = PIPELINE) -> Scope:
        """Where the page has a setting from."""
        return next((scope for scope in Scope if self.get(_key(name, scope, page))), Scope.ALL)

    def _narrowest(self, name: str, page: Page | None) -> Any:
        return self.get(_key(name, self.scope(page, name), page))

    def _put_for(self, edit: Edit, name: str, value: Any, scope: Scope, page: Page | None) -> None:
        """Narrower settings inside `scope` give way."""
        key = _key(name, scope, page)
        if scope is not Scope.PAGE:
            for row in self.store.rows("SELECT id FROM settings WHERE instr(key, ?1) = 1 AND key != ?1", key):
                edit.delete("settings", row[0])
        self._put(edit, key, value)

    def pipeline(self, page: Page | None = None) -> Pipeline:
        stored = self._narrowest(PIPELINE, page)
        try:
            pipeline = Pipeline.from_json(stored) if stored else Pipeline()
            said = {name: (self._narrowest(name, page) or {}).get("is") for name in OVERRULES}
            pipeline = replace(pipeline, overrules=Overrules.from_json(said))
        except (KeyError, TypeError, ValueError) as error:
            raise ReviewError(f"{self.store.path} asks for a method that this program lacks: {error}.") from error
        return with_files(pipeline, self.store.path.parent / "models")

    def set_pipeline(self, pipeline: Pipeline, scope: Scope, page: Page | None = None) -> None:
        """All of it but its overrules."""
        with self.store.edit(f"Change the ink settings of {scope}", page.id if page else None) as edit:
            self._put_for(edit, PIPELINE, pipeline.to_json(), scope, page)

    def overrule(self, name: str, value: Any, scope: Scope, page: Page) -> None:
        """Set one field of `Overrules`. With None it is found on each page again."""
        what = {"angle": "angle", "negative": "polarity", "paper": "paper area"}[name]
        with self.store.edit(f"Change the {what} of {scope}", page.id) as edit:
            self._put_for(edit, name, {"is": value}, scope, page)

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
