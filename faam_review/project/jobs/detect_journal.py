"""The finished pages of a run of `detect`, one a line, kept beside its result until that is written."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.formats.files.writing import writing

START = b'\n["'
"""How each line begins, and so the file."""


class Journal:
    """`out` is the result that the run will write."""

    def __init__(self, out: Path) -> None:
        self.path = out.parent / f"{out.name}.partial"

    def _is_ours(self) -> bool:
        if self.path.is_symlink():
            return False
        with self.path.open("rb") as file:
            head = file.read(len(START) + 1)
        # A power cut can leave zeros in place of what was written, and Windows puts \r before \n.
        written = head.strip(b"\0\r")
        return START.startswith(written[: len(START)])

    def finished(self) -> dict[str, Any]:
        """The entries by key. A journal is added to and deleted, so another's file in its place is refused."""
        entries: dict[str, Any] = {}
        if not os.path.lexists(self.path):
            return entries
        with writing(self.path):
            if not self._is_ours():
                raise ReviewError(
                    f"{self.path} is not from an interrupted run, and is never overwritten. Give --out another name."
                )
            with self.path.open(encoding="ascii", errors="replace") as lines:
                for line in lines:
                    with suppress(ValueError, TypeError):  # The last line may have been cut off.
                        key, entry = json.loads(line)
                        entries[key] = entry
        return entries

    def add(self, key: str, entry: Any) -> None:
        with writing(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="ascii") as lines:
                lines.write("\n" + json.dumps([key, entry]))

    def remove(self) -> None:
        with writing(self.path):
            self.path.unlink(missing_ok=True)
