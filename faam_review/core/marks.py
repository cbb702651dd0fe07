"""A mark: what a musician counts as one annotation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from faam_review.core.box import Box
from faam_review.core.carrying import FLIPS_X, FLIPS_Y, carried_pixels, swaps_axes
from faam_review.core.credit import Credit
from faam_review.core.given_place import GivenPlace
from faam_review.core.outlines import Bounds, Ring, bounds_of, corners, is_box, ring_of
from faam_review.core.pixels import Pixels

HANDWRITING = "handwritten_annotation"
CLEAN = "clean_image"
UNSURE = "unsure"
"""Categories of marks, under their names in COCO files."""
NOT_HANDWRITING = (CLEAN, UNSURE, "printed_annotation", "title_frame", "part_name")
"""FAAM's other categories."""
DETAILS = ("kind", "hand", "transcription", "note")
"""The fields of a mark that the user types."""
COCO_GEOMETRY = ("bbox", "segmentation", "area", "iscrowd")


class Origin(StrEnum):
    """How a mark came to be. The words are stored in projects."""

    IMPORTED = "imported"
    DRAWN = "drawn"
    CONFIRMED = "confirmed"
    CORRECTED = "corrected"
    PREDICTED = "predicted"


def _without_geometry(annotation: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in annotation.items() if key not in COCO_GEOMETRY}
    if isinstance(kept.get("attributes"), dict):
        kept["attributes"] = {key: value for key, value in kept["attributes"].items() if key != "rotation"}
    return kept


@dataclass(frozen=True)
class Mark:
    """A mask if it has `pixels`, else polygons if it has `rings`, else a box. The last two are rough."""

    bounds: Bounds
    """x0, y0, x1, y1 on the upright scan."""
    rings: tuple[Ring, ...] = ()
    pixels: Pixels | None = None
    category: str = HANDWRITING
    origin: Origin = Origin.IMPORTED
    kind: str = ""
    hand: str = ""
    transcription: str = ""
    note: str = ""
    score: float | None = None
    colour: str = ""
    raw: dict[str, Any] = field(default_factory=dict)
    """The imported COCO annotation. It has its geometry for as long as that is unchanged."""
    id: int = 0
    given_place: GivenPlace | None = None
    """Where the user says that it belongs, if its box does not tell."""
    credit: Credit | None = None
    """Only in an export that names people."""

    @cached_property
    def box(self) -> Box:
        """`bounds` in whole pixels, and never empty."""
        x0, y0, x1, y1 = map(round, self.bounds)
        return Box(x0, y0, max(x1, x0 + 1), max(y1, y0 + 1))

    @cached_property
    def region(self) -> Pixels:
        """The pixels that the mark covers, be it rough or exact."""
        if self.pixels is not None:
            return self.pixels
        if self.rings:
            return Pixels.union(map(Pixels.of_polygon, self.rings))
        return Pixels.of_box(self.box)

    @property
    def is_rough(self) -> bool:
        return self.pixels is None

    @property
    def words(self) -> str:
        """Its `DETAILS` in one line."""
        details = (getattr(self, name) for name in DETAILS)
        return " · ".join(filter(None, details))

    def reshaped(self, shape: Pixels | tuple[Ring, ...] | Box, origin: Origin | None = None) -> Mark:
        """The same mark with another outline."""
        raw = _without_geometry(self.raw)
        bare = replace(self, rings=(), pixels=None, raw=raw, origin=origin or self.origin)
        if isinstance(shape, Pixels):
            return replace(bare, bounds=shape.box, pixels=shape)
        if isinstance(shape, Box):
            return replace(bare, bounds=shape)
        return replace(bare, bounds=bounds_of(shape), rings=() if is_box(shape) else shape)

    @staticmethod
    def of(shape: Pixels | tuple[Ring, ...] | Box, origin: Origin, **details: Any) -> Mark:
        """A new mark. `details` are its other fields."""
        return Mark((0, 0, 0, 0), **details).reshaped(shape, origin)

    def carried(self, size: tuple[int, int], orientation: int, onto: tuple[int, int]) -> Mark:
        """From an image of `size`, which `orientation` turns upright, onto the scan."""

        def move(ring: Ring) -> Ring:
            shares = np.array(ring) / size
            if swaps_axes(orientation):
                shares = shares[:, ::-1]
            flipped = [orientation in FLIPS_X, orientation in FLIPS_Y]
            shares = np.where(flipped, 1 - shares, shares)
            return ring_of(np.round(shares * onto, 2))

        mark = self
        if self.given_place and self.given_place.points:
            mark = replace(self, given_place=replace(self.given_place, points=move(self.given_place.points)))
        if self.pixels is not None and (carried := carried_pixels(self.pixels, size, orientation, onto)):
            return mark.reshaped(carried)
        rings = self.rings or (corners(self.bounds),)
        return mark.reshaped(tuple(map(move, rings)))


def people_of(marks: Iterable[Mark]) -> list[str]:
    """Those who are credited with any of the marks, by the alphabet."""
    return sorted({name for mark in marks if mark.credit for name in mark.credit.people}, key=str.casefold)


@dataclass(frozen=True, eq=False)
class Prediction:
    pixels: Pixels
    score: float
    """0 to 1."""
    hand: str = ""
    kind: str = ""
    """What the recognizer suggests."""
    wholeness: float = 1.0
    """0 to 1: how likely it is one whole mark, and not a part of one, or several."""
