"""Bring a project of an earlier release up to date: its tables, and the pages whose files are now read otherwise."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.formats.scans import readings
from faam_review.project.store.backup_names import new_backup_name
from faam_review.project.store.database import Store
from faam_review.project.store.schema import FORMAT_VERSION
from faam_review.project.store.upgrades.refitting import Refit, refit

DAMAGE = (ValueError, KeyError, TypeError, AttributeError, zlib.error)
"""What rows that this program did not write may raise."""


def _outdated(store: Store, roots: Mapping[int, Path]) -> dict[Path, dict[int, ScanFile]]:
    """By file and id, the pages that have not been compared with today's reading."""
    where = "root IS NOT NULL" if store.version == 1 else "root IS NOT NULL AND outdated"
    files: dict[Path, dict[int, ScanFile]] = {}
    for row in store.rows(f"SELECT id, root, path, frame, width, height, orientation FROM pages WHERE {where}"):
        if row["root"] in roots:
            path = roots[row["root"]] / row["path"]
            scan = ScanFile(path, row["frame"], row["width"], row["height"], row["orientation"])
            files.setdefault(path, {})[row["id"]] = scan
    return files


def _refits(store: Store, roots: Mapping[int, Path]) -> list[Refit]:
    """A page whose file is away waits for it. So does one of a size that no reading gives: its scan was replaced."""
    refits = []
    for path, stored in _outdated(store, roots).items():
        ids: dict[tuple[int | None, tuple[int, int]], list[int]] = {}
        for page_id, scan in stored.items():
            ids.setdefault((scan.frame, scan.size), []).append(page_id)
        with suppress(ReviewError):
            for page, earlier in readings(path).items():
                was = {i: stored[i] for scan in (page, *earlier) for i in ids.get((scan.frame, scan.size), ())}
                if was:
                    refits.append(Refit(page, was))
    return refits


def _apply(store: Store, refits: list[Refit]) -> None:
    """Each step is one transaction, and the project is whole before and after it."""
    store.upgrade_tables()
    # With damaged rows the pages keep their earlier sizes, at which they can still be read.
    with suppress(*DAMAGE), store.transaction():
        waiting = {row[0] for row in store.rows("SELECT id FROM pages WHERE outdated")}
        refit(store, [one for one in refits if one.was.keys() <= waiting])  # Another process may have been faster.


def bring_up_to_date(store: Store, roots: Mapping[int, Path]) -> None:
    """After a backup. A project that cannot be written is updated in memory, and can then only be read."""
    refits = _refits(store, roots)
    if store.version == FORMAT_VERSION and not any(one.is_change for one in refits):
        if refits:
            with suppress(ReviewError):
                _apply(store, refits)
        return
    try:
        store.check_writable()
        store.copy_to(new_backup_name(store.path.parent))
        _apply(store, refits)
    except ReviewError as error:
        with store.changing_in_memory(f"{error} So this project, which is from an earlier release, can only be read."):
            _apply(store, refits)
