"""Find a project's scans again after they have moved."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import TypeVar

from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.core.text import folded
from faam_review.formats.scans import earlier_readings, find_scans, walk
from faam_review.project.jobs.importing.adding_scans import absolute
from faam_review.project.jobs.importing.matching.names import Folders, are_of_one_series, folders_of, shared_tail
from faam_review.project.store.project import Project

Choice = TypeVar("Choice")


def _only_best(choices: Iterable[Choice], rank: Callable[[Choice], tuple[int, ...]]) -> Choice | None:
    """The choice of the highest rank, unless several share that."""
    ranks = [(choice, rank(choice)) for choice in choices]
    highest = max((its_rank for _, its_rank in ranks), default=None)
    best = [choice for choice, its_rank in ranks if its_rank == highest]
    return best[0] if len(best) == 1 else None


class _Search:
    """Pairs a project's old files with the new ones under a folder."""

    def __init__(self, project: Project, folder: Path) -> None:
        self.folder = folder
        self.old: dict[str, dict[Path, ScanFile]] = defaultdict(dict)
        """The project's files by name, each with its first page."""
        for page in project.pages():
            self.old[folded(page.scan.path.name)].setdefault(page.scan.path, page.scan)
        self.new: dict[str, list[Path]] = defaultdict(list)
        """The folder's files by name."""
        for file in walk(folder):
            self.new[folded(file.name)].append(file)
        self.pages_in = cache(lambda file: find_scans([file])[0])
        self.folders_of: Callable[[Path], Folders] = cache(lambda file: folders_of(file.parent.parts))
        self.successor = cache(self._successor)

    def _fits(self, old: ScanFile, new: Path) -> bool:
        pages = [page for page in self.pages_in(new) if page.member == old.member]
        earlier_sizes = (reading.size for page in pages for reading in earlier_readings(page))
        return any(page.size == old.size for page in pages) or old.size in earlier_sizes

    def _likeness(self, old: ScanFile, new: Path) -> tuple[int, ...]:
        """The weightiest first."""
        shared_folders = shared_tail(self.folders_of(old.path), self.folders_of(new))
        is_same_size = any(page.size == old.size for page in self.pages_in(new))
        is_same_parent = shared_folders > 0 and folded(old.path.parent.name) == folded(new.parent.name)
        return shared_folders, is_same_size, is_same_parent

    def _is_next_volume(self, old: Path, new: Path) -> bool:
        """Whether `vol1` is missing and `vol2` is found. A folder that the user has chosen itself may have any name."""
        if self.folders_of(new) == folders_of(self.folder.parts) or not self.folders_of(old):
            return False
        return are_of_one_series(self.folders_of(old)[-1], self.folders_of(new)[-1])

    def _successor(self, path: Path) -> Path | None:
        """`001.jpg` may be in every volume, so the old and the new file must each be the other's only best match."""
        namesakes = self.old[folded(path.name)]
        old = namesakes[path]
        new = _only_best(self.new[folded(path.name)], lambda file: self._likeness(old, file))
        if new is None or new in namesakes or self._is_next_volume(path, new) or not self._fits(old, new):
            return None
        predecessor = _only_best(namesakes.values(), lambda other: self._likeness(other, new))
        return new if predecessor == old else None


def relink(project: Project, folder: Path) -> tuple[int, int]:
    """Look for the missing scans under `folder`. Returns how many pages were found, and how many are still missing."""
    folder = absolute(folder)
    missing = [page for page in project.pages() if not page.scan.path.exists()]
    if not missing:
        raise ReviewError("No scans are missing.")
    search = _Search(project, folder)
    found = {page.id: new for page in missing if (new := search.successor(page.scan.path))}
    if not found:
        has_namesakes = any(search.new[folded(page.scan.path.name)] for page in missing)
        why = " Files there have their names, but another size, or could be of another volume." if has_namesakes else ""
        raise ReviewError(f"{folder} holds none of the missing scans.{why}")
    project.roots.move_pages(folder, found)
    project.find_roots()
    return len(found), len(missing) - len(found)
