"""Ground truth as every reader hands it over and every writer takes it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import cv2
import numpy as np

from faam_review.formats.scans import upright
from faam_review.vision.arrays import Array
from faam_review.vision.pixels import Box, Pixels
from faam_review.vision.scaling import scaled

HANDWRITING, CLEAN, UNSURE = "handwritten_annotation", "clean_image", "unsure"
DETAILS = ("kind", "hand", "transcription", "note")
Ring = tuple[tuple[float, float], ...]
Bounds = tuple[float, float, float, float]
FLIPS_X = (2, 3, 6, 7)
FLIPS_Y = (3, 4, 7, 8)
"""The EXIF orientations that mirror each axis, after those above 4 have swapped the two."""
DUMMY_BOX = Box(0, 0, 10, 10)
"""The place of a `clean_image`, which FAAM writes as a box though it speaks of the whole page."""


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


def carried_pixels(pixels: Pixels, size: tuple[int, int], orientation: int, onto: tuple[int, int]) -> Pixels:
    """Like `Mark.carried`."""
    pixels &= Pixels.of_box(Box(0, 0, *size))
    if pixels and orientation != 1:
        corner = _turned_corner(pixels.box, size, orientation)
        pixels = Pixels.of_mask(upright(pixels.mask(), orientation), *corner)
    return scaled(pixels, (size[1], size[0]) if orientation > 4 else size, onto)


def _turned_corner(box: Box, size: tuple[int, int], orientation: int) -> tuple[int, int]:
    """Where the top left corner of `box` is once the image is upright."""
    width, height = size
    if orientation > 4:
        box = Box(box.y0, box.x0, box.y1, box.x1)
        width, height = height, width
    left = width - box.x1 if orientation in FLIPS_X else box.x0
    top = height - box.y1 if orientation in FLIPS_Y else box.y0
    return left, top


def ring_of(points: Array | list[Any]) -> Ring:
    return tuple((x, y) for x, y in np.asarray(points, float).reshape(-1, 2).tolist())


def corners(bounds: Bounds, degrees: float = 0) -> Ring:
    """A box as a polygon, turned clockwise about its centre."""
    x0, y0, x1, y1 = bounds
    ring = ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
    if not degrees:
        return ring
    turn = cv2.getRotationMatrix2D(((x0 + x1) / 2, (y0 + y1) / 2), -degrees, 1)
    return ring_of(np.c_[ring, np.ones(4)] @ turn.T)


def bounds_of(rings: tuple[Ring, ...]) -> Bounds:
    x, y = zip(*(point for ring in rings for point in ring), strict=True)
    return min(x), min(y), max(x), max(y)


def is_box(rings: tuple[Ring, ...]) -> bool:
    return len(rings) == 1 and set(rings[0]) == set(corners(bounds_of(rings)))


@dataclass
class LabelledPage:
    file_name: str
    size: tuple[int, int] | None
    """Width and height, if the file states them."""
    marks: list[Mark] = field(default_factory=list)
    raw: dict[str, Any] = field(default_factory=dict)
    """The imported COCO image."""
    review: dict[str, Any] = field(default_factory=dict)
    """What this program adds: the page's status and the corrections that are not marks."""
    subset: str = ""
    """CVAT's subset. Two subsets may each have an image of this name."""
    position: int | None = None
    """In an export, the page's place among all of the project's pages, from 0."""

    @property
    def tags(self) -> list[dict[str, Any]]:
        """Labels of the whole page, each with a `label` and perhaps `attributes`. COCO keeps them on the image."""
        listed = self.raw["tags"] if isinstance(self.raw.get("tags"), list) else []
        return [tag for tag in listed if isinstance(tag, dict) and isinstance(tag.get("label"), str)]

    def add_tag(self, label: str, attributes: dict[str, Any] | None = None) -> None:
        """A tag is no mark. Only `clean_image` becomes one, as in FAAM, where it is never shown or counted."""
        kept = {"attributes": attributes} if attributes else {}
        if label == CLEAN:
            self.marks.append(Mark(DUMMY_BOX, category=CLEAN, raw=kept | {"tag": True}))
        else:
            self.raw = joined(self.raw, {"tags": [{"label": label} | kept]})


def joined(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """What two files say of one image. Tags and flags add up, and otherwise the first is right."""
    both = first | {key: value for key, value in second.items() if key not in first}
    if isinstance(first.get("tags"), list) and isinstance(second.get("tags"), list):
        both["tags"] = first["tags"] + [tag for tag in second["tags"] if tag not in first["tags"]]
    for key in ("flags", "attributes"):
        if isinstance(first.get(key), dict) and isinstance(second.get(key), dict):
            both[key] = second[key] | first[key]
    return both


@dataclass
class GroundTruth:
    pages: list[LabelledPage]
    categories: list[dict[str, Any]] = field(default_factory=list)
    rest: dict[str, Any] = field(default_factory=dict)
    """The COCO file's other keys."""
    problems: list[str] = field(default_factory=list)
    member: str = ""
    """The file's path inside its zip."""
