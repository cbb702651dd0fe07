"""What can be computed again, in a folder of bounded size that may be deleted at any time."""

import hashlib
import json
import os
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from faam_review.errors import ReviewError
from faam_review.formats.bundles import read_bundle, write_bundle
from faam_review.shipped import VERSION
from faam_review.vision.arrays import Array

LIMIT_VARIABLE = "FAAM_REVIEW_CACHE_MB"
USUAL_LIMIT = 8000


def digest(*parts: Any) -> str:
    """A key for whatever depends on `parts` and on this version of the program."""
    return hashlib.sha256(json.dumps([VERSION, *parts], default=str, sort_keys=True).encode()).hexdigest()[:32]


class Cache:
    """Entries that were used least recently go first. A cache that cannot be read or written is only slow."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        limit = os.environ.get(LIMIT_VARIABLE, "")
        self.limit = (int(limit) if limit.isdecimal() else USUAL_LIMIT) * 10**6
        self._size: int | None = None
        self._lock = threading.Lock()

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.zip"

    def get(self, key: str) -> tuple[dict[str, Any], dict[str, Array]] | None:
        try:
            entry = read_bundle(self._path(key))
        except ReviewError:
            return None
        with suppress(OSError):
            os.utime(self._path(key))
        return entry

    def put(self, key: str, about: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        with suppress(ReviewError, OSError):
            if self.folder.is_symlink():  # In a project from someone else, it could lead anywhere.
                return
            write_bundle(self._path(key), about, arrays, durable=False)
            with self._lock:
                if self._size is not None:
                    self._size += self._path(key).stat().st_size
                if self._size is None or self._size > self.limit:
                    self._trim()

    def _trim(self) -> None:
        files = [(path.stat(), path) for path in self.folder.glob("[!.]*.zip")]
        self._size = sum(stat.st_size for stat, _ in files)
        if self._size > self.limit:
            for stat, path in sorted(files, key=lambda file: file[0].st_mtime_ns):
                if self._size <= 0.9 * self.limit:
                    break
                path.unlink(missing_ok=True)
                self._size -= stat.st_size
