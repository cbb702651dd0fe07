"""A mark: what a musician counts as one annotation."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from faam_review.core.box import Box
from faam_review.core.carrying import FLIPS_X, FLIPS_Y, carried_pixels
from faam_review.core.outlines import Bounds, Ring, bounds_of, corners, is_box, ring_of
from faam_review.core.pixels import Pixels

HANDWRITING, CLEAN, UNSURE = "handwritten_annotation", "clean_image", "unsure"
DETAILS = ("kind", "hand", "transcription", "note")


class Origin(StrEnum):
    IMPORTED = "imported"
    DRAWN = "drawn"
    CONFIRMED = "confirmed"
    CORRECTED = "corrected"
    PREDICTED = "predicted"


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

    @cached_property
    def box(self) -> Box:
        x0, y0, x1, y1 = self.bounds
        return Box(round(x0), round(y0), max(round(x1), round(x0) + 1), max(round(y1), round(y0) + 1))

    @cached_property
    def region(self) -> Pixels:
        if self.pixels is not None:
            return self.pixels
        return Pixels.union(map(Pixels.of_polygon, self.rings)) if self.rings else Pixels.of_box(self.box)

    @property
    def is_rough(self) -> bool:
        return self.pixels is None

    @property
    def words(self) -> str:
        return " · ".join(filter(None, (getattr(self, name) for name in DETAILS)))

    def reshaped(self, shape: Pixels | tuple[Ring, ...] | Box, origin: Origin | None = None) -> Mark:
        """The same mark with another outline."""
        raw = {k: v for k, v in self.raw.items() if k not in ("bbox", "segmentation", "area", "iscrowd")}
        if isinstance(raw.get("attributes"), dict):
            raw["attributes"] = {k: v for k, v in raw["attributes"].items() if k != "rotation"}
        bare = replace(self, rings=(), pixels=None, raw=raw, origin=origin or self.origin)
        if isinstance(shape, Pixels):
            return replace(bare, bounds=shape.box, pixels=shape)
        if isinstance(shape, Box):
            return replace(bare, bounds=shape)
        return replace(bare, bounds=bounds_of(shape), rings=() if is_box(shape) else shape)

    @staticmethod
    def of(shape: Pixels | tuple[Ring, ...] | Box, origin: Origin, **details: Any) -> Mark:
        return Mark((0, 0, 0, 0), **details).reshaped(shape, origin)

    def carried(self, size: tuple[int, int], orientation: int, onto: tuple[int, int]) -> Mark:
        """From an image of `size`, which `orientation` turns upright, onto the scan."""
        if self.pixels is not None and (carried := carried_pixels(self.pixels, size, orientation, onto)):
            return self.reshaped(carried)

        def move(ring: Ring) -> Ring:
            points = (np.array(ring) / size)[:, :: -1 if orientation > 4 else 1]
            flipped = [orientation in FLIPS_X, orientation in FLIPS_Y]
            return ring_of(np.round(np.where(flipped, 1 - points, points) * onto, 2))

        return self.reshaped(tuple(map(move, self.rings or (corners(self.bounds),))))


@dataclass(frozen=True, eq=False)
class Prediction:
    pixels: Pixels
    score: float
    """0 to 1."""
    hand: str = ""
