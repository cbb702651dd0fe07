"""Rolling copies of the project file."""

from datetime import datetime
from pathlib import Path

from faam_review.core.errors import ReviewError, cause
from faam_review.formats.files.writing import whole
from faam_review.formats.scans import PROJECT_FILE
from faam_review.project.store.backup_names import NAME, new_backup_name
from faam_review.project.store.database import Store
from faam_review.project.store.project import Project

KEPT_RECENT = 8
KEPT_DAYS = 7


def backups(folder: Path) -> dict[Path, datetime]:
    """The newest first, in local time."""
    found = {}
    for path in sorted((folder / "backups").glob("*.sqlite"), reverse=True):
        try:
            found[path] = datetime.strptime(path.stem, NAME).astimezone()
        except ValueError:
            continue
    return found


def back_up(project: Project) -> None:
    """Copy the project if it has changed. Keeps the latest copies, and the last of each of several days."""
    newest = next(iter(backups(project.folder)), None)
    if newest and newest.stat().st_mtime_ns > project.store.path.stat().st_mtime_ns:
        return
    project.store.copy_to(new_backup_name(project.folder))
    found = backups(project.folder)
    daily = {when.date(): path for path, when in reversed(found.items())}
    for path in set(found) - {*list(found)[:KEPT_RECENT], *list(daily.values())[-KEPT_DAYS:]}:
        path.unlink(missing_ok=True)


def restore(folder: Path, backup: Path) -> None:
    """Put a backup in the place of a closed project's file, which itself becomes a backup."""
    Store(backup).close()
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
