"""What can be computed again, in a folder of bounded size that may be deleted at any time.

All projects share the folder. So a key must name everything that its entry depends on, and a page's id is not enough.
"""

import hashlib
import json
import os
import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.formats.files.scratch import sweep
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.shipped import VERSION

FOLDER_VARIABLE = "FAAM_REVIEW_CACHE"
LIMIT_VARIABLE = "FAAM_REVIEW_CACHE_MB"
USUAL_LIMIT = 8000
"""Megabytes."""
ENTRY_NAME = re.compile(r"[0-9a-f]{32}\.zip")
TRIMMED_TO = 0.9
"""Of the limit, so that the next entry does not call for trimming again."""
RECOUNT_AFTER = 0.02
"""Of the limit. Other processes fill the folder too, so each counts it anew once it has added so much."""


def digest(*parts: Any) -> str:
    """A key for whatever depends on `parts` and on this version of the program."""
    text = json.dumps([VERSION, *parts], default=str, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def cache_folder() -> Path:
    """The system's folder for caches, which is neither synced nor backed up."""
    return Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("faam-review", appauthor=False))


def _entries(folder: Path) -> list[Path]:
    """Only files with our own kind of name are ever deleted, whatever else the folder holds."""
    return [path for path in folder.glob("*.zip") if ENTRY_NAME.fullmatch(path.name)]


def clear_old_cache(project_folder: Path) -> None:
    """Version 0.1.0 kept a cache inside each project."""
    folder = project_folder / "cache"
    with suppress(OSError):
        # In a project from someone else, a link could lead anywhere.
        if folder.is_symlink() or folder.resolve() == cache_folder().resolve():
            return
        for path in _entries(folder):
            path.unlink()
        sweep(folder)
        folder.rmdir()


class Entry(NamedTuple):
    about: dict[str, Any]
    arrays: dict[str, Array]


class Cache:
    """Entries that were used least recently go first. A cache that cannot be read or written is only slow."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or cache_folder()
        limit = os.environ.get(LIMIT_VARIABLE, "")
        megabytes = int(limit) if limit.isdecimal() else USUAL_LIMIT
        self.limit = megabytes * 10**6
        self._room = 0.0
        """Bytes that may be added before the folder is counted again."""
        self._lock = threading.Lock()

    def _path(self, key: str) -> Path:
        return self.folder / f"{digest(key)}.zip"

    def get(self, key: str) -> Entry | None:
        try:
            entry = Entry(*read_bundle(self._path(key)))
        except ReviewError:
            return None
        with suppress(OSError):
            os.utime(self._path(key))
        return entry

    def put(self, key: str, about: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        with suppress(ReviewError, OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # It holds pictures of the user's scans.
            write_bundle(self._path(key), about, arrays, durable=False, guarded=False)
            with self._lock:
                self._room -= self._path(key).stat().st_size
                if self._room < 0:
                    free = self.limit - self._trim()
                    self._room = min(free, RECOUNT_AFTER * self.limit)

    def _trim(self) -> int:
        """Delete the oldest entries if the folder is over its limit. Returns the bytes that are left."""
        sweep(self.folder)
        files = {}
        for path in _entries(self.folder):
            with suppress(FileNotFoundError):  # Another process is trimming too.
                files[path] = path.stat()
        size = sum(status.st_size for status in files.values())
        if size > self.limit:
            for path in sorted(files, key=lambda path: files[path].st_mtime_ns):
                if size <= TRIMMED_TO * self.limit:
                    break
                path.unlink(missing_ok=True)
                size -= files[path].st_size
        return size
