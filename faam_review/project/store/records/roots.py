"""Where a project's scans lie. A root is a folder that scans were added from, and each page has a path under one."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from faam_review.core.pages import ScanFile
from faam_review.project.store.database.connection import Database


class Roots:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._project_folder = database.path.parent
        self.folders: dict[int, Path] = {}
        """By id, where `find` last found each."""

    def _beside_project(self, relative: str) -> Path:
        return Path(os.path.normpath(self._project_folder / relative))

    def find(self) -> None:
        """Scans are looked for where they were, and then where they would be had they moved with the project."""
        folders = {}
        for root in self._database.rows("SELECT *, (SELECT path FROM pages WHERE root = roots.id) AS scan FROM roots"):
            places = [Path(root["absolute"]), self._beside_project(root["relative"])]
            # Unlike `Path.exists`, this does not raise in a folder that may not be read.
            found = (place for place in places if os.path.exists(place / (root["scan"] or "")))  # noqa: PTH110
            folders[root["id"]] = next(found, places[0])
        self.folders = folders

    def moves(self) -> Iterator[tuple[Path, Path]]:
        """Where a root was when it was added, with each other place where it may be now."""
        for root in self._database.rows("SELECT * FROM roots"):
            before = Path(root["absolute"])
            places = {self.folders.get(root["id"], before), self._beside_project(root["relative"])}
            for now in places - {before}:
                yield before, now

    def _add(self, folder: Path) -> int:
        try:
            relative = Path(os.path.relpath(folder, self._project_folder)).as_posix()
        except ValueError:  # On another drive.
            relative = str(folder)
        return self._database.insert("roots", {"absolute": str(folder), "relative": relative})

    def add_pages(self, folder: Path, scans: Sequence[tuple[ScanFile, str]]) -> None:
        """Make a page of each scan under `folder`, in the volume that it comes with. Then call `Project.find_roots`."""
        known = (root_id for root_id, place in self.folders.items() if place == folder)
        with self._database.transaction():
            root_id = next(known, None) or self._add(folder)
            for scan, volume in scans:
                row = {
                    "root": root_id,
                    "path": scan.path.relative_to(folder).as_posix(),
                    "member": scan.member,
                    "frame": scan.frame,
                    "name": scan.name,
                    "volume": volume,
                    "width": scan.width,
                    "height": scan.height,
                    "orientation": scan.orientation,
                }
                self._database.insert("pages", row)

    def move_pages(self, folder: Path, files: Mapping[int, Path]) -> None:
        """Point pages, by id, at their files under `folder`. Then call `Project.find_roots`."""
        with self._database.transaction():
            root_id = self._add(folder)
            for page_id, file in files.items():
                self._database.update("pages", page_id, {"root": root_id, "path": file.relative_to(folder).as_posix()})
