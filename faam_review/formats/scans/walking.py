"""List the files under a folder, as a user sees them."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.text import natural
from faam_review.formats.files.guard import PROJECT_FILE, PROJECT_FOLDERS
from faam_review.formats.scans.kinds import is_thumbnail

OWN_FOLDERS = ("cache", *PROJECT_FOLDERS)
"""Beside a project's file, these hold nothing of the user's."""
SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "system volume information", "lost+found"}


def is_shown(name: str) -> bool:
    """Whether a file or folder is neither hidden nor the system's own."""
    return not name.startswith(".") and name.lower() not in SYSTEM_NAMES


def _shown_in_order(names: list[str]) -> list[str]:
    return sorted(filter(is_shown, names), key=natural)


def all_files(path: Path, on_error: Callable[[OSError], None] | None = None) -> Iterator[Path]:
    """As `walk`, with the thumbnails. `on_error` hears of each folder that cannot be listed."""
    if not path.exists():
        raise ReviewError(f"{path} does not exist.")
    if not path.is_dir():
        yield path
        return
    seen = set()
    for folder, subfolders, files in os.walk(path, onerror=on_error, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen:  # Links may lead in a circle.
            subfolders.clear()
            continue
        seen.add(real)
        skipped = OWN_FOLDERS if PROJECT_FILE in files else ()
        subfolders[:] = [name for name in _shown_in_order(subfolders) if name.lower() not in skipped]
        for name in _shown_in_order(files):
            yield Path(folder, name)


def walk(path: Path) -> Iterator[Path]:
    """The files under `path` in natural order, without hidden files, thumbnails and projects' own folders."""
    return (file for file in all_files(path) if not is_thumbnail(file, path))
