"""The user's files that a project knows of. While it is open, nothing is written over them."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import Given
from faam_review.formats.scans import SUFFIXES, walk
from faam_review.project.store.records.facts import Fact, Facts
from faam_review.project.store.records.model_history import ModelHistory
from faam_review.project.store.records.roots import Roots

CLEAN_COPY = "an unmarked copy of a scan"


def pictures_in(path: Path) -> list[Path]:
    """The file itself, or the pictures under a folder, whether or not they can be read."""
    with suppress(ReviewError, OSError):
        return [file for file in walk(path) if file == path or file.suffix.lower() in SUFFIXES]
    return []


def noted_files(facts: Facts, models: ModelHistory) -> Iterator[Given]:
    """The files that the project has read once and does not need again."""
    for name in facts.get(Fact.IMPORTED_FILES, []):
        yield Given(Path(name), "imported ground truth")
    for name, what in facts.get(Fact.GIVEN_FILES, {}).items():
        yield Given(Path(name), what)
    for path in models.imported_files():
        yield Given(path, "an imported model")


def moved_along(noted: list[Given], roots: Roots) -> Iterator[Given]:
    """Where the files are if they moved with the scans, or with the project and its scans."""
    for before, now in roots.moves():
        for given in noted:
            with suppress(ValueError):  # On another drive.
                place = os.path.normpath(now / os.path.relpath(given.path, before))
                if os.path.lexists(place):
                    yield Given(Path(place), given.what)
