"""Numbers in sentences."""

import re
import unicodedata
from typing import Any


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def time_left(seconds: float) -> str:
    if seconds < 55:
        return f"{max(round(seconds / 5) * 5, 5)} s left"
    return f"{round(seconds / 60)} min left" if seconds < 5400 else f"{seconds / 3600:.1f} h left"


def folded(name: str) -> str:
    """A file name as it is compared: whatever its letter case, its slashes and the form of its accents."""
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/").strip()


def natural(name: str) -> list[Any]:
    """A key that sorts page 2 before page 10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]{1,30})", folded(name)))]
