"""What the folders of a scan, and those in and around a ground-truth file, say of whether they belong together."""

from __future__ import annotations

import filecmp
import os
import posixpath
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from faam_review.core.pages import Page
from faam_review.core.text import folded
from faam_review.project.jobs.importing.matching.names import (
    Folders,
    Words,
    are_of_one_series,
    folders_of,
    phrases,
    shared_tail,
    stated_path,
    stem_of,
    words_of,
)
from faam_review.project.store.records.claims import Claim

TRUTH_FOLDERS = {"annotations", "truth", "labels", "json", "xml"}
"""A file in one of these is as good as in the folder above."""


class Shelf(NamedTuple):
    """Where a scan lies."""

    folders: Folders
    """All of them, from the top of the disk."""
    volume: Folders
    """Those that name its volume in the project."""

    @staticmethod
    def of(page: Page) -> Shelf:
        return Shelf(folders_of(page.scan.place.parent.parts), folders_of(page.volume.split("/")))


class Evidence(NamedTuple):
    """For a scan being the one that is meant, the weightiest first."""

    stated: int
    """Folders that the stated path and the scan's share at their ends."""
    named: int
    """Words of the volume's name that are in the name of the file or of a stated folder."""
    beside: int
    """Like `stated`, with the path taken to start where the file lies."""
    inside: int
    """Folders of the volume that the file lies in too."""
    below: bool
    """Whether the scan is somewhere under the file's folder."""


@dataclass(frozen=True)
class Address:
    """Where a claim says that its image is. The claims of one volume of one file share it."""

    folders: Folders
    """The subset, and then those that are stated."""
    subset: Folders
    home: Folders
    """The folders of the ground-truth file."""
    title: Words
    """The name of that file, and of its zip. labelme's files have none of their own."""
    resolved: Folders
    """The image's folders, if its path starts where the file lies."""

    @staticmethod
    def of(claim: Claim) -> Address:
        path = stated_path(claim.file_name)
        source = PurePosixPath(folded(claim.source))
        subset = folders_of([claim.subset])
        titles = [part for part in source.parent.parts if part.endswith(".zip")]
        if source.stem != stem_of(path.name):
            titles.append(source.stem)
        home = source.parent.parent if source.parent.name in TRUTH_FOLDERS else source.parent
        start = source.parent if ".." in path.parts else home / folded(claim.subset)
        resolved = posixpath.normpath(start / path.parent)
        return Address(
            folders=subset + folders_of(path.parent.parts),
            subset=subset,
            home=folders_of(home.parts),
            title=tuple(word for name in titles for word in words_of(name)),
            resolved=folders_of(resolved.split("/")),
        )

    @property
    def in_subset(self) -> Folders:
        """The stated folders alone."""
        return self.folders[len(self.subset) :]

    @property
    def file(self) -> tuple[Folders, Words]:
        """Tells the ground-truth file. The subsets of one export count as one."""
        return self.home, () if self.subset else self.title

    def evidence(self, shelf: Shelf) -> Evidence:
        texts = (self.title, *self.folders)
        named = [part for part in shelf.volume if any(part in phrases(text, part) for text in texts)]
        return Evidence(
            stated=shared_tail(self.folders, shelf.folders),
            named=sum(map(len, named)),
            beside=shared_tail(self.resolved, shelf.folders),
            inside=sum(part in self.home for part in shelf.volume),
            below=bool(self.home) and shelf.folders[: len(self.home)] == self.home,
        )

    def is_filed_under(self, shelf: Shelf) -> bool:
        """Whether the file is named after the volume, or lies in its folder."""
        if not shelf.volume:
            return False
        name = shelf.volume[-1]
        return name in phrases(self.title, name) or self.home[-1:] == (name,)

    def has_another_number(self, shelf: Shelf) -> bool:
        """Whether it speaks of `vol2`, and the scan is in `vol1`."""
        texts = self.folders or (self.title, *self.home[-1:])
        for part in shelf.volume:
            said = [phrase for text in texts for phrase in phrases(text, part)]
            if part not in said and any(are_of_one_series(part, phrase) for phrase in said):
                return True
        return False


def _is_next_door(stated: Path, scan: Path) -> bool:
    """Whether the stated folder is a sibling of the scan's, and has another file of this name."""
    if not folders_of([stated.parent.name]):
        return False
    next_door = scan.parent.parent / stated.parent.name / stated.name
    return next_door.is_file() and not next_door.samefile(scan)


def _differs_beside_source(stated: Path, source: str, scan: Path) -> bool:
    """Whether the stated path leads from the ground-truth file to a file with other bytes than the scan's."""
    if not source or stated.anchor or str(stated).startswith("//"):
        return False
    beside = Path(os.path.normpath(Path(source).parent / stated))
    return beside.is_file() and not filecmp.cmp(beside, scan, shallow=False)


def names_another_file(claim: Claim, page: Page) -> bool:
    """Whether the image that is meant is on the disk, and is neither this scan nor a copy that a tool has made."""
    stated = Path(claim.file_name.replace("\\", "/"))
    scan = page.scan.place
    if folded(stated.name) != folded(scan.name) or claim.size not in (None, page.scan.size):
        return False  # That may be a smaller copy, made for annotating.
    try:
        return _is_next_door(stated, scan) or _differs_beside_source(stated, claim.source, scan)
    except (OSError, ValueError):
        return False
