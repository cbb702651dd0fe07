"""Marks and corrections as the values of statements."""

from functools import lru_cache
from typing import Any

from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import DETAILS, Mark, Origin
from faam_review.core.outlines import ring_of
from faam_review.core.pixels import Pixels
from faam_review.core.work.keys import GIVEN_PLACE, ORIGIN, SHAPE, Key
from faam_review.core.work.statements import View, value_in

decoded = lru_cache(4096)(Pixels.decode)
"""A page's marks are read again after every click."""


def mark_of_shape(shape: dict[str, Any], **details: Any) -> Mark:
    x0, y0, x1, y1 = shape["bounds"]
    return Mark(
        bounds=(x0, y0, x1, y1),
        rings=tuple(map(ring_of, shape["rings"] or ())),
        pixels=decoded(shape["pixels"]) if shape["pixels"] else None,
        category=shape["category"],
        raw=shape["raw"] or {},
        score=shape["score"],
        colour=shape["colour"],
        **details,
    )


def mark_in(view: View, subject: str) -> Mark | None:
    """Without an id. None if the view has no such mark."""
    key = Key(subject, SHAPE)
    shape = value_in(view, key)
    if shape is None or not key.is_of_mark:
        return None
    place = value_in(view, key.but(GIVEN_PLACE))
    return mark_of_shape(
        shape,
        origin=Origin(value_in(view, key.but(ORIGIN)) or Origin.CORRECTED),
        given_place=GivenPlace.from_json(place) if place else None,
        **{name: value_in(view, key.but(name)) or "" for name in DETAILS},
    )


def marks_in(view: View) -> list[Mark]:
    marks = (mark_in(view, key.subject) for key in view if key.is_shape)
    return [mark for mark in marks if mark]
