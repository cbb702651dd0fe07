"""The things of which people state something, and when two statements say the same."""

import base64
import hashlib
import json
import zlib
from typing import Any, NamedTuple

from faam_review.core.marks import DETAILS, Origin
from faam_review.core.pages import Status

MARK = "mark"
CORRECTION = "correction"
"""A subject on a page is one of these words, a space and a name."""
PAGE = "page"
VOLUME = "volume"
MEDIA = "media"
"""Of a volume. The aspects are colours."""
AREAS = "areas"
"""Those that are left out of a volume. Each is an aspect."""
READINGS = "readings"
"""Of a page that several people did apart: each aspect holds the marks as one of them left them."""

SHAPE = "shape"
"""Of a mark or a correction. Without a value for it, the subject does not exist."""
ORIGIN = "origin"
GIVEN_PLACE = "given_place"
MARK_ASPECTS = (SHAPE, ORIGIN, *DETAILS, GIVEN_PLACE)
PLACEMENT_ASPECTS = ("angle", "negative", "paper")
"""Of a page or a volume."""

RANKS: dict[str, tuple[Any, ...]] = {
    ORIGIN: (None, Origin.PREDICTED, Origin.IMPORTED, Origin.CONFIRMED, Origin.DRAWN, Origin.CORRECTED),
    "status": (None, Status.IN_PROGRESS, Status.DONE, Status.CLEAN),
    "boxed": (None, True),
}
"""By aspect, values that only say how far work has come. Where people differ, the later in its list holds."""
NAME_LENGTH = 16
"""Hexadecimal digits of a name that is made from content."""


class Key(NamedTuple):
    """One thing that has one value at a time, such as the kind of a mark. None is its value until one is stated."""

    subject: str
    aspect: str

    @property
    def is_of_mark(self) -> bool:
        return self.subject.startswith(f"{MARK} ")

    @property
    def is_of_ink(self) -> bool:
        """Whether its subject is a mark or a correction."""
        return self.is_of_mark or self.subject.startswith(f"{CORRECTION} ")

    @property
    def is_shape(self) -> bool:
        return self.aspect == SHAPE and self.is_of_ink

    @property
    def ranks(self) -> tuple[Any, ...]:
        """Empty for a key on which people can conflict."""
        return RANKS.get(self.aspect, ()) if self.subject == PAGE or self.is_of_mark else ()

    def but(self, aspect: str) -> "Key":
        return Key(self.subject, aspect)


STATUS = Key(PAGE, "status")
BOXED = Key(PAGE, "boxed")
LABEL = Key(PAGE, "label")
BARS = Key(PAGE, "bars")


def name_for(*content: Any) -> str:
    """The same in every project, for the same content."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:NAME_LENGTH]


def shape_name(shape: dict[str, Any]) -> str:
    """It leaves out what is only measured or passed through, and how the pixels happen to be compressed."""
    pixels = shape.get("pixels")
    runs = hashlib.sha256(zlib.decompress(base64.b64decode(pixels))).hexdigest() if pixels else None
    return name_for(shape.get("category"), shape.get("label"), shape.get("bounds"), shape.get("rings"), runs)


def meaning_of(key: Key, value: Any) -> str:
    """Equal for two values that say the same. Empty for None."""
    if value is None:
        return ""
    if key.is_shape:
        return shape_name(value)
    if isinstance(value, dict):  # Reading and storing it again may turn 1 into 1.0.
        value = json.loads(json.dumps(value), parse_int=float)
    return json.dumps(value, sort_keys=True)
