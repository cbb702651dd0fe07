"""The files in a zip, which is never unpacked to disk."""

import io
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

from faam_review.core.errors import ReviewError
from faam_review.core.text import natural

MOST_MEMBERS = 100_000
LARGEST_MEMBER = 2 << 30
"""Bytes, unpacked. A member is read into memory."""
BLOCK = 1 << 20
"""Bytes that are read at a time for a checksum."""

# Flags of an entry.
ENCRYPTED = 0x1
NAMED_IN_UTF8 = 0x800

HIDDEN = re.compile(r"(^|/)(\.|__MACOSX/)")
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
GROUND_TRUTH = re.compile(r"(^|/)(annotations\.xml|annotations/[^/]+\.json|result\.json|[^/]*coco[^/]*\.json)$")
"""What CVAT, Label Studio and Roboflow call the annotations that they zip with copies of the scans."""


def _plain_name(entry: zipfile.ZipInfo) -> str:
    """With forward slashes, and without the parts that would lead out of the zip."""
    name = entry.filename
    if not entry.flag_bits & NAMED_IN_UTF8:
        with suppress(UnicodeError):  # macOS writes UTF-8 and does not say so.
            name = name.encode("cp437").decode("utf-8")
    without_drive = re.sub(r"^[A-Za-z]:", "", name)
    parts = re.split(r"[/\\]", without_drive)
    return "/".join(part for part in parts if part not in ("", ".", ".."))


class Zip:
    """An open zip. A *member* is the plain name of one of its files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = zipfile.ZipFile(path)
        self.entries: dict[str, zipfile.ZipInfo] = {}
        self.repeated: list[str] = []
        """Names that a later entry has again. Only the first is read."""
        for entry in self._file.infolist():
            name = _plain_name(entry)
            is_folder = entry.filename.endswith(("/", "\\"))
            if is_folder or not name:
                continue
            if name in self.entries:
                self.repeated.append(name)
            else:
                self.entries[name] = entry

    def close(self) -> None:
        self._file.close()

    def members(self) -> list[str]:
        """In natural order, without hidden files."""
        if len(self.entries) > MOST_MEMBERS:
            raise ReviewError(f"{self.path} holds more than the limit of {MOST_MEMBERS:,} files. Unpack it.")
        shown = [name for name in self.entries if not HIDDEN.search(name)]
        return sorted(shown, key=lambda name: [natural(part) for part in name.split("/")])

    def holds_ground_truth(self) -> bool:
        return any(GROUND_TRUTH.search(name) for name in self.members())

    def stream(self, member: str) -> IO[bytes]:
        """Quick for a header, but each seek backwards starts the unpacking anew."""
        place = self.path / member
        entry = self.entries.get(member)
        if entry is None:
            raise ReviewError(f"{place} could not be read: the zip no longer holds it.")
        if entry.flag_bits & ENCRYPTED:
            raise ReviewError(f"{self.path} could not be read: it needs a password. Unpack it, and open the folder.")
        if entry.compress_type not in METHODS:
            raise ReviewError(
                f"{self.path} is compressed in a way that cannot be read. Unpack it, and open the folder."
            )
        if entry.file_size > LARGEST_MEMBER:
            raise ReviewError(f"{place} unpacks to more than the limit of {LARGEST_MEMBER >> 30} GB. Unpack the zip.")
        return self._file.open(entry)

    def load(self, member: str) -> IO[bytes]:
        """The whole member in memory, where seeking costs nothing."""
        with self.stream(member) as stream:
            # With a length, no more is unpacked than the zip has declared.
            return io.BytesIO(stream.read(self.entries[member].file_size))

    def is_copy(self, member: str, file: Path) -> bool:
        """Whether `file` has the member's content."""
        entry = self.entries[member]
        checksum = 0
        try:
            if file.stat().st_size != entry.file_size:
                return False
            with file.open("rb") as stream:
                while block := stream.read(BLOCK):
                    checksum = zlib.crc32(block, checksum)
        except OSError:
            return False
        return checksum == entry.CRC
