"""What the rows of marks, pages, volumes and settings say, as values by key."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from faam_review.core.marks import DETAILS
from faam_review.core.pages import Status
from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.project.store.database.rows import BOUNDS, Row

Holder = int | str
"""What statements are kept by: a page's id, or a volume's name."""
SUBJECT_OF_TABLE = {"marks": keys.MARK, "corrections": keys.CORRECTION}
EXCLUDED = "excluded"
"""The setting that lists a volume's areas."""


class Value(NamedTuple):
    holder: Holder
    key: Key
    value: Any


def _parsed(text: str | None) -> Any:
    return json.loads(text) if text else None


def shape_of(table: str, row: Row) -> dict[str, Any]:
    if table == "corrections":
        return {"label": row["label"], "pixels": row["pixels"]}
    return {
        "bounds": [float(row[name]) for name in BOUNDS],
        "rings": _parsed(row["rings"]),
        "raw": _parsed(row["raw"]),
        **{name: row[name] for name in ("category", "pixels", "score", "colour")},
    }


def ink_values(table: str, row: Row, subject: str) -> Iterator[Value]:
    """Of a mark or a correction."""
    aspects = {keys.SHAPE: shape_of(table, row)}
    if table == "marks":
        aspects |= {name: row[name] for name in (keys.ORIGIN, *DETAILS)}
        aspects[keys.GIVEN_PLACE] = _parsed(row.get("given_place"))  # The oldest steps know nothing of it.
    return (Value(row["page"], Key(subject, aspect), value) for aspect, value in aspects.items() if value)


def area_key(exclusion: dict[str, Any]) -> Key:
    return Key(keys.AREAS, keys.name_for([float(side) for side in exclusion["area"]]))


def setting_key(name: str, volume: str, page_id: int | None = None) -> str:
    """The key for a page starts with that for its volume."""
    return f"{name}/{volume}\n{page_id or ''}"


def _setting_values(row: Row) -> Iterator[Value]:
    """Those that say how pages lie and what is left out. The others are each person's own way of working."""
    name, is_scoped, scope = row["key"].partition("/")
    volume, _, page_id = scope.rpartition("\n")
    if is_scoped and name == EXCLUDED:
        for exclusion in json.loads(row["value"]):
            yield Value(volume, area_key(exclusion), {"slips": []} | exclusion)
    elif is_scoped and name in keys.PLACEMENT_ASPECTS:
        holder, subject = (int(page_id), keys.PAGE) if page_id else (volume, keys.VOLUME)
        yield Value(holder, Key(subject, name), json.loads(row["value"]))


def _description_values(row: Row) -> Iterator[Value]:
    description = json.loads(row["description"])
    for colour, medium in description.pop("media", {}).items():
        yield Value(row["name"], Key(keys.MEDIA, colour), medium)
    for name, text in description.items():
        yield Value(row["name"], Key(keys.VOLUME, name), text)


def plain_values(table: str, row: Row) -> Iterator[Value]:
    """Of a row of any other table. Values that are None are left out."""
    if table == "pages":
        if row["status"] != Status.NEW:
            yield Value(row["id"], keys.STATUS, row["status"])
        if row["boxed"]:
            yield Value(row["id"], keys.BOXED, True)
    elif table == "page_labels":
        yield Value(row["id"], keys.LABEL, row["label"])
    elif table == "bars":
        size = {"width": row["width"], "height": row["height"]}
        yield Value(row["id"], keys.BARS, size | {"bars": json.loads(row["bars"])})
    elif table == "volumes":
        yield from _description_values(row)
    elif table == "settings":
        yield from _setting_values(row)
