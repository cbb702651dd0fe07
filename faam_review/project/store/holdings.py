"""The user's files that a project knows of. While it is open, nothing is written over them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import SCAN, Given
from faam_review.formats.scans import SUFFIXES, walk

if TYPE_CHECKING:
    from faam_review.project.store.project import Project

REMEMBERED = "given files"
CLEAN_COPY = "an unmarked copy of a scan"


def remember(project: Project, paths: Iterable[Path], what: str) -> None:
    """Protect files for good that the project has read and keeps no other note of. `what` follows "This file is"."""
    project.set_fact(REMEMBERED, project.fact(REMEMBERED, {}) | {str(path.absolute()): what for path in paths})


def pictures_in(path: Path) -> list[Path]:
    """The file itself, or the pictures under a folder, whether or not they can be read."""
    with suppress(ReviewError, OSError):
        return [file for file in walk(path) if file == path or file.suffix.lower() in SUFFIXES]
    return []


def _noted(project: Project) -> Iterator[Given]:
    for name in project.fact("imported files", []):
        yield Given(Path(name), "imported ground truth")
    for name, what in project.fact(REMEMBERED, {}).items():
        yield Given(Path(name), what)
    for row in project.store.rows("SELECT about FROM models"):
        if source := json.loads(row["about"]).get("source"):
            yield Given(Path(source), "an imported model")


def _moved_along(project: Project, noted: list[Given]) -> Iterator[Given]:
    """Where the files are if they moved with the scans, or with the project and its scans."""
    for root in project.store.rows("SELECT * FROM roots"):
        before = Path(root["absolute"])
        for now in {project.roots.get(root["id"], before), Path(os.path.normpath(project.folder / root["relative"]))}:
            for given in noted if now != before else []:
                with suppress(ValueError):  # On another drive.
                    place = os.path.normpath(now / os.path.relpath(given.path, before))
                    if os.path.lexists(place):
                        yield Given(Path(place), given.what)


def _clean_copies(project: Project) -> set[str]:
    rows = project.store.rows("SELECT value FROM settings WHERE key LIKE 'pipeline%'")
    return {copy for row in rows if (copy := json.loads(row["value"]).get("separator", {}).get("copy"))}


def holdings(project: Project) -> Iterator[Given]:
    yield Given(project.store.path, "the project's database")
    for scan in {page.scan.path for page in project.pages()}:
        yield Given(scan, SCAN)
    for copy in _clean_copies(project):
        yield from (Given(file, CLEAN_COPY) for file in pictures_in(Path(copy)))
    noted = list(_noted(project))
    yield from noted
    yield from _moved_along(project, noted)
