"""A project's scans, by every name that ground truth may have for them."""

from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum, auto
from pathlib import PurePosixPath
from urllib.parse import unquote

from faam_review.core.pages import Page
from faam_review.core.text import folded
from faam_review.formats.scans import earlier_readings
from faam_review.project.jobs.importing.matching import names
from faam_review.project.jobs.importing.matching.names import Folders
from faam_review.project.jobs.importing.matching.whereabouts import Shelf

NO_VOLUMES = {("scans",), ("scan",), ("pages",), ("data",)}
"""Folders that users put any scans in."""


class Likeness(IntEnum):
    """Of a stated name to a scan's, the weakest first."""

    EARLIER_READING = auto()
    RENAMED = auto()
    OTHER_SUFFIX = auto()
    SAME_NAME = auto()


class ScanIndex:
    def __init__(self, pages: Iterable[Page]) -> None:
        self.shelves: dict[int, Shelf] = {}
        """By the page's id."""
        self.volumes: set[Folders] = set()
        """Every ending of every scan's folders."""
        self._by_stem: dict[str, list[Page]] = defaultdict(list)
        self._by_squashed: dict[str, list[Page]] = defaultdict(list)
        self._by_earlier: dict[str, list[Page]] = defaultdict(list)
        self._by_file: dict[str, list[Page]] = defaultdict(list)
        for page in pages:
            self.shelves[page.id] = Shelf.of(page)
            stem = names.stem_of(folded(page.name))
            self._by_stem[stem].append(page)
            self._by_squashed[names.squashed(stem)].append(page)
            self._by_file[folded(page.scan.place.name)].append(page)
            for earlier in names.earlier_stems(stem):
                self._by_earlier[earlier].append(page)
        for shelf in set(self.shelves.values()):
            self.volumes.update(shelf.folders[start:] for start in range(len(shelf.folders)))
        self.volumes -= {(name,) for name in NO_VOLUMES}

    def called(self, name: str) -> list[tuple[Page, Likeness]]:
        """The scans that a `folded` file name may mean, by the first way of reading it that gives any."""
        unquoted = folded(unquote(name))
        for spelling in (name, unquoted):
            if pages := self._by_stem.get(names.stem_of(spelling)):
                return [
                    (page, Likeness.SAME_NAME if folded(page.name) == spelling else Likeness.OTHER_SUFFIX)
                    for page in pages
                ]
        if pages := self._renamed(unquoted):
            return [(page, Likeness.RENAMED) for page in pages]
        return [(page, Likeness.EARLIER_READING) for page in self._once_called(name)]

    def _renamed(self, name: str) -> list[Page]:
        """A tool may have renamed the image in the ground truth, or the scan itself."""
        stem = names.stem_of(name)
        for earlier in names.earlier_stems(stem):
            if pages := self._by_squashed.get(earlier):
                return pages
        return self._by_earlier.get(names.squashed(stem)) or []

    def _once_called(self, name: str) -> list[Page]:
        """The first release took a TIFF's thumbnail for a page, so that `a.tif` went out as `a-p0002.tif`."""
        path = PurePosixPath(name)
        stem, _, _ = path.stem.rpartition("-p")
        pages = self._by_file.get(stem + path.suffix, [])
        return [page for page in pages if name in (folded(reading.name) for reading in earlier_readings(page.scan))]
