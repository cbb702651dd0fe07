"""What a backup of the project file is called."""

from datetime import UTC, datetime
from pathlib import Path

from faam_review.core.errors import ReviewError

NAME = "%Y-%m-%dT%H-%M-%S.%f%z"


def new_backup_name(folder: Path) -> Path:
    if (folder / "backups").is_symlink():
        raise ReviewError(f"{folder / 'backups'} is a link. Backups are only written inside the project.")
    return folder / "backups" / f"{datetime.now(UTC).strftime(NAME)}.sqlite"
