"""Write files whole or not at all, and read text as users' tools save it."""

import codecs
import errno
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from faam_review.errors import ReviewError
from faam_review.formats.authorship import sign
from faam_review.formats.guard import check_output_folder, check_replaceable, real
from faam_review.formats.scratch import discard, is_in_own_scratch, scratch_in, sweep

LARGEST_TEXT = 1 << 30
DEEPEST = 64
DISK_FULL_WORDS = ("No space left on device", "quota exceeded", "not enough space on the disk", "disk is full")
"""Of Linux and macOS, of Windows, and of SQLite."""


def is_disk_full(error: BaseException | None) -> bool:
    """Whether that is at the root of `error`. Libraries in other languages pass on only the system's words."""
    while error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        if any(words in str(error) for words in DISK_FULL_WORDS):
            return True
        error = error.__cause__
    return False


def cause(error: BaseException) -> str:
    words = str(getattr(error, "strerror", None) or error or type(error).__name__).rstrip(".")
    return f"the disk is full ({words})" if is_disk_full(error) and "disk is full" not in words else words


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names `path`."""
    try:
        yield
    except ReviewError:
        raise
    except Exception as error:
        if not isinstance(error, OSError) and not is_disk_full(error):
            raise
        raise ReviewError(f"{path} could not be written: {cause(error)}.") from error


@contextmanager
def whole(path: Path, durable: bool = True, guarded: bool = True) -> Iterator[Path]:
    """A scratch file beside `path` that takes its place if the block succeeds.

    Only a project that writes its own files, under names of its own making, may do so without the guard.
    """
    in_folder = is_in_own_scratch(path)  # Then `whole_folder` guards the file, and names it in an error.
    guarded = guarded and not in_folder
    scratch = scratch_in(path.parent, path.suffix)
    with nullcontext() if in_folder else writing(path):
        if guarded:
            check_replaceable([path])
            sweep(path.parent)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            sign(scratch)
            if durable:
                with scratch.open("r+b") as file:
                    os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            discard(scratch)


@contextmanager
def whole_folder(path: Path, names: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move to `path` if the block succeeds. Other files there are left alone.

    All files pass the guard before the first one moves. Those in `names` also do before the block starts.
    """
    with writing(path):
        check_output_folder(path, names)
        folder = real(path)
        sweep(folder)
        sweep(folder.parent)
        # A folder that exists may be all that the user can write to, or a drive of its own.
        scratch = scratch_in(folder if folder.is_dir() else folder.parent)
        try:
            scratch.mkdir(parents=True)
            yield scratch
            files = [file.relative_to(scratch) for file in scratch.rglob("*") if file.is_file()]
            check_replaceable(path / file for file in files)
            for file in files:
                sign(scratch / file)
            if not folder.exists():
                scratch.rename(folder)
                return
            for file in files:
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                (scratch / file).replace(folder / file)
        finally:
            discard(scratch)


def write_bytes(path: Path, data: bytes) -> None:
    with whole(path) as scratch:
        scratch.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_json(path: Path, document: Any, indent: int | None = None) -> None:
    # ASCII, since pycocotools reads with the system's encoding.
    write_text(path, json.dumps(document, indent=indent, allow_nan=False) + "\n")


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


def folded(name: str) -> str:
    """A file name as it is compared: whatever its letter case, its slashes and the form of its accents."""
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/").strip()


def natural(name: str) -> list[Any]:
    """A key that sorts page 2 before page 10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]{1,30})", folded(name)))]
