"""Read and write a `.faam-work` file: JSON, compressed by gzip. docs/storage.md describes it."""

import gzip
import json
import zlib
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.work.keys import Key
from faam_review.core.work.shared import SharedPage, SharedWork
from faam_review.core.work.statements import Ledger, Signature, Statement, View, Work
from faam_review.formats.annotations.entries import BAD_ENTRY, why
from faam_review.formats.files.reading import parse_json, read_bytes
from faam_review.formats.files.writing import write_bytes
from faam_review.shipped import VERSION

SUFFIX = ".faam-work"
FORMAT = "faam-review work"
FORMAT_VERSION = 1
GZIP_START = b"\x1f\x8b"
LARGEST = 1 << 29
"""Bytes, unpacked. That is some 400,000 marks, and is read whole into memory."""
COMPRESSION = 6
"""zlib's usual level. The highest takes several times as long, for a file that is hardly smaller."""
PAGE_FACTS = ("id", "name", "volume", "position", "file", "picture", "canvas")


def _ids(view: View) -> list[str]:
    return [statement.id for statement in view.values()]


def _work_entry(work: Work) -> dict[str, Any]:
    return {
        "statements": [[one.id, *one.key, one.value, one.replaces, *one.signature, one.turns] for one in work.ledger],
        "shown": _ids(work.shown),
        "rivals": [_ids(view) for view in work.rivals],
    }


def _page_entry(page: SharedPage) -> dict[str, Any]:
    return {name: getattr(page, name) for name in (*PAGE_FACTS, "size")} | _work_entry(page.work)


def write_work(path: Path, shared: SharedWork) -> None:
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "program": VERSION,
        "by": shared.by,
        "kinds": shared.kinds,
        "handwriting": shared.handwriting,
        "pages": [_page_entry(page) for page in shared.pages],
        "volumes": {name: _work_entry(work) for name, work in shared.volumes.items()},
    }
    text = json.dumps(document, separators=(",", ":"))
    write_bytes(path, gzip.compress(text.encode(), COMPRESSION, mtime=0))


def _work(entry: dict[str, Any]) -> Work:
    ledger = Ledger(
        Statement(name, Key(subject, aspect), value, tuple(replaces), Signature(by, at), turns)
        for name, subject, aspect, value, replaces, by, at, turns in entry["statements"]
    )
    return Work(ledger, ledger.view_of(entry["shown"]), [ledger.view_of(ids) for ids in entry["rivals"]])


def _page(entry: dict[str, Any]) -> SharedPage:
    width, height = entry["size"]
    return SharedPage(size=(width, height), work=_work(entry), **{name: entry[name] for name in PAGE_FACTS})


def _not_work(path: Path) -> ReviewError:
    return ReviewError(
        f"{path} is neither a project nor a file of work. Ask your colleague for the {SUFFIX} file "
        "that File > Save my work for a colleague makes."
    )


def _unpacked(path: Path) -> str:
    packed = read_bytes(path)
    if not packed.startswith(GZIP_START):
        raise _not_work(path)
    unpacking = zlib.decompressobj(zlib.MAX_WBITS | 16)  # With gzip's header.
    try:
        data = unpacking.decompress(packed, LARGEST)
    except zlib.error as error:
        raise ReviewError(f"{path} is damaged. Ask for it again.") from error
    if len(data) == LARGEST:
        raise ReviewError(f"{path} unpacks to more than the limit of {LARGEST >> 20} MB.")
    if not unpacking.eof:
        raise ReviewError(f"{path} is cut off. Ask for it again.")
    if not data.startswith(b"{"):
        raise _not_work(path)
    return data.decode("utf-8", "replace")


def read_work(path: Path) -> SharedWork:
    """Its values have yet to pass `check_work`."""
    document = parse_json(_unpacked(path), path)
    if document.get("format") != FORMAT or not isinstance(document.get("version"), int):
        raise _not_work(path)
    if document["version"] > FORMAT_VERSION:
        raise ReviewError(f"{path} was saved by a newer faam-review. Update the program to merge it.")
    try:
        pages = [_page(entry) for entry in document["pages"]]
        volumes = {name: _work(entry) for name, entry in document["volumes"].items()}
        return SharedWork(document["by"], pages, volumes, list(document["kinds"]), list(document["handwriting"]))
    except BAD_ENTRY as error:
        raise ReviewError(f"{path} is damaged: {why(error)}. Nothing was merged.") from error
