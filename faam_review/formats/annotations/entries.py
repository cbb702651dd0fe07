"""What all the formats share about an entry, that is an image or an annotation: ids, sizes, attributes and faults."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from faam_review.core.credit import CREDIT_FACTS
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.pages import Size
from faam_review.formats.annotations import geometry

Entry = dict[str, Any]

OURS = "faam_review"
"""The key under which this program adds its own facts to a file or an image."""
UNNAMED = "unnamed"
"""The category of an annotation that has none."""
BAD_ENTRY = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)
"""What reading a malformed entry raises. The entry is skipped and named, and the rest of its file is read."""
LONGEST_ID = 15
"""Digits. A program that reads JSON's numbers as floats may round a longer one."""
NO_ID = -1
GIVEN_PLACE = "faam_place"
"""The attribute for a place that the user has given a mark. It holds JSON as text, as CVAT's attributes must."""
CITED_AS = "faam_citation"
"""An attribute that is only written, since it follows from the bars and would go stale."""
CREDITED = "faam_"
"""Before the name of each attribute that gives credit. Those are only written too."""
NOT_PASSED_ON = (GIVEN_PLACE, CITED_AS, *(CREDITED + name for name in CREDIT_FACTS))


def why(error: Exception) -> str:
    """What is wrong with an entry, as the end of a sentence."""
    return f"it has no {error}" if isinstance(error, KeyError) else str(error)


def as_text(value: Any) -> str:
    return "" if value is None else str(value)


def dict_at(entry: Entry, key: str) -> Entry:
    """The object under `key`, or an empty one if there is none or something else."""
    value = entry.get(key)
    return value if isinstance(value, dict) else {}


def plain_id(identifier: Any) -> str:
    """1, 1.0 and "1" are one id."""
    return str(identifier).strip().removesuffix(".0")


def _id_number(identifier: Any) -> int:
    digits = plain_id(identifier)
    return int(digits) if digits.isdecimal() and len(digits) <= LONGEST_ID else NO_ID


def whole_ids(wishes: Iterable[Any], first: int) -> Iterator[int]:
    """Whole numbers from `first` on. Each entry keeps the id that it came with, unless an earlier one has it."""
    wanted = [_id_number(wish) for wish in wishes]
    fresh = count(max([0, *wanted]) + 1)
    used = set()
    for wish in wanted:
        given = wish if wish >= first and wish not in used else next(fresh)
        used.add(given)
        yield given


def stated_size(width: Any, height: Any) -> Size | None:
    """An image's size in pixels, or None if what the file says is of no use."""
    try:
        whole_width, whole_height = map(int, geometry.numbers([width, height]))
    except BAD_ENTRY:
        return None
    if whole_width <= 0 or whole_height <= 0:
        return None
    return whole_width, whole_height


def _given_place(attributes: Entry) -> GivenPlace | None:
    if not attributes.get(GIVEN_PLACE):
        return None
    given = GivenPlace.from_json(json.loads(attributes[GIVEN_PLACE]))
    for point in given.points:
        geometry.numbers(list(point))  # It refuses what is no coordinate.
    return given


def with_attributes(mark: Mark, attributes: Entry) -> Mark:
    """`mark` with the origin and the details that its imported attributes give."""
    stated = attributes.get("origin")
    origin = Origin(attributes["origin"]) if stated in list(Origin) else Origin.IMPORTED
    details: Entry = {name: as_text(attributes.get(name)) for name in DETAILS}
    return replace(mark, origin=origin, given_place=_given_place(attributes), **details)


def attributes_of(mark: Mark) -> Entry:
    """The attributes to export. An imported mark gets no `origin`, so that it goes out as it came in."""
    imported = dict_at(mark.raw, "attributes")
    attributes = {name: value for name, value in imported.items() if name not in NOT_PASSED_ON}
    if mark.given_place:
        attributes[GIVEN_PLACE] = json.dumps(mark.given_place.to_json())
    for name in DETAILS:
        detail = getattr(mark, name)
        if detail != as_text(attributes.get(name)):
            attributes[name] = detail
    if mark.origin is not Origin.IMPORTED:
        attributes["origin"] = str(mark.origin)
    return attributes
