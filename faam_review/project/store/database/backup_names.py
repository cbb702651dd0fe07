"""What a backup of the project file is called."""

from datetime import UTC, datetime
from pathlib import Path

from faam_review.core.errors import ReviewError

BACKUPS_FOLDER = "backups"
TIME_FORMAT = "%Y-%m-%dT%H-%M-%S.%f%z"


def new_backup_name(project_folder: Path) -> Path:
    folder = project_folder / BACKUPS_FOLDER
    if folder.is_symlink():
        raise ReviewError(f"{folder} is a link. Backups are only written inside the project.")
    return folder / f"{datetime.now(UTC).strftime(TIME_FORMAT)}.sqlite"
