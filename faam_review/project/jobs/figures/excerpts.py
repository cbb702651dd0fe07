"""Cut the bars round some marks out of a scan, upright and at the scan's own resolution."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.outlines import corners
from faam_review.core.pixels import Pixels
from faam_review.core.systems import System
from faam_review.vision.page.paper import paper_colour
from faam_review.vision.page.warping import axes, warp
from faam_review.vision.pipeline import Analysis

AIR_ALONG = 1.0
"""Staff spaces beside the bars."""
LEAST_AIR = 2.0
MOST_AIR = 9.0
"""Staff spaces above and below them, between which the picture ends where it cuts least ink."""
CLEARING = 1.2
"""Staff spaces: the height of the band whose ink is counted. The gap under a fingering or a slur is lower."""
INK_FOR_AIR = 0.02
"""Square staff spaces of ink that must be spared for each staff space more, so that dust does not count."""
AIR_ROUND_A_MARK = 1.5
AIR_WITHOUT_BARS = 5.0
"""Staff spaces. A mark in a margin needs more, to show where it stands."""
SLIGHT_SKEW = 0.6
"""Degrees. Up to this a page is not levelled, so that the excerpt has the scan's very pixels."""
FADED = 0.25
"""The share of its contrast that faded print keeps: enough to be read in a printed journal."""
RIM = 0.12
"""Staff spaces. A stroke's soft edge reaches beyond its mask."""
FRAME_COLOUR = (0, 123, 224)
"""BGR of an orange, which no pencil has, and which stays visible in grey."""
FRAME_GAP = 0.4
FRAME_WIDTH = 0.1
"""Staff spaces."""
THINNEST_FRAME = 2
"""Pixels. JPEG would wash the colour out of a thinner one."""


def _around(points: Array) -> Box:
    x0, y0 = np.floor(points.min(axis=0)).astype(int).tolist()
    x1, y1 = np.ceil(points.max(axis=0)).astype(int).tolist()
    return Box(x0, y0, x1, y1)


def levelled(points: Iterable[Sequence[float]], angle: float) -> Box:
    """The box round some points of a scan, once the page that lies at `angle` in it is level."""
    return _around(np.array(list(points), float) @ axes(angle).T)


def _bars(system: System, bars: range, staves: range, angle: float) -> Box:
    part = replace(system, staves=system.staves[max(staves.start, 0) : staves.stop])
    x0, y0, x1, y1 = levelled(part.outline(bars[0], bars[-1]), angle)
    along = round(AIR_ALONG * system.space)
    return Box(x0 - along, y0, x1 + along, y1)


def _air(ink: Array, space: float) -> int:
    """How many pixels to show beyond a staff, from the `ink` of each row outwards."""
    band = np.convolve(ink, np.ones(max(round(CLEARING * space), 1)), "same")
    rows = np.arange(round(LEAST_AIR * space), round(MOST_AIR * space))
    return int(rows[np.argmin(band[rows] + INK_FOR_AIR * space * rows)])


@dataclass(frozen=True)
class Excerpt:
    analysis: Analysis
    """Of its page."""
    angle: float
    box: Box
    """On the level page."""

    @staticmethod
    def of(analysis: Analysis, marks: Sequence[Box], music: tuple[System, range, range] | None) -> Excerpt:
        """Round `marks` and the `music`: some bars and some staves of a system."""
        angle = analysis.placement.angle
        if abs(angle - 90 * round(angle / 90)) <= SLIGHT_SKEW:
            angle = 90 * round(angle / 90)
        air = (AIR_ROUND_A_MARK if music else AIR_WITHOUT_BARS) * analysis.space
        boxes = [levelled(corners(mark), angle).grown(air) for mark in marks]
        if music:
            boxes.append(Excerpt(analysis, angle, _bars(*music, angle))._with_air())
        box = Box.around(boxes).within(levelled(corners(analysis.box), angle))
        return Excerpt(analysis, angle, box if box.area else box.grown(air))

    def _with_air(self) -> Box:
        """Higher by what the notes need, which differs from bar to bar."""
        space = self.analysis.space
        reach = round((MOST_AIR + CLEARING) * space)
        x0, y0, x1, y1 = self.box
        tall = replace(self, box=Box(x0, y0 - reach, x1, y1 + reach))
        ink = tall._mask(self.analysis.components.runs).sum(axis=1) / 255
        return Box(x0, y0 - _air(ink[:reach][::-1], space), x1, y1 + _air(ink[-reach:], space))

    def _mask(self, pixels: Pixels, rim: int = 0) -> Image:
        """255 on `pixels`, grown by `rim`."""
        on_scan = _around(np.array(corners(self.box)) @ axes(self.angle))
        mask = (pixels & Pixels.of_box(on_scan)).grown(rim).mask(on_scan)
        return self._cut(mask.view(np.uint8) * np.uint8(255), on_scan[:2], outside=0)

    def _cut(self, image: Image, corner: tuple[int, int], outside: int) -> Image:
        """From an image whose top left corner lies at `corner` of the scan."""
        rotation = axes(self.angle).T
        first_pixel = rotation @ (self.box.x0 + 0.5, self.box.y0 + 0.5) - 0.5 - corner
        return warp(image, np.c_[rotation, first_pixel], (self.box.width, self.box.height), outside, sharp=True)

    def plain(self, scan: Image) -> Image:
        """As the window shows it: a negative as a positive."""
        if self.analysis.placement.negative:
            return ~self._cut(scan, (0, 0), outside=0)
        return self._cut(scan, (0, 0), outside=255)

    def faded(self, plain: Image, handwriting: Pixels) -> Image:
        """All but the `handwriting` fades towards the paper's own colour, so that no stroke gets a fringe."""
        space = self.analysis.space
        rim = max(round(RIM * space), 1)
        written = cv2.GaussianBlur(self._mask(handwriting, rim), (0, 0), rim / 2)
        kept = FADED + written * np.float32((1 - FADED) / 255)
        paper = cv2.resize(paper_colour(plain, space), (self.box.width, self.box.height))
        return cv2.blendLinear(plain, paper, kept, 1 - kept)

    def framed(self, picture: Image, marks: Iterable[Box]) -> Image:
        space = self.analysis.space
        framed = picture.copy()
        for mark in marks:
            x0, y0, x1, y1 = levelled(corners(mark), self.angle).grown(FRAME_GAP * space)
            first = (x0 - self.box.x0, y0 - self.box.y0)
            last = (x1 - self.box.x0 - 1, y1 - self.box.y0 - 1)
            cv2.rectangle(framed, first, last, FRAME_COLOUR, max(round(FRAME_WIDTH * space), THINNEST_FRAME))
        return framed
