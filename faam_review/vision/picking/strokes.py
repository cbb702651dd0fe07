"""Pick the stroke under a point out of the print that it touches.

Where the separator has missed pencil, that is one component with the staff, the noteheads and the beams. They are
told from it by their tone, where they are darker, and by their shape.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.separators.mending import staff_lines

REACHES = (5, 18)
"""Staff spaces round the point. The wider is only searched if the stroke runs out of the narrower."""
PRINT_PERCENTILE = 92
"""Of the darkness of the ink nearby: that of solid print."""
LIGHTER = 0.72
"""A stroke with less than this share of print's darkness is told from print by that alone."""
RIM = 0.08
"""Staff spaces. So far round print, ink is only its blurred edge."""
THICKEST_STROKE = 0.44
"""Staff spaces. Noteheads and beams are thicker, and pens hardly ever."""
NOTEHEAD = 0.7
"""Staff spaces. A disc of this size fits into one."""
SHORTEST_STEM = 2.6
"""Staff spaces. A hand seldom draws so far dead upright."""
LONGEST_BRIDGE = 0.7
"""Staff spaces of print over which a stroke goes on: a line, a stem or a beam."""
CRUMB = 0.3
"""Staff spaces. A shorter leftover is a corner of the print."""
PAPER_SPAN = 2
"""Staff spaces over which the paper's tone is averaged."""
FAINTEST = 0.07
"""The share of the light that a stroke must take to be seen where no ink was found."""
OVER_GRAIN = 5
"""And so many times the paper's usual unevenness."""
LINE_SLACK = 0.25
"""Staff spaces by which the next line of a staff may be off."""
ACCOMPANIED = 0.2
"""The share of a staff line that has a neighbour, at least. Notes hide much of that."""
PRINTED_SIGN = 1.2
"""Staff spaces that a click on a staff line, a stem or a beam takes to each side."""


def nearest(pixels: Pixels, x: float, y: float) -> Pixels | None:
    """The one pixel that is closest to a point."""
    if not pixels:
        return None
    ys, xs = pixels.points()
    best = np.argmin((xs + 0.5 - x) ** 2 + (ys + 0.5 - y) ** 2)
    left = int(xs[best])
    top = int(ys[best])
    return Pixels.of_box(Box(left, top, left + 1, top + 1))


def _disc(diameter: float) -> Image:
    side = max(int(diameter) | 1, 3)
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))


def _bar(length: float, angle: float) -> Image:
    """A line at right angles to staves that run at `angle` degrees."""
    half = int(length / 2)
    dx, dy = round(-half * np.sin(np.radians(angle))), round(half * np.cos(np.radians(angle)))
    bar = np.zeros((2 * abs(dy) + 1, 2 * abs(dx) + 1), np.uint8)
    cv2.line(bar, (abs(dx) - dx, abs(dy) - dy), (abs(dx) + dx, abs(dy) + dy), 1)
    return bar


def _morph(mask: Mask, operation: int, kernel: Image) -> Mask:
    return cv2.morphologyEx(mask.view(np.uint8), operation, kernel, borderType=cv2.BORDER_REPLICATE) > 0


