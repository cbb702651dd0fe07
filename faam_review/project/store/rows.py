"""Pages and marks, and their rows in the store."""

import json
import sqlite3
from functools import lru_cache
from pathlib import Path

from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.outlines import ring_of
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.project.store.database import Row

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
