"""Numbers in sentences, and names as they are compared and sorted."""

import re
import unicodedata
from typing import Any

ABOUT_A_MINUTE = 55
AN_HOUR_AND_A_HALF = 5400
"""Seconds from which the time left is given in the next larger unit."""
SECONDS_STEP = 5
"""An estimate is no more exact than this."""
NUMBER = re.compile(r"([0-9]{1,30})")
"""Bounded, since `int` refuses a very long number."""


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 page" and "1,200 pages". Give `many` where an s does not make the plural."""
    plural = many or one + "s"
    return f"{count:,} {one if count == 1 else plural}"


def time_left(seconds: float) -> str:
    """Such as "20 s left" and "1.5 h left"."""
    if seconds < ABOUT_A_MINUTE:
        steps = max(round(seconds / SECONDS_STEP), 1)
        return f"{steps * SECONDS_STEP} s left"
    if seconds < AN_HOUR_AND_A_HALF:
        return f"{round(seconds / 60)} min left"
    return f"{seconds / 3600:.1f} h left"


def folded(name: str) -> str:
    """A file name as it is compared: whatever its letter case, its slashes and the form of its accents."""
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/").strip()


def natural(name: str) -> list[Any]:
    """A key that sorts page 2 before page 10."""
    words_and_numbers = NUMBER.split(folded(name))
    return [int(part) if place % 2 else part for place, part in enumerate(words_and_numbers)]


def storable(text: str) -> str:
    """Pasted text may hold half a surrogate pair, which cannot be stored."""
    return text.encode("utf-8", "replace").decode()


def one_line(text: str) -> str:
    return " ".join(storable(text).split())
