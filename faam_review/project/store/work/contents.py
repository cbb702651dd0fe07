"""Digests of the scans, by which a page is known in a colleague's project. They are kept for when a scan is away."""

import hashlib
import stat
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


class _Known(NamedTuple):
    basis: str
    """The file's size and time. With others it is read again."""
    content: Content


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


def _read(scan: ScanFile, known: _Known, with_picture: bool) -> _Known:
    status = scan.path.stat()
    if not stat.S_ISREG(status.st_mode):  # A project from elsewhere may name a device, which has no end.
        return known
    basis = f"{status.st_size} {status.st_mtime_ns}"
    content = known.content
    if basis != known.basis:
        file = f"{_file_digest(replace(scan, frame=None, width=0, height=0), basis)}/{scan.frame or 0}"
        content = content if file == content.file else Content(file)
    if with_picture and not content.picture:
        with suppress(ReviewError):
            content = content._replace(picture=_picture_digest(scan))
    return _Known(basis, content)


class Contents:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._unkept: dict[int, _Known] = {}
        """By page id, those that wait for `keep`."""

    def _known(self, page: Page) -> _Known:
        rows = self._database.rows("SELECT basis, file, picture FROM contents WHERE id = ?", page.id)
        stored = (_Known(basis, Content(file, picture)) for basis, file, picture in rows)
        return self._unkept.get(page.id) or next(stored, _Known("", Content()))

    def of(self, page: Page, with_picture: bool = False) -> Content:
        """Slow the first time. Of a scan that cannot be read, it is what was last known, which may be nothing."""
        known = self._known(page)
        try:
            now = _read(page.scan, known, with_picture)
        except (OSError, ReviewError):
            return known.content
        if now != known:
            self._unkept[page.id] = now
        return now.content

    def keep(self) -> None:
        """Store what `of` has worked out. All at once, since an edit has to wait for each write."""
        if unkept := dict(self._unkept):
            # A project that cannot be written can still be shared.
            with suppress(StoreError), self._database.transaction():
                for page_id, (basis, content) in unkept.items():
                    self._database.run("INSERT OR REPLACE INTO contents VALUES (?, ?, ?, ?)", page_id, basis, *content)
                    self._unkept.pop(page_id, None)

    def note(self, pages: Sequence[Page], progress: Progress = silent) -> None:
        """Of those that have work on them, so that the project can be merged where its scans cannot be reached."""
        known = set(self._database.column("SELECT id FROM contents"))
        unknown = [page for page in pages if page.is_labelled and page.id not in known]
        try:
            for done, page in enumerate(unknown):
                progress(done / len(unknown), "Reading the scans")
                self.of(page)
        finally:
            self.keep()
