"""Pages, marks and corrections, and their rows in the database."""

import json
import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from faam_review.core.citing.description import Description
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.given_place import GivenPlace
from faam_review.core.labels import Label
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.outlines import ring_of
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.core.work.shapes import decoded

Row = dict[str, Any]
"""Values by the names of their columns."""

PAGE_COLUMNS = (
    "id, root, path, member, frame, name, volume, width, height, orientation, "
    "status, boxed, stamp, checked, doubt, ink, specks"
)
BOUNDS = ("x0", "y0", "x1", "y1")
PLAIN_COLUMNS = ("category", "score", "colour", *DETAILS)
"""Those of a mark that are stored as they are."""
AMONG = "IN (SELECT value FROM json_each(?))"
"""SQL that takes a list as JSON, since the number of a statement's values is limited."""


def page_of(row: sqlite3.Row, roots: Mapping[int, Path]) -> Page:
    values = dict(row)
    values["root"] = roots.get(row["root"])
    values["status"] = Status(row["status"])
    values["boxed"] = bool(row["boxed"])
    return Page(**values)


def given_place_of(text: str | None) -> GivenPlace | None:
    return GivenPlace.from_json(json.loads(text)) if text else None


def mark_of(row: sqlite3.Row | Row) -> Mark:
    return Mark(
        id=row["id"],
        bounds=(row["x0"], row["y0"], row["x1"], row["y1"]),
        rings=tuple(map(ring_of, json.loads(row["rings"]))) if row["rings"] else (),
        pixels=decoded(row["pixels"]) if row["pixels"] else None,
        origin=Origin(row["origin"]),
        raw=json.loads(row["raw"]) if row["raw"] else {},
        given_place=given_place_of(row["given_place"]),
        **{name: row[name] for name in PLAIN_COLUMNS},
    )


def mark_row(mark: Mark, page_id: int) -> Row:
    """Without the mark's id."""
    return {
        "page": page_id,
        "origin": str(mark.origin),
        **dict(zip(BOUNDS, map(float, mark.bounds), strict=True)),
        "rings": json.dumps(mark.rings) if mark.rings else None,
        "pixels": None if mark.pixels is None else mark.pixels.encode(),
        "raw": json.dumps(mark.raw) if mark.raw else None,
        "given_place": json.dumps(mark.given_place.to_json()) if mark.given_place else None,
        **{name: getattr(mark, name) for name in PLAIN_COLUMNS},
    }


def correction_row(label: Label, pixels: Pixels, page_id: int) -> Row:
    return {"page": page_id, "label": int(label), "pixels": pixels.encode()}


def bars_row(bars: PageBars, page: Page) -> Row:
    """With the page's size, by which they are fitted if its scan is ever read to another."""
    return {"width": page.width, "height": page.height, "bars": json.dumps(bars.to_json())}


def description_row(description: Description, volume: str) -> Row:
    return {"name": volume, "description": json.dumps(description.to_json())}