def _without_crumbs(mask: Mask, shortest: float) -> Mask:
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    is_long = stats[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(axis=1) >= shortest
    return np.asarray(mask & is_long[np.asarray(pieces)])


def _piece_at(pixels: Pixels, spot: Pixels) -> Pixels:
    """The connected piece that holds `spot`. It is empty if none does."""
    _, piece_of_run = pixels.connect()
    held = piece_of_run[pixels.meet(spot)[0]]
    return pixels[np.isin(piece_of_run, held)]


@dataclass(frozen=True, eq=False)
class InkWindow:
    """The ink in a box of the page, with the scan under it."""

    box: Box
    ink: Mask
    image: Image | None
    """BGR. Without it, only shape tells strokes from print."""
    space: float
    angle: float

    @staticmethod
    def of(ink: Pixels, box: Box, scan: Image | None, space: float, angle: float) -> InkWindow:
        """`box` must lie on the scan."""
        return InkWindow(box, ink.mask(box), None if scan is None else scan[box.slices], space, angle)

    def _pixels(self, mask: Mask) -> Pixels:
        return Pixels.of_mask(mask, self.box.x0, self.box.y0)

    def _with_rim(self, mask: Mask) -> Mask:
        return _morph(mask, cv2.MORPH_DILATE, _disc(2 * RIM * self.space + 1))

    @cached_property
    def _darkness(self) -> Array:
        """How far each pixel is from the paper in its lightest colour, so that coloured ink counts as light."""
        if self.image is None or self.ink.all():
            return np.zeros(self.ink.shape, np.uint8)
        paper = cv2.mean(self.image, (~self.ink).view(np.uint8))
        blue, green, red = cv2.split(cv2.absdiff(self.image, paper))  # type: ignore[call-overload]
        return np.minimum(np.minimum(blue, green), red)

    @cached_property
    def _print_darkness(self) -> float:
        return float(np.percentile(self._darkness[self.ink], PRINT_PERCENTILE)) if self.ink.any() else 0.0

    @cached_property
    def _lines(self) -> Mask:
        """Those of staves. A level line with no other beside it may well be drawn."""
        level = staff_lines(self.ink, self.space, self.angle)
        one_space_off = _bar(2 * (1 + LINE_SLACK) * self.space, self.angle)
        middle = (one_space_off.shape[1] // 2, one_space_off.shape[0] // 2)
        cv2.circle(one_space_off, middle, int((1 - LINE_SLACK) * self.space), 0, cv2.FILLED)
        has_neighbour = _morph(level, cv2.MORPH_DILATE, one_space_off)
        count, pieces = cv2.connectedComponents(level.view(np.uint8))
        numbers: Array = np.asarray(pieces)
        accompanied = np.bincount(numbers[level], has_neighbour[level], count)
        is_of_a_staff = accompanied >= ACCOMPANIED * np.bincount(numbers[level], minlength=count)
        return np.asarray(level & is_of_a_staff[numbers])

    @cached_property
    def _notes(self) -> Mask:
        """Noteheads, beams, stems and barlines."""
        thick = _morph(self.ink, cv2.MORPH_OPEN, _disc(THICKEST_STROKE * self.space))
        upright = _morph(self.ink, cv2.MORPH_OPEN, _bar(SHORTEST_STEM * self.space, self.angle))
        return self.ink & self._with_rim(thick | upright)

    @cached_property
    def _noteheads(self) -> Mask:
        """In a sharpened scan they are lighter than the thin lines, and would pass for pencil."""
        solid = self.ink & (self._darkness > self._print_darkness / 2)
        return self._with_rim(_morph(solid, cv2.MORPH_OPEN, _disc(NOTEHEAD * self.space)))

    def _lighter_than(self, darkness: float) -> Mask:
        return self.ink & ~self._with_rim(self._darkness > darkness) & ~self._lines

    def _told_from_print(self, own: float) -> Mask:
        """What is more like a stroke whose darkness is `own`, unless that is as dark as print."""
        light = LIGHTER * self._print_darkness
        return self._lighter_than(max((own + self._print_darkness) / 2, light) if own < light else light)

    def _bridged(self, strokes: Mask) -> Mask:
        """With the print between the two ends of a stroke that crosses it."""
        strokes = _without_crumbs(strokes, CRUMB * self.space)
        return self.ink & _morph(strokes, cv2.MORPH_DILATE, _disc(LONGEST_BRIDGE * self.space))

    def _stroke_through(self, strokes: Mask, spot: Pixels) -> Pixels:
        joined = _piece_at(self._pixels(self._bridged(strokes) | strokes), spot).mask(self.box)
        closed = _morph(strokes & joined, cv2.MORPH_CLOSE, _disc(LONGEST_BRIDGE * self.space))
        return self._pixels(closed & joined)

    @cached_property
    def _faint(self) -> tuple[Mask, Mask]:
        """Where the bare paper is darker than its grain allows, and where it is darker at all."""
        bare = ~self._with_rim(self._with_rim(self.ink))
        if self.image is None or not bare.any():
            return np.zeros_like(bare), np.zeros_like(bare)
        grey = cv2.cvtColor(self.image, cv2.COLOR_BGR2GRAY).astype(np.float32)
        if self.ink.any() and grey[self.ink].mean() > grey[bare].mean():
            grey = 255 - grey  # A negative.
        span = (round(PAPER_SPAN * self.space) | 1,) * 2
        weight = bare.astype(np.float32)
        paper = cv2.blur(grey * weight, span) / np.maximum(cv2.blur(weight, span), 1e-3)
        taken = 1 - cv2.GaussianBlur(grey, (0, 0), RIM * self.space) / np.maximum(paper, 1)
        faint = bare & (taken > max(FAINTEST, OVER_GRAIN * float(np.median(np.abs(taken[bare])))))
        faint &= ~staff_lines(faint | self.ink, self.space, self.angle)
        return faint, bare & (grey < (1 - FAINTEST) * paper)

    def faint_strokes(self) -> Pixels:
        """What is too faint to have been found as ink, yet plain to the eye."""
        faint, dim = self._faint
        cores = _without_crumbs(faint, 2 * CRUMB * self.space)
        edges = dim & self._with_rim(cores)  # The smoothing has worn them off.
        return self._pixels(cores | edges)

    def signs_of_pencil(self, known: Pixels | None = None) -> Mask:
        """All that is faint or light, down to the crumbs between two staff lines. A `known` stroke may be darker."""
        faint, _ = self._faint
        if not self._print_darkness:
            return faint
        own = self._darkness[known.mask(self.box)] if known else np.zeros(0)
        return faint | self._told_from_print(float(np.percentile(own, PRINT_PERCENTILE)) if own.size else 0)

    def light_strokes(self) -> Pixels:
        """All ink that is clearly lighter than the print, or coloured."""
        if not self._print_darkness:
            return Pixels()
        light = self._lighter_than(LIGHTER * self._print_darkness) & ~self._noteheads
        return self._pixels(_without_crumbs(light, 2 * CRUMB * self.space))

    def off_the_lines(self) -> Pixels:
        """All ink but the staff lines."""
        return self._pixels(_without_crumbs(self.ink & ~self._lines, CRUMB * self.space))

    def thin_strokes(self) -> Pixels:
        """All that is not shaped like a staff or a note."""
        return self._pixels(_without_crumbs(self.ink & ~self._lines & ~self._notes, CRUMB * self.space))

    def stroke_at(self, spot: Pixels, among_notes: bool) -> Pixels:
        """Unless it lies `among_notes`, ink of the print's own tone is taken whatever its shape."""
        around = spot.grown(max(round(2 * RIM * self.space), 1)).mask(self.box) & self.ink
        own = float(self._darkness[around].max())
        is_here = spot.mask(self.box)
        if own < LIGHTER * self._print_darkness:
            light = self._told_from_print(own)
            if (light & is_here).any():
                return self._stroke_through(light, spot)
        if not among_notes:
            return _piece_at(self._pixels(self.ink), spot)
        for printed in (self._notes, self._lines):
            if (printed & is_here).any():
                return _piece_at(self._pixels(printed) & Pixels.of_box(spot.box.grown(PRINTED_SIGN * self.space)), spot)
        return self._stroke_through(self.ink & ~self._lines & ~self._notes, spot)


def stroke_at(
    ink: Pixels, spot: Pixels, scan: Image | None, page: Box, space: float, angle: float, among_notes: bool
) -> Pixels:
    """The stroke of `ink` that runs through `spot`. On a staff line, a stem or a beam, a stretch of that."""
    for reach in REACHES:
        box = spot.box.grown(reach * space)
        stroke = InkWindow.of(ink, box.within(page), scan, space, angle).stroke_at(spot, among_notes)
        if stroke.box.within(box.grown(-1)) == stroke.box:
            break
    return stroke
