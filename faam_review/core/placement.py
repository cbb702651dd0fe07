"""How a page lies in its scan, as it was found and as the user may overrule it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.pixels import SUBPIXEL_BITS, Pixels, fixed_point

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


class Area(NamedTuple):
    """A rectangle in shares of the upright page's width and height, so that it serves all the scans of a volume."""

    left: float
    top: float
    right: float
    bottom: float
    aspect: float
    """The width of the page that it was drawn on, over its height."""

    @staticmethod
    def of(box: Box, page: Box, quarter_turns: int) -> Area:
        """`box` on a scan in which the page lies turned clockwise so many times."""
        shares = (box.x0 / page.width, box.y0 / page.height, box.x1 / page.width, box.y1 / page.height)
        return Area(*shares, page.width / page.height).turned(-quarter_turns)

    def turned(self, quarter_turns: int) -> Area:
        """Clockwise, along with its page."""
        area = self
        for _ in range(quarter_turns % 4):
            area = Area(1 - area.bottom, area.left, 1 - area.top, area.right, 1 / area.aspect)
        return area

    @property
    def mirrored(self) -> Area:
        """Where it lies on the facing page."""
        return self._replace(left=1 - self.right, right=1 - self.left)

    def _fitted(self, aspect: float) -> Area:
        """On a wider page, such as a fold-out, it keeps its own width and stays at its side of the page."""
        shrink = min(self.aspect / aspect, 1)
        if self.right <= 0.5:
            return self._replace(left=self.left * shrink, right=self.right * shrink)
        if self.left > 0.5:
            return self.mirrored._fitted(aspect).mirrored
        return self

    def box(self, page: Box, quarter_turns: int) -> Box:
        """The reverse of `of`, on a scan of any size."""
        aspect = page.height / page.width if quarter_turns % 2 else page.width / page.height
        left, top, right, bottom, _ = self._fitted(aspect).turned(quarter_turns)
        return Box(*map(round, (left * page.width, top * page.height, right * page.width, bottom * page.height)))


def _areas_from_json(areas: Any) -> tuple[Area, ...]:
    return tuple(Area(*map(float, area)) for area in areas or ())


@dataclass(frozen=True)
class Placement:
    """How a page lies in its scan."""

    angle: float = 0.0
    """Degrees by which the page lies turned clockwise, from -180 to 180."""
    negative: bool = False
    paper: PaperArea = WHOLE_SCAN
    excluded: tuple[Area, ...] = ()
    """Margins and stamps that the user has left out. Their ink is found like any other, but no model is asked."""

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Placement:
        paper = _area_from_json(stored["paper"])
        return Placement(stored["angle"], stored["negative"], paper, _areas_from_json(stored.get("excluded")))

    @property
    def quarter_turns(self) -> int:
        """0 to 3: the nearest whole number of clockwise quarter turns."""
        return round(self.angle / 90) % 4

    def outlines(self, page: Box) -> list[Array]:
        """The paper area in the pixels of `page`, each outline (n, 2)."""
        return [np.array(outline) * (page.width, page.height) for outline in self.paper]

    def excluded_boxes(self, page: Box) -> list[Box]:
        return [area.box(page, self.quarter_turns) for area in self.excluded]

    def excluded_pixels(self, page: Box) -> Pixels:
        return Pixels.union(map(Pixels.of_box, self.excluded_boxes(page)))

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
    excluded: tuple[Area, ...] | None = None

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Overrules:
        angle = stored.get("angle")
        negative = stored.get("negative")
        paper = stored.get("paper")
        return Overrules(
            None if angle is None else float(angle),
            None if negative is None else bool(negative),
            None if paper is None else _area_from_json(paper),
            _areas_from_json(stored.get("excluded")) or None,
        )

    @property
    def of_the_ink(self) -> dict[str, Any]:
        """Those that change what ink is found, by name. To exclude an area needs no new analysis."""
        return {name: value for name, value in vars(self).items() if name != "excluded"}

    def over(self, found: Placement) -> Placement:
        """`found`, with what the user has said in its place."""
        said = {name: value for name, value in vars(self).items() if value is not None}
        return replace(found, **said)


AS_SCANNED = Overrules(angle=0.0, negative=False, paper=WHOLE_SCAN)
