"""Rolling copies of the project file."""

from datetime import datetime
from pathlib import Path

from faam_review.core.errors import ReviewError, cause
from faam_review.formats.files.writing import whole
from faam_review.formats.scans import PROJECT_FILE
from faam_review.project.store.database.backup_names import BACKUPS_FOLDER, TIME_FORMAT, new_backup_name
from faam_review.project.store.database.connection import Database
from faam_review.project.store.project import Project

KEPT_RECENT = 8
"""The latest backups, for a mishap that is noticed at once."""
KEPT_DAYS = 7
"""Days of work whose last backup is kept too, for one that is noticed later."""


def backups(folder: Path) -> dict[Path, datetime]:
    """Those of the project in `folder`, the newest first, each with its local time."""
    found = {}
    for path in sorted((folder / BACKUPS_FOLDER).glob("*.sqlite"), reverse=True):
        try:
            found[path] = datetime.strptime(path.stem, TIME_FORMAT).astimezone()
        except ValueError:
            continue
    return found


def back_up(project: Project) -> None:
    """Copy the project if it has changed, and delete the copies that are no longer kept."""
    newest = next(iter(backups(project.folder)), None)
    if newest and newest.stat().st_mtime_ns > project.database.path.stat().st_mtime_ns:
        return
    project.database.copy_to(new_backup_name(project.folder))
    _thin_out(backups(project.folder))


def _thin_out(found: dict[Path, datetime]) -> None:
    last_of_day = {when.date(): path for path, when in reversed(found.items())}
    recent = list(found)[:KEPT_RECENT]
    daily = list(last_of_day.values())[-KEPT_DAYS:]
    for path in set(found) - {*recent, *daily}:
        path.unlink(missing_ok=True)


def restore(folder: Path, backup: Path) -> None:
    """Put a backup in the place of a closed project's file, which itself becomes a backup."""
    Database(backup).close()  # Raises if the backup is no project that this program can open.
    current = folder / PROJECT_FILE
    try:
        if current.exists():
            with whole(new_backup_name(folder)) as scratch:
                scratch.write_bytes(current.read_bytes())
        (folder / f"{PROJECT_FILE}-journal").unlink(missing_ok=True)
        with whole(current, guarded=False) as scratch:
            scratch.write_bytes(backup.read_bytes())
    except OSError as error:
        raise ReviewError(f"{backup} could not be restored: {cause(error)}.") from error
