"""Read text and JSON as users' tools save them."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError, cause

LARGEST_TEXT = 1 << 30
DEEPEST = 64


def read_bytes(path: Path) -> bytes:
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
    level, depth = [document], 0
    while level and depth <= DEEPEST:
        children = (item.values() if isinstance(item, dict) else item for item in level)
        level, depth = [c for group in children for c in group if isinstance(c, dict | list)], depth + 1
    return depth


def parse_json(text: str, name: object) -> dict[str, Any]:
    """A JSON object. NaN and infinities, which JSON does not have, become null."""

    def finite(number: str) -> float | None:
        return value if abs(value := float(number)) < float("inf") else None

    if not text.strip():
        raise ReviewError(f"{name} is empty.")
    too_deep = ReviewError(f"{name} is nested more than {DEEPEST} levels deep.")
    try:
        document = json.loads(text.rstrip("\x1a\x00"), parse_constant=lambda _: None, parse_float=finite)
    except ValueError as error:
        raise ReviewError(f"{name} is not valid JSON: {error}.") from error
    except RecursionError:
        raise too_deep from None
    if not isinstance(document, dict):
        raise ReviewError(f"{name} does not hold a JSON object.")
    if _depth(document) > DEEPEST:
        raise too_deep
    if re.search(
        r"\\u[dD][89a-fA-F]|[\ud800-\udfff]", text
    ):  # Half a surrogate pair is not text, and cannot be stored.
        return dict(json.loads(json.dumps(document, ensure_ascii=False).encode("utf-8", "replace")))
    return document


def read_json(path: Path) -> dict[str, Any]:
    return parse_json(decode(read_bytes(path)), path)
