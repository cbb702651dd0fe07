"""A project's settings. Some are set for a page, a volume or all pages, and then the narrowest holds."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.placement import Area, Overrules
from faam_review.core.settings import restore
from faam_review.learning.svm.model import SvmSettings
from faam_review.project.store.database.changes import Recorder
from faam_review.project.store.database.connection import Database
from faam_review.project.store.files.method_files import with_files
from faam_review.project.store.history import History
from faam_review.project.store.records.exclusions import Exclusion, areas_on
from faam_review.project.store.records.model_history import MODELS_FOLDER
from faam_review.project.store.work.values import EXCLUDED, setting_key
from faam_review.vision.pipeline import Pipeline

FAAM_KINDS = (
    "fingering",
    "bowing",
    "dynamic",
    "crescendo",
    "slur",
    "text",
    "circle",
    "articulation",
    "accidental",
    "tempo",
    "breath mark",
    "pedal",
    "ornament",
    "rehearsal letter",
    "bar number",
    "cue",
    "cut",
    "deletion",
    "brackets",
    "underline",
    "alternative melody",
    "alternative lyrics",
    "signature",
    "date",
    "ink stamp",
)
"""The kinds of mark that a new project offers."""

PIPELINE = "pipeline"
OVERRULES = {"angle": "angle", "negative": "tones", "paper": "paper area"}
"""With their titles. Each is a setting of its own, so that a volume's polarity leaves its pages' angles alone."""


class Scope(StrEnum):
    """The narrowest first."""

    PAGE = "this page"
    VOLUME = "this volume"
    ALL = "all pages"


def _key(name: str, scope: Scope, page: Page | None) -> str:
    """The key for a narrower scope starts with that for each wider one."""
    if page is None or scope is Scope.ALL:
        return name
    return setting_key(name, page.volume, page.id if scope is Scope.PAGE else None)


class Settings:
    """Each change is a step to undo."""

    def __init__(self, database: Database, history: History) -> None:
        self._database = database
        self._history = history

    def get(self, key: str, default: Any = None) -> Any:
        text = self._database.value("SELECT value FROM settings WHERE key = ?", key)
        return default if text is None else json.loads(text)

    def _put(self, recorder: Recorder, key: str, value: Any) -> None:
        recorder.put("settings", "key", key, {"value": json.dumps(value)})

    def set(self, key: str, value: Any, title: str) -> None:
        """For the whole project. `title` is that of the step."""
        with self._history.step(title) as recorder:
            self._put(recorder, key, value)

    def scope(self, page: Page | None, name: str = PIPELINE) -> Scope:
        """Where the page has a setting from."""
        return next((scope for scope in Scope if self.get(_key(name, scope, page))), Scope.ALL)

    def _narrowest(self, name: str, page: Page | None) -> Any:
        keys = [_key(name, scope, page) for scope in Scope]
        texts = self._database.column("SELECT value FROM settings WHERE key IN (?, ?, ?) ORDER BY key DESC", *keys)
        return next(filter(None, map(json.loads, texts)), None)

    def _put_for(self, recorder: Recorder, name: str, value: Any, scope: Scope, page: Page | None) -> None:
        """Narrower settings inside `scope` give way."""
        key = _key(name, scope, page)
        if scope is not Scope.PAGE:
            for row_id in self._database.column("SELECT id FROM settings WHERE instr(key, ?1) = 1 AND key != ?1", key):
                recorder.delete("settings", row_id)
        self._put(recorder, key, value)

    def _overrules(self, page: Page | None) -> Overrules:
        stored = {name: self._narrowest(name, page) or {} for name in OVERRULES}
        overrules = Overrules.from_json({name: setting.get("is") for name, setting in stored.items()})
        return replace(overrules, excluded=tuple(self.excluded_on(page).values()) or None) if page else overrules

    def placements_said(self, pages: Sequence[Page]) -> dict[int, list[Any]]:
        """By page id, its `OVERRULES` as they are stored. This is much faster than the `pipeline` of each."""
        stored = dict(map(tuple, self._database.rows("SELECT key, value FROM settings")))

        def said(name: str, page: Page) -> Any:
            texts = (stored.get(_key(name, scope, page)) for scope in Scope)
            return json.loads(next(filter(None, texts), "{}")).get("is")

        return {page.id: [said(name, page) for name in OVERRULES] for page in pages}

    def pipeline(self, page: Page | None = None) -> Pipeline:
        """That of a page, or the one for all pages, with its overrules and ready to run."""
        path = self._database.path
        stored = self._narrowest(PIPELINE, page)
        try:
            pipeline = Pipeline.from_json(stored) if stored else Pipeline()
            pipeline = replace(pipeline, overrules=self._overrules(page))
        except (KeyError, TypeError, ValueError) as error:
            raise ReviewError(f"{path} asks for a method that this program lacks: {error}.") from error
        return with_files(pipeline, path.parent / MODELS_FOLDER)

    def set_pipeline(self, pipeline: Pipeline, scope: Scope, page: Page | None = None) -> None:
        """All of it but its overrules. A page that is given the settings of the others follows those again."""
        wider = self.get(_key(PIPELINE, Scope.VOLUME, page)) or self.get(PIPELINE) or Pipeline().to_json()
        with self._history.step(f"Change the ink settings of {scope}", page.id if page else None) as recorder:
            if page and scope is Scope.PAGE and json.dumps(wider) == json.dumps(pipeline.to_json()):
                recorder.put("settings", "key", _key(PIPELINE, scope, page), None)
            else:
                self._put_for(recorder, PIPELINE, pipeline.to_json(), scope, page)

    def overrule(self, name: str, value: Any, scope: Scope, page: Page) -> None:
        """Set one field of `Overrules`. With None it is found on each page again."""
        with self._history.step(f"Change the {OVERRULES[name]} of {scope}", page.id) as recorder:
            # Wrapped, so that None and False count as set too.
            self._put_for(recorder, name, {"is": value}, scope, page)

    def exclusions(self, page: Page) -> list[Exclusion]:
        """Those of the page's volume."""
        return [Exclusion.from_json(stored) for stored in self.get(_key(EXCLUDED, Scope.VOLUME, page), [])]

    def set_exclusions(self, page: Page, exclusions: Sequence[Exclusion], title: str) -> None:
        """For the page's volume. `title` is that of the step."""
        with self._history.step(title, page.id) as recorder:
            self._put(recorder, _key(EXCLUDED, Scope.VOLUME, page), [asdict(one) for one in exclusions])

    def excluded_on(self, page: Page) -> dict[Exclusion, Area]:
        """The exclusions that hold on a page, and where each lies on it."""
        return areas_on(self._database, page, self.exclusions(page))

    def clean_copies(self) -> frozenset[Path]:
        """The files and folders that any page is compared with."""
        texts = self._database.column("SELECT value FROM settings WHERE key LIKE ?", f"{PIPELINE}%")
        separators = [json.loads(text).get("separator", {}) for text in texts]
        return frozenset(Path(separator["copy"]) for separator in separators if separator.get("copy"))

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
