"""The models that a project has had. One of each family is in use; none is ever overwritten."""

import json
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.formats.models.svm import SUFFIX, read_model, starter, write_model
from faam_review.learning.svm.model import Model
from faam_review.project.store.database import Store
from faam_review.vision.pipeline import FAMILY_OF


@dataclass(frozen=True)
class ModelRecord:
    id: int
    family: str
    file: str
    about: dict[str, Any]
    active: bool


class ModelHistory:
    def __init__(self, store: Store, folder: Path) -> None:
        self.store, self.folder = store, folder
        self._loaded: dict[str, tuple[str, Model]] = {}

    def records(self, family: str, where: str = "1") -> list[ModelRecord]:
        """The newest first."""
        rows = self.store.rows(f"SELECT * FROM models WHERE family = ? AND {where} ORDER BY id DESC", family)
        return [ModelRecord(r["id"], family, r["file"], json.loads(r["about"]), bool(r["active"])) for r in rows]

    def active(self, family: str) -> ModelRecord | None:
        """None while the starter is in use."""
        return next(iter(self.records(family, "active")), None)

    def name(self, family: str) -> str:
        record = self.active(family)
        return record.file if record else f"starter ({family})"

    def model(self, family: str) -> Model:
        if (record := self.active(family)) is None:
            return starter(family)
        if self._loaded.get(family, ("",))[0] != record.file:
            self._loaded[family] = record.file, read_model(self.folder / Path(record.file).name)
        return self._loaded[family][1]

    def check_folder(self) -> None:
        if self.folder.is_symlink():
            raise ReviewError(f"{self.folder} is a link. Models are only written inside the project.")

    def place_for(self, name: str) -> Path:
        self.check_folder()
        return self.folder / name

    def add(self, model: Model, **facts: Any) -> None:
        """The file is whole before the project refers to it. `facts` stay out of the file, which may be passed on."""
        file = f"{model.family}-{uuid.uuid4().hex[:8]}{SUFFIX}"
        write_model(self.place_for(file), model)
        with self.store.transaction():
            row = {"family": model.family, "file": file, "about": json.dumps(model.about | facts), "active": 0}
            self.use(model.family, self.store.insert("models", row))

    def use(self, family: str, model_id: int | None) -> None:
        """Go back or forward to a model; with None, to the starter."""
        self.store.run("UPDATE models SET active = (id IS ?) WHERE family = ?", model_id, family)

    def note(self, record: ModelRecord, **facts: Any) -> None:
        self.store.update("models", record.id, {"about": json.dumps(record.about | facts)})

    def take(self, path: Path) -> str:
        """Import a model file and put it to use. Returns what to tell the user."""
        model = read_model(path)
        self.add(Model(model.family, model.stages, {"imported": path.name}), source=str(path.absolute()))
        separator = next(name for name, family in FAMILY_OF.items() if family == model.family)
        return f"{path.name} now judges the pages whose separator is '{separator}'."
