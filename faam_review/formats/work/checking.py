"""A colleague's work is a stranger's input. Whatever passes here can be stored, shown and exported."""

import base64
import math
import re
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from faam_review.core.box import Box
from faam_review.core.citing.description import FIELDS
from faam_review.core.citing.numbers import Count
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.errors import ReviewError
from faam_review.core.given_place import GivenPlace
from faam_review.core.labels import Label
from faam_review.core.marks import DETAILS
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.text import storable
from faam_review.core.work import keys
from faam_review.core.work.shared import SharedWork
from faam_review.core.work.statements import Statement, Work
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.entries import BAD_ENTRY, why

NAME = re.compile(r"[0-9a-f]{1,64}")
MOST_TURNS = 1 << 31
LARGEST_MASK = 1 << 27
"""Bytes of one mask's runs, unpacked: far more than all the ink of a large page takes."""
CORRECTED_LABELS = (Label.PRINT, Label.HANDWRITING, Label.STAIN, Label.LEFT_OUT)
MARK_SHAPE = {"category", "bounds", "rings", "pixels", "raw", "score", "colour"}
REPEATS = ("on every page", "mirrored on facing pages", "on every other page", "on this page only")
DAMAGE = (*BAD_ENTRY, ArithmeticError, zlib.error, ReviewError)


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


def _texts(*values: Any) -> None:
    _require(all(isinstance(value, str) and value == storable(value) for value in values), "a text is no text")


def _numbers(values: Any, count: int) -> None:
    are_numbers = all(isinstance(value, int | float) and math.isfinite(value) for value in values)
    _require(isinstance(values, list) and len(values) == count and are_numbers, "a number is no number")


def _coordinates(values: Any, count: int) -> None:
    _numbers(values, count)
    geometry.numbers(values)


def _points(points: Any, fewest: int) -> None:
    _require(len(points) >= fewest, "an outline has too few corners")
    for point in points:
        _coordinates(point, 2)


def _mask(text: str, page: Box) -> None:
    unpacking = zlib.decompressobj()
    unpacking.decompress(base64.b64decode(text), LARGEST_MASK)
    _require(unpacking.eof, "a mask is cut off or too large")
    pixels = Pixels.decode(text)
    starts, ends = pixels.starts, pixels.ends
    are_runs = (starts >= 0).all() and (starts < ends).all() and (ends[:-1] <= starts[1:]).all()
    _require(are_runs and (starts // ROW == ends // ROW).all(), "a mask is garbled")
    _require(pixels.box.within(page.grown(page.length)) == pixels.box, "a mask is off its page")


def _mark_shape(shape: dict[str, Any], page: Box) -> None:
    _require(set(shape) == MARK_SHAPE, "a mark lacks a part")
    _texts(shape["category"], shape["colour"])
    _coordinates(shape["bounds"], 4)
    _numbers([0 if shape["score"] is None else shape["score"]], 1)
    _require(isinstance(shape["raw"], dict | None), "a mark's imported entry is garbled")
    for ring in shape["rings"] or ():
        _points(ring, geometry.FEWEST_CORNERS)
    if shape["pixels"] is not None:
        _mask(shape["pixels"], page)


def _correction_shape(shape: dict[str, Any], page: Box) -> None:
    _require(set(shape) == {"label", "pixels"} and shape["label"] in CORRECTED_LABELS, "ink has an unknown label")
    _mask(shape["pixels"], page)


def _given_place(place: Any) -> None:
    _points(place["points"], 0)
    GivenPlace.from_json(place)


def _bars(stored: dict[str, Any]) -> None:
    _require(set(stored) == {"width", "height", "bars"}, "bars lack a part")
    _coordinates([stored["width"], stored["height"]], 2)
    page = Box(0, 0, stored["width"], stored["height"])
    bars = PageBars.from_json(stored["bars"])
    with np.errstate(all="raise"):
        is_on_the_page = all(system.space > 0 and system.box.meets(page) for system in bars.systems.systems)
        bars.numbered(Count())
    _require(page.area and is_on_the_page, "a system is not on its page")


def _placement(aspect: str, setting: dict[str, Any]) -> None:
    value = setting["is"]
    if value is not None and aspect == "angle":
        _coordinates([value], 1)
    elif value is not None and aspect == "paper":
        for outline in value:
            _points(outline, geometry.FEWEST_CORNERS)


def _area(area: dict[str, Any]) -> None:
    _coordinates(area["area"], 5)
    _require(area["area"][-1] > 0 and area["repeat"] in REPEATS, "an area that is left out is garbled")
    _require(all(isinstance(page, int) for page in (area["page"], *area["slips"])), "an area names no page")


def _reading(reading: dict[str, Any]) -> None:
    _texts(reading["by"])
    for box, kind, making in reading["marks"]:
        _coordinates(box, 4)
        _require(all(isinstance(side, int) for side in box) and Box(*box).area, "a box is garbled")
        _texts(kind, making)


def _check_of(key: keys.Key, page: Box | None) -> Callable[[Any], object] | None:
    """None for a key that cannot be on this page, or with None for the page, on a volume."""
    if key.aspect in keys.PLACEMENT_ASPECTS and key.subject == (keys.PAGE if page else keys.VOLUME):
        return lambda value: _placement(key.aspect, value)
    if page is None:
        is_text = key.subject == keys.MEDIA or (key.subject == keys.VOLUME and key.aspect in FIELDS)
        return _texts if is_text else _area if key.subject == keys.AREAS else None
    if key.is_shape:
        return lambda value: (_mark_shape if key.is_of_mark else _correction_shape)(value, page)
    if key.ranks and key.is_of_mark == (key.aspect == keys.ORIGIN):
        return key.ranks.index
    if key.is_of_mark:
        return {keys.GIVEN_PLACE: _given_place, **dict.fromkeys(DETAILS, _texts)}.get(key.aspect)
    return _reading if key.subject == keys.READINGS else {keys.LABEL: _texts, keys.BARS: _bars}.get(key)


def _statement(statement: Statement, page: Box | None) -> None:
    _texts(*statement.key, *statement.signature)
    _require(all(map(NAME.fullmatch, (statement.id, *statement.replaces))), "an edit's name is garbled")
    _require(isinstance(statement.turns, int) and 0 <= statement.turns < MOST_TURNS, "an edit is garbled")
    check = _check_of(statement.key, page)
    if check is None:
        raise ValueError(f"nothing is known of “{statement.key.aspect[:40]}”")
    if statement.value is not None or statement.key.subject == keys.READINGS:
        _require(statement.value, "a value is empty")
        check(statement.value)


def _work(work: Work, page: Box | None) -> None:
    for statement in work.ledger:
        _statement(statement, page)
    shown = (key for view in (work.shown, *work.rivals) for key in view)
    _require(all(key.subject != keys.READINGS for key in shown), "a page is garbled")


def check_work(shared: SharedWork, source: object) -> None:
    """Raises if any of it is unsound. Messages call it `source`."""
    place = "its head"
    try:
        _texts(shared.by, *shared.kinds, *shared.handwriting)
        for page in shared.pages:
            place = f"the page {str(page.name)[:80]}"
            _texts(page.name, page.volume, page.file, page.picture, page.canvas)
            _require(all(isinstance(one, int) for one in (page.id, page.position, *page.size)), "it has no size")
            _work(page.work, Box(0, 0, *page.size))
        for name, work in shared.volumes.items():
            place = f"the volume {name[:80]}"
            _work(work, None)
    except DAMAGE as error:
        raise ReviewError(f"{source} is damaged at {place}: {why(error)}. Nothing was merged.") from error
