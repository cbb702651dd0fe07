"""A picture of one side of a conflict, in the colours that the page has for marks and corrections."""

import cv2
import numpy as np
from PySide6.QtGui import QColor

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.outlines import corners
from faam_review.core.pages import Size
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.gui.widgets import theme
from faam_review.project.merging.conflicts import Conflict
from faam_review.project.merging.wording import Version
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import warp

SURROUNDINGS = 1.25
"""The picture shows at least this many times the conflict's width and height."""
CLOSEST = 22
"""At the closest zoom so many pictures span the page's longer side. A dot would otherwise fill its picture."""
OFF_THE_SCAN = 200
"""The grey of what lies beyond the page's edge."""
FADING = 0.15
"""How far the scan fades towards white, so that what is drawn on it stands out."""
TINT = 0.45
"""The share of its colour that ink takes on. With more, one could not judge whether it is pencil."""
LINES_ACROSS = 140
"""The picture's width over that of a mark's frame."""


def _bgr(colour: str) -> tuple[int, int, int]:
    parts = QColor(colour)
    return parts.blue(), parts.green(), parts.red()


class _Picture:
    """Before it is turned upright."""

    def __init__(self, scan: Scan, box: Box, size: Size) -> None:
        self.size = size
        width, height = size
        closest = CLOSEST * max(size) / scan.box.length
        self.zoom = min(width / (SURROUNDINGS * box.width), height / (SURROUNDINGS * box.height), closest)
        middle = np.array([box.x0 + box.x1, box.y0 + box.y1]) / 2
        self.corner = np.array(size) / 2 - self.zoom * middle
        """Where the page's corner falls in it."""
        step = scan.step_for(1 / self.zoom)
        self.image = warp(scan.level(step), np.c_[np.eye(2), -self.corner] / (self.zoom * step), size, OFF_THE_SCAN)

    def _mask(self, pixels: Pixels) -> Mask:
        box = pixels.box
        step = max(int(1 / self.zoom), 1)
        cells = np.zeros((box.height // step + 1, box.width // step + 1), np.uint8)
        pixels.paint(cells, 255, box.x0, box.y0, step)
        placing = np.c_[np.eye(2) * self.zoom * step, self.corner + self.zoom * np.array(box[:2])]
        return np.asarray(cv2.warpAffine(cells, placing, self.size) > 64)

    def tint(self, pixels: Pixels | None, colour: str, share: float = TINT) -> None:
        if pixels:
            mask = self._mask(pixels)
            self.image[mask] = (1 - share) * self.image[mask] + share * np.array(_bgr(colour))

    def outline(self, ring: Array, colour: str) -> None:
        points = np.rint(ring * self.zoom + self.corner).astype(np.int32)
        thickness = max(round(self.size[0] / LINES_ACROSS), 1)
        cv2.polylines(self.image, [points], True, _bgr(colour), thickness, cv2.LINE_AA)


def version_picture(scan: Scan, placement: Placement, conflict: Conflict, version: Version, size: Size) -> Image:
    """In its surroundings, upright. Each mark has a frame of its own, so that a split shows."""
    turns = placement.quarter_turns
    picture = _Picture(scan, conflict.box, size[::-1] if turns % 2 else size)
    plain = ~picture.image if placement.negative else picture.image
    picture.image = np.asarray(plain + FADING * (255 - plain), np.uint8)
    picture.tint(version.rejected, theme.PRINT)
    picture.tint(version.signs, theme.BARS, share=1)
    gap = 2 / picture.zoom
    for mark in version.marks:
        if conflict.is_of_outlines:
            picture.tint(mark.pixels, theme.TRUTH)
        for ring in mark.rings or [corners(mark.box.grown(gap) if mark.pixels else mark.box)]:
            picture.outline(np.array(ring), theme.TRUTH)
    return np.ascontiguousarray(np.rot90(picture.image, turns))
