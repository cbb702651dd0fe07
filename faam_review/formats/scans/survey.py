"""What a search for scans has found, and the notes that tell the user what it left."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from faam_review.core.pages import ScanFile
from faam_review.core.text import counted

MOST_NAMED = 5
"""Files that a note names."""

# Why a file was passed over, as the end of "Not read, ...".
NO_SCAN = "as no scan"
THUMBNAIL = "as thumbnails"
EXPORT = "as exports of this program"
TWIN = "as the same scan is there in another file"
PACKED = "as only a zip of scans is looked into (unpack any other archive)"
GROUND_TRUTH = "as ground truth (to use the images in it, open it by itself)"


@dataclass
class Survey:
    """Every file that a search met is in one of these."""

    pages: list[ScanFile] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """A message for each file that seems to be a scan and could not be read."""
    passed_over: dict[Path, str] = field(default_factory=dict)
    """The harmless files that were not read, and why."""

    def notes(self, read: Iterable[Path] = ()) -> list[str]:
        """A line for each reason to pass files over. Those that the caller has `read` by itself are left out."""
        taken = {absolute(path) for path in read}
        names: dict[str, list[str]] = {}
        for path, why in self.passed_over.items():
            if absolute(path) not in taken:
                names.setdefault(why, []).append(path.name)
        return [_note(why, some) for why, some in names.items()]


def _note(why: str, names: Sequence[str]) -> str:
    listed = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        listed += f" and {len(names) - MOST_NAMED:,} more"
    printable = listed.encode("utf-8", "replace").decode()  # A file's name may hold bytes that are no text.
    return f"{counted(len(names), 'file')} not read, {why}: {printable}."


def absolute(path: Path) -> str:
    """One spelling for a path, found without a look at the disk."""
    return os.path.normpath(path.absolute())
