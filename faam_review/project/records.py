"""Pages and marks, and their rows in the store."""

import json
import sqlite3
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from pathlib import Path

from faam_review.errors import ReviewError
from faam_review.formats.annotations import DETAILS, Mark, Origin, ring_of
from faam_review.formats.scans import ScanFile
from faam_review.project.store import Row
from faam_review.vision.pixels import Box, Pixels


class Status(StrEnum):
    NEW = "new"
    IN_PROGRESS = "in progress"
    DONE = "done"
    CLEAN = "no handwriting"

    @property
    def is_finished(self) -> bool:
        return self in (Status.DONE, Status.CLEAN)


@dataclass(frozen=True)
class Page:
    id: int
    root: Path | None
    """None for a page that ground truth names and that has no scan."""
    path: str
    frame: int | None
    name: str
    volume: str
    width: int
    height: int
    orientation: int
    status: Status
    boxed: bool
    """Whether imported ground truth covers the page."""
    stamp: int
    """Changes whenever the page's labels do."""
    checked: str
    doubt: float
    ink: float | None
    specks: float | None
    marks: int
    member: str = ""
    """The scan's path inside the zip at `path`."""

    @property
    def scan(self) -> ScanFile:
        if self.root is None:
            raise ReviewError(f"{self.name} has no scan.")
        return ScanFile(self.root / self.path, self.frame, self.width, self.height, self.orientation, self.member)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    @property
    def is_complete(self) -> bool:
        """Whether ink that is in no mark is known to be print."""
        return self.boxed or self.status.is_finished

    @property
    def is_labelled(self) -> bool:
        return self.is_complete or self.status is not Status.NEW or self.marks > 0


PAGE_COLUMNS = (
    "id, root, path, member, frame, name, volume, width, height, orientation, "
    "status, boxed, stamp, checked, doubt, ink, specks"
)


def page_of(row: sqlite3.Row, roots: dict[int, Path]) -> Page:
    values = dict(row)
    values.update(root=roots.get(row["root"]), status=Status(row["status"]), boxed=bool(row["boxed"]))
    return Page(**values)


decoded = lru_cache(4096)(Pixels.decode)
"""A page's marks are read again after every click."""


def mark_of(row: sqlite3.Row | Row) -> Mark:
    return Mark(
        bounds=(row["x0"], row["y0"], row["x1"], row["y1"]),
        rings=tuple(map(ring_of, json.loads(row["rings"]))) if row["rings"] else (),
        pixels=decoded(row["pixels"]) if row["pixels"] else None,
        origin=Origin(row["origin"]),
        raw=json.loads(row["raw"]) if row["raw"] else {},
        **{name: row[name] for name in ("id", "category", "score", "colour", *DETAILS)},
    )


def mark_row(mark: Mark, page: int) -> Row:
    return {
        "page": page,
        "origin": str(mark.origin),
        **dict(zip(("x0", "y0", "x1", "y1"), map(float, mark.bounds), strict=True)),
        "rings": json.dumps(mark.rings) if mark.rings else None,
        "pixels": None if mark.pixels is None else mark.pixels.encode(),
        "raw": json.dumps(mark.raw) if mark.raw else None,
        **{name: getattr(mark, name) for name in ("category", "score", "colour", *DETAILS)},
    }
