"""How a page lies in its scan, as it was found and as the user may overrule it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.pixels import SUBPIXEL_BITS, fixed_point

Outline = tuple[tuple[float, float], ...]
"""Corners as shares of the scan's width and height, so that one outline serves all the scans of a volume."""
PaperArea = tuple[Outline, ...]
"""Outlines by the even-odd rule: one inside another is a hole. With none, the whole scan is paper."""
WHOLE_SCAN: PaperArea = ()


def _area_from_json(outlines: Any) -> PaperArea:
    return tuple(tuple((float(x), float(y)) for x, y in outline) for outline in outlines)


def area_of_box(box: Box, page: Box) -> PaperArea:
    """The paper area that is just `box`."""
    corners = ((box.x0, box.y0), (box.x1, box.y0), (box.x1, box.y1), (box.x0, box.y1))
    return (tuple((x / page.width, y / page.height) for x, y in corners),)


@dataclass(frozen=True)
class Placement:
    """How a page lies in its scan."""

    angle: float = 0.0
    """Degrees by which the page lies turned clockwise, from -180 to 180."""
    negative: bool = False
    paper: PaperArea = WHOLE_SCAN

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Placement:
        return Placement(stored["angle"], stored["negative"], _area_from_json(stored["paper"]))

    @property
    def quarter_turns(self) -> int:
        """0 to 3: the nearest whole number of clockwise quarter turns."""
        return round(self.angle / 90) % 4

    def outlines(self, page: Box) -> list[Array]:
        """The paper area in the pixels of `page`, each outline (n, 2)."""
        return [np.array(outline) * (page.width, page.height) for outline in self.paper]

    def fill_off_paper(self, image: Image, tone: int, page: Box, part: Box | None = None) -> Image:
        """Paint what is not paper in `tone`, in place. `image` shows `part` of the page, or all of it, at any scale."""
        if not self.paper:
            return image
        part = part or page
        height, width = image.shape[:2]
        zoom = (width / part.width, height / part.height)
        around = np.array([(-1, -1), (width, -1), (width, height), (-1, height)])
        outlines = [(outline - (part.x0, part.y0)) * zoom - 0.5 for outline in self.outlines(page)]
        rings = [fixed_point(ring) for ring in (around, *outlines)]
        return cv2.fillPoly(image, rings, (tone,) * 3, shift=SUBPIXEL_BITS)


@dataclass(frozen=True)
class Overrules:
    """What the user has said of a `Placement`. What is None is found on each page."""

    angle: float | None = None
    negative: bool | None = None
    paper: PaperArea | None = None

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Overrules:
        angle = stored.get("angle")
        negative = stored.get("negative")
        paper = stored.get("paper")
        return Overrules(
            None if angle is None else float(angle),
            None if negative is None else bool(negative),
            None if paper is None else _area_from_json(paper),
        )

    def over(self, found: Placement) -> Placement:
        """`found`, with what the user has said in its place."""
        said = {name: value for name, value in vars(self).items() if value is not None}
        return replace(found, **said)


AS_SCANNED = Overrules(angle=0.0, negative=False, paper=WHOLE_SCAN)
