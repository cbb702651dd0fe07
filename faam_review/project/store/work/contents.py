"""Digests of the scans, by which a page is known in a colleague's project. They are kept for when a scan is away."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page, ScanFile
from faam_review.core.progress import Progress, silent
from faam_review.formats.scans import open_scan, read_scan
from faam_review.project.store.database.connection import Database
from faam_review.project.store.errors import StoreError

BLOCK = 1 << 20
"""Bytes that are read at a time."""


class Content(NamedTuple):
    """As `SharedPage` has them."""

    file: str = ""
    picture: str = ""


@lru_cache(16)
def _file_digest(file: ScanFile, _basis: str) -> str:
    """Kept, since the pages of a PDF come one after another."""
    digest = hashlib.sha256()
    with open_scan(file) as stream:
        while block := stream.read(BLOCK):
            digest.update(block)
    return digest.hexdigest()


def _picture_digest(scan: ScanFile) -> str:
    image = read_scan(scan)
    if image.ndim == 3 and (image == image[..., :1]).all():  # Grey may be stored as colour.
        image = image[..., 0]
    return hashlib.sha256(image.tobytes()).hexdigest()


class Contents:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, page: Page, with_picture: bool = False) -> Content:
        """Slow the first time. Of a scan that cannot be read, it is what was last known, which may be nothing."""
        rows = self._database.rows("SELECT basis, file, picture FROM contents WHERE id = ?", page.id)
        known_basis, known = (
            (rows[0]["basis"], Content(rows[0]["file"], rows[0]["picture"])) if rows else ("", Content())
        )
        scan = page.scan
        try:
            status = scan.path.stat()
            basis = f"{status.st_size} {status.st_mtime_ns}"
            content = known
            if basis != known_basis:
                whole_file = replace(scan, frame=None, width=0, height=0)
                file = f"{_file_digest(whole_file, basis)}/{scan.frame or 0}"
                content = known if file == known.file else Content(file)
            if with_picture and not content.picture:
                with suppress(ReviewError):
                    content = content._replace(picture=_picture_digest(scan))
        except (OSError, ReviewError):
            return known
        if (basis, content) != (known_basis, known):
            with suppress(StoreError):  # A project that cannot be written can still be shared.
                self._database.run("INSERT OR REPLACE INTO contents VALUES (?, ?, ?, ?)", page.id, basis, *content)
        return content

    def note(self, pages: Sequence[Page], progress: Progress = silent) -> None:
        """Of those that have work on them, so that the project can be merged where its scans cannot be reached."""
        known = set(self._database.column("SELECT id FROM contents"))
        unknown = [page for page in pages if page.is_labelled and page.id not in known]
        for done, page in enumerate(unknown):
            progress(done / len(unknown), "Reading the scans")
            self.of(page)
