"""Bring a project of an earlier release up to date: its tables, and the pages whose files are now read otherwise."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile, Size
from faam_review.formats.scans import readings
from faam_review.project.store.database.backup_names import new_backup_name
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.schema import FORMAT_VERSION
from faam_review.project.store.upgrades.migrations import DAMAGE, migrate
from faam_review.project.store.upgrades.refitting import Refit, apply_refits


def _outdated(database: Database, roots: Mapping[int, Path]) -> dict[Path, dict[int, ScanFile]]:
    """By file and id, the pages that have not been compared with today's reading."""
    where = "root IS NOT NULL" if database.version == 1 else "root IS NOT NULL AND outdated"
    files: dict[Path, dict[int, ScanFile]] = defaultdict(dict)
    for row in database.rows(f"SELECT id, root, path, frame, width, height, orientation FROM pages WHERE {where}"):
        if row["root"] in roots:
            path = roots[row["root"]] / row["path"]
            files[path][row["id"]] = ScanFile(path, row["frame"], row["width"], row["height"], row["orientation"])
    return files


def _refits_of_file(path: Path, stored: Mapping[int, ScanFile]) -> Iterator[Refit]:
    ids: dict[tuple[int | None, Size], list[int]] = defaultdict(list)
    for page_id, scan in stored.items():
        ids[scan.frame, scan.size].append(page_id)
    for now, earlier in readings(path).items():
        showing_it = [page_id for scan in (now, *earlier) for page_id in ids[scan.frame, scan.size]]
        if showing_it:
            yield Refit(now, {page_id: stored[page_id] for page_id in showing_it})


def _refits(database: Database, roots: Mapping[int, Path]) -> list[Refit]:
    """A page whose file is away waits for it. So does one of a size that no reading gives: its scan was replaced."""
    refits: list[Refit] = []
    for path, stored in _outdated(database, roots).items():
        with suppress(ReviewError):
            refits += _refits_of_file(path, stored)
    return refits


def _upgrade(database: Database, refits: list[Refit]) -> None:
    """Each step is one transaction, and the project is whole before and after it."""
    migrate(database)
    # With damaged rows the pages keep their earlier sizes, at which they can still be read.
    with suppress(*DAMAGE), database.transaction():
        # Another process may have been faster.
        waiting = set(database.column("SELECT id FROM pages WHERE outdated"))
        apply_refits(database, [refit for refit in refits if refit.was.keys() <= waiting])


def bring_up_to_date(database: Database, roots: Mapping[int, Path]) -> None:
    """After a backup. A project that cannot be written is updated in memory, and can then only be read."""
    refits = _refits(database, roots)
    if database.is_copy:
        _upgrade(database, refits)
        return
    if database.version == FORMAT_VERSION and not any(refit.is_change for refit in refits):
        if refits:  # They only need to be ticked off, which can also wait.
            with suppress(ReviewError):
                _upgrade(database, refits)
        return
    try:
        database.check_writable()
        database.copy_to(new_backup_name(database.path.parent))
        _upgrade(database, refits)
    except ReviewError as error:
        refusal = f"{error} So this project, which is from an earlier release, can only be read."
        with database.changing_in_memory(refusal):
            _upgrade(database, refits)
