"""Read text and JSON as users' tools save them."""

import codecs
import json
import math
import re
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError, cause

LARGEST_TEXT = 1 << 30
"""Bytes. A text is read whole into memory."""
DEEPEST = 64
"""Levels of JSON. Far fewer than would exhaust the stack of code that recurses through them."""
PADDING = "\x1a\x00"
"""What some old tools leave at the end of a file."""
SURROGATE = re.compile(r"\\u[dD][89a-fA-F]|[\ud800-\udfff]")
"""Escaped or not. Half a surrogate pair is not text, and cannot be stored."""


def read_bytes(path: Path) -> bytes:
    """The content of a file of at most `LARGEST_TEXT`. An error names the file."""
    try:
        if path.stat().st_size > LARGEST_TEXT:
            raise ReviewError(f"{path} is larger than the limit of {LARGEST_TEXT >> 20:,} MB.")
        return path.read_bytes()
    except OSError as error:
        raise ReviewError(f"{path} could not be read: {cause(error)}.") from error


def decode(data: bytes, errors: str = "strict") -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; failing those, Windows's Western encoding.

    A stray byte in UTF-8 spoils only itself.
    """
    try:
        return data.decode(json.detect_encoding(data), errors)
    except UnicodeDecodeError:
        text = data.decode("utf-8-sig", "replace")
        has_utf8 = data.startswith(codecs.BOM_UTF8) or not text.replace("\ufffd", "").isascii()
        return text if has_utf8 else data.decode("cp1252", "replace")


def _depth(document: Any) -> int:
    """Counted no further than one past `DEEPEST`."""
    level = [document]
    depth = 0
    while level and depth <= DEEPEST:
        below = []
        for container in level:
            children = container.values() if isinstance(container, dict) else container
            below += [child for child in children if isinstance(child, dict | list)]
        level = below
        depth += 1
    return depth


def _finite(number: str) -> float | None:
    value = float(number)
    return value if math.isfinite(value) else None


def _without_lone_surrogates(document: dict[str, Any]) -> dict[str, Any]:
    mended = json.dumps(document, ensure_ascii=False).encode("utf-8", "replace")
    return dict(json.loads(mended))


def parse_json(text: str, name: object) -> dict[str, Any]:
    """A JSON object. NaN and infinities, which JSON does not have, become null. Messages call the text `name`."""
    if not text.strip():
        raise ReviewError(f"{name} is empty.")
    too_deep = ReviewError(f"{name} is nested more than {DEEPEST} levels deep.")
    try:
        document = json.loads(text.rstrip(PADDING), parse_constant=_finite, parse_float=_finite)
    except ValueError as error:
        raise ReviewError(f"{name} is not valid JSON: {error}.") from error
    except RecursionError:
        raise too_deep from None
    if not isinstance(document, dict):
        raise ReviewError(f"{name} does not hold a JSON object.")
    if _depth(document) > DEEPEST:
        raise too_deep
    if SURROGATE.search(text):
        return _without_lone_surrogates(document)
    return document


def read_json(path: Path) -> dict[str, Any]:
    return parse_json(decode(read_bytes(path)), path)
