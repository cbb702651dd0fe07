"""The models that a project has had. One of each family is in use; none is ever overwritten."""

import json
import uuid
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.formats.models.svm import SUFFIX, read_model, starter, write_model
from faam_review.learning.svm.model import Model
from faam_review.project.store.database.connection import Database
from faam_review.vision.pipeline import FAMILY_OF
from faam_review.vision.separators import SEPARATORS

MODELS_FOLDER = "models"


def starter_name(family: str) -> str:
    return f"starter ({family})"


@dataclass(frozen=True)
class ModelRecord:
    id: int
    family: str
    file: str
    """Its name in the project's folder of models."""
    about: dict[str, Any]
    active: bool


class ModelHistory:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.folder = database.path.parent / MODELS_FOLDER
        self._loaded: dict[str, tuple[str, Model]] = {}
        """By family, the file that was read last and its model."""

    def _select(self, where: str, family: str) -> list[ModelRecord]:
        rows = self._database.rows(f"SELECT * FROM models WHERE {where} ORDER BY id DESC", family)
        return [
            ModelRecord(row["id"], family, row["file"], json.loads(row["about"]), bool(row["active"])) for row in rows
        ]

    def records(self, family: str) -> list[ModelRecord]:
        """The newest first."""
        return self._select("family = ?", family)

    def active(self, family: str) -> ModelRecord | None:
        """None while the starter is in use."""
        return next(iter(self._select("family = ? AND active", family)), None)

    def name(self, family: str) -> str:
        """Of the model in use, as results and keys of the cache name it."""
        record = self.active(family)
        return record.file if record else starter_name(family)

    def model(self, family: str) -> Model:
        """The one in use."""
        record = self.active(family)
        if record is None:
            return starter(family)
        file, model = self._loaded.get(family, (None, None))
        if model is None or file != record.file:
            model = read_model(self.folder / Path(record.file).name)
            self._loaded[family] = record.file, model
        return model

    def imported_files(self) -> list[Path]:
        """The user's files that models were imported from."""
        abouts = map(json.loads, self._database.column("SELECT about FROM models"))
        return [Path(about["source"]) for about in abouts if about.get("source")]

    def check_folder(self) -> None:
        if self.folder.is_symlink():
            raise ReviewError(f"{self.folder} is a link. Models are only written inside the project.")

    def place_for(self, name: str) -> Path:
        """Where to write a new file of this name."""
        self.check_folder()
        return self.folder / name

    def add(self, model: Model, **facts: Any) -> ModelRecord:
        """Keep a model and put it to use. `facts` stay out of its file, which may be passed on."""
        file = f"{model.family}-{uuid.uuid4().hex[:8]}{SUFFIX}"
        write_model(self.place_for(file), model)  # The file is whole before the project refers to it.
        row = {"family": model.family, "file": file, "about": json.dumps(model.about | facts), "active": 0}
        with self._database.transaction():
            model_id = self._database.insert("models", row)
            self.use(model.family, model_id)
        return ModelRecord(model_id, model.family, file, model.about | facts, active=True)

    def use(self, family: str, model_id: int | None) -> None:
        """Go back or forward to a model; with None, to the starter."""
        self._database.run("UPDATE models SET active = (id IS ?) WHERE family = ?", model_id, family)

    def note(self, record: ModelRecord, **facts: Any) -> None:
        """Add to what the project knows about a model."""
        with self._database.transaction():  # `record` may lack what another job has noted since.
            about = json.loads(self._database.value("SELECT about FROM models WHERE id = ?", record.id))
            self._database.update("models", record.id, {"about": json.dumps(about | facts)})

    def take(self, path: Path) -> str:
        """Import a model file and put it to use. Returns what to tell the user."""
        model = read_model(path)
        self.add(replace(model, about={"imported": path.name}), source=str(path.absolute()))
        separator = next(name for name, family in FAMILY_OF.items() if family == model.family)
        return f"{path.name} now judges the pages whose handwriting is told by “{SEPARATORS[separator].title}”."
