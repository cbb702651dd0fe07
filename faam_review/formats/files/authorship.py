"""Tell our own output from a user's material by content, for files of which nobody has told us."""

import codecs
import csv
import json
import mmap
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from PIL import Image as Pillow

PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
CHUNK = b"faAM"
"""By the case of its letters a private chunk, which viewers ignore and editors must drop when they change pixels."""
SIGNATURE = b"\0\0\0\0" + CHUNK + zlib.crc32(CHUNK).to_bytes(4, "big")
"""That chunk, empty: its length, its name and its checksum."""

OUR_NAMES = (b"faam-review", b"faam_review", "faam-review".encode("utf-16-be"))
INDEXES = {"masks.json": b"faam-review", "crops.csv": b"program_version", "pictures.json": b"faam-review"}
"""The file that each export of pictures has, and a word in it."""
GROUND_TRUTH = re.compile(rb'"(bbox|segmentation|imagePath|shape_attributes)"\s*:|<annotations[\s>]')
WEB_PAGE = re.compile(rb"<(!doctype\s+)?html", re.IGNORECASE)
FIRST_NAME_IN_ZIP = slice(30, 40)
"""Where the name of a zip's first entry begins, and as many bytes as that of our models has."""
MID_TONES = slice(40, 216)
"""Grey levels that black on white does not reach, even through the noise of JPEG."""
MARKUP_START = 64
"""Bytes within which JSON or XML shows its first bracket."""
LONGEST_PROPERTIES = 1 << 16
"""Bytes that are read of a workbook's properties, which may unpack to any size."""


def sign(path: Path) -> None:
    """Mark a PNG as ours. Any other file is left as it is."""
    if _ends_with(path, PNG_END) and not is_signed(path):
        with path.open("r+b") as file:
            file.seek(-len(PNG_END), os.SEEK_END)
            file.write(SIGNATURE + PNG_END)


def is_signed(path: Path) -> bool:
    return _ends_with(path, SIGNATURE + PNG_END)


def _ends_with(path: Path, ending: bytes) -> bool:
    with suppress(OSError), path.open("rb") as file:
        file.seek(-len(ending), os.SEEK_END)
        return file.read() == ending
    return False


@contextmanager
def _mapped(path: Path) -> Iterator[mmap.mmap]:
    """A file's content, to search without loading it. An empty file raises ValueError."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        yield content


def _holds(path: Path, *words: bytes) -> bool:
    with suppress(OSError, ValueError), _mapped(path) as content:
        return any(content.find(word) >= 0 for word in words)
    return False


def names_us(path: Path) -> bool:
    """Whether a document names this program, as each that we write does."""
    return _holds(path, *OUR_NAMES)


def is_export(path: Path) -> bool:
    """Whether it is a folder of pictures that we exported, or a PDF of ours. A search for scans passes these by."""
    if path.is_dir():
        return any(_holds(path / index, word) for index, word in INDEXES.items())
    return path.suffix.lower() == ".pdf" and names_us(path)


@lru_cache(maxsize=4)
def _listed(index: Path, _changed: int) -> set[str]:
    """The pictures that an index names. The time of its last change keeps the cache from going stale."""
    with index.open(encoding="utf-8-sig", newline="") as file:
        if index.name == "pictures.json":
            return set(json.load(file)["pictures"])
        if index.name == "masks.json":
            return {page["mask"] for page in json.load(file)["masks"]}
        return {row[0].removeprefix("'") for row in csv.reader(file) if row}


def _is_in_index(path: Path) -> bool:
    for name in INDEXES:
        index = path.parent / name
        with suppress(OSError, ValueError, KeyError, TypeError, csv.Error):
            if path.name in _listed(index, index.stat().st_mtime_ns):
                return True
    return False


def _is_black_on_white(image: Pillow.Image) -> bool:
    """As `binarize` and `detect --masks` write it. Scanners store such pages in one bit a pixel, which we never do."""
    lacks_grey_mode = image.format in ("GIF", "WEBP", "AVIF")
    if image.mode != "L" and not lacks_grey_mode:
        return False
    with suppress(Exception):  # Decoders raise all sorts on a damaged file.
        return not any(image.convert("L").histogram()[MID_TONES])
    return False


def _is_foreign_picture(path: Path) -> bool:
    if is_signed(path):
        return False
    try:
        image = Pillow.open(path)
    except Exception:
        return False
    with image:
        # Only PNG can be signed, and version 0.1.0 signed nothing. Nor did it write metadata, as editors do.
        if image.format == "PNG" and image.info:
            return True
        return not (_is_in_index(path) or _is_black_on_white(image))


def _is_our_office_file(path: Path) -> bool:
    """Excel and Word name the user here once they have saved changes of their own."""
    with (
        suppress(Exception),  # A damaged or encrypted zip raises all sorts.
        zipfile.ZipFile(path) as book,
        book.open("docProps/core.xml") as about,
    ):
        return b"<cp:lastModifiedBy>faam-review<" in about.read(LONGEST_PROPERTIES)
    return False


def _is_our_zip(path: Path, content: mmap.mmap) -> bool:
    is_bundle = content[FIRST_NAME_IN_ZIP] == b"about.json"
    is_checkpoint = path.suffix == ".checkpoint"  # Of `rebuild network`. PyTorch stores it as a zip.
    return is_bundle or is_checkpoint or _is_our_office_file(path)


def _is_markup(content: mmap.mmap) -> bool:
    start = content[:MARKUP_START].lstrip(codecs.BOM_UTF8 + b" \t\r\n")
    return start.startswith((b"{", b"[", b"<"))


def _kind_of_document(content: mmap.mmap) -> str | None:
    if content[:4] == b"%PDF":
        return "a PDF"
    if not _is_markup(content):
        return None
    if GROUND_TRUTH.search(content):
        return "ground truth"
    if content.find(b"iiif.io/api/presentation") >= 0:
        return "a IIIF manifest"
    if WEB_PAGE.search(content[:MARKUP_START]):
        return "a web page"
    return None


def foreign_material(path: Path) -> str | None:
    """What an existing file is, if it is of the kinds that users bring and another program made it."""
    with suppress(OSError, ValueError), _mapped(path) as content:
        if content[:4] == b"PK\3\4":
            what = "a Word file" if path.suffix.lower() == ".docx" else "an archive or workbook"
            return None if _is_our_zip(path, content) else what
        if content[4:8] == b"ftyp" and path.suffix.lower() != ".avif":  # HEIF and its kin, which we never write.
            return "a picture"
        document = _kind_of_document(content)
        if document:
            return None if names_us(path) else document
    return "a picture" if _is_foreign_picture(path) else None
