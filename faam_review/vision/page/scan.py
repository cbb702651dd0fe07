"""A page's image with what is measured on it once, and windows onto it."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.vision.page import paper, staves
from faam_review.vision.page.warping import Turn, source_of, warp

T = TypeVar("T")
SAMPLE_PIXELS = 700_000
"""About so many stand for the page in a histogram."""
OVERVIEW_PIXELS = 1_000_000
"""An overview is the coarsest level that has this many."""
PAPER_SOURCE_SPACE = 8
"""Pixels a staff space, at least, in the level from which the paper's colour is taken."""
TURNED_PIXELS = 6_000_000
"""A turned page is searched for staves at the coarsest level that has this many pixels."""
ALIGN = 16
"""Windows start on multiples of this, so that a reduced copy of one lines up with that of the whole page."""
HUGE = 60_000_000
"""Pixels. A larger page is worked through in strips and has no large copies, so that it fits a laptop's memory."""
FINEST_OF_HUGE = 4
"""The step of the first level that is kept of it. Finer ones are made in part, as they are looked at."""
STRIP_PIXELS = 3_000_000
"""In each of those strips."""


class Scan:
    """A BGR page. What it remembers may be computed twice by two threads, but never blocks either."""

    def __init__(self, image: Image, space: float | None = None, placement: Placement | None = None) -> None:
        self.image = image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
        self.box = Box(0, 0, image.shape[1], image.shape[0])
        self.is_huge = self.box.area > HUGE
        self.placement = placement or Placement()
        self._given_space = space
        self._known: dict[Hashable, Any] = {}
        self._shared: dict[Hashable, Any] = {("grey", 1): image} if image.ndim == 2 and not self.is_huge else {}
        """What holds under any placement, such as the pyramid."""

    def with_placement(self, placement: Placement) -> Scan:
        """The same pixels, taken to lie otherwise."""
        other = Scan(self.image, self._given_space, placement)
        other._shared = self._shared
        return other

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result of `compute`, kept under `key` for as long as this scan and its placement."""
        return _remembered(self._known, key, compute)

    def latest(self, name: str, key: Hashable, compute: Callable[[], T]) -> T:
        """Like `remember`, for what is too large to keep for more than one `key`."""
        known = self._known.get(name)
        if known is None or known[0] != key:
            known = (key, compute())
            self._known[name] = known
        return known[1]

    def level(self, step: int) -> Image:
        """The pyramid level with one pixel for `step` of the page's; `step` is a power of two."""
        if step == 1:
            return self.image

        def compute() -> Image:
            if self._keeps(step // 2):
                return _halve(self.level(step // 2))
            return np.concatenate([self._reduced(strip, step) for strip in self.strips() if strip.height >= step])

        return _remembered(self._shared, ("level", step), compute) if self._keeps(step) else compute()

    def _keeps(self, step: int) -> bool:
        return step >= FINEST_OF_HUGE or not self.is_huge

    def _reduced(self, box: Box, step: int) -> Image:
        return self.image[box.slices] if step == 1 else _halve(self._reduced(box, step // 2))

    def image_in(self, cells: Box, step: int) -> Image:
        """Part of a `level`."""
        if self._keeps(step):
            return self.level(step)[cells.slices]
        return self._reduced(Box(*(step * edge for edge in cells)), step)

    def grey(self, step: int = 1) -> Image:
        """`level` in grey."""
        if not self._keeps(step):
            return _in_grey(self.level(step))
        return _remembered(self._shared, ("grey", step), lambda: _in_grey(self.level(step)))

    def grey_in(self, cells: Box, step: int) -> Image:
        """Part of `grey`."""
        return self.grey(step)[cells.slices] if self._keeps(step) else _in_grey(self.image_in(cells, step))

    def warped(self, step: int, to_level: Array, size: tuple[int, int], outside: int | None = None) -> Image:
        """`warp` of a `level`, of which only the part is read that shows."""
        cells = source_of(Box(0, 0, *size), to_level, Box(*(edge // step for edge in self.box)))
        return warp(self.image_in(cells, step), to_level - np.c_[np.zeros((2, 2)), cells[:2]], size, outside)

    def greys_at(self, y: Array, x: Array) -> Array:
        """Of some pixels."""
        return _in_grey(self.image[None, y, x])[0] if len(y) else np.zeros(0, np.uint8)

    def step_for(self, pixels_a_cell: float) -> int:
        """The coarsest level that is at least as fine as `pixels_a_cell`."""
        coarsest = min(pixels_a_cell, self.box.width, self.box.height)
        return 1 << int(np.log2(max(coarsest, 1)))

    def _step_for_pixels(self, pixels: int) -> int:
        """The coarsest level that has so many pixels."""
        return self.step_for((self.box.area / pixels) ** 0.5)

    @property
    def space(self) -> float:
        """The staff space in pixels; on a page without staves, what is usual for its size."""
        return self._measured_space or staves.usual_space(self.image.shape)

    @property
    def _measured_space(self) -> float | None:
        angle = self.placement.angle % 180

        def measure() -> float | None:
            if not angle:
                return staves.staff_space(self.grey())
            step = self._step_for_pixels(TURNED_PIXELS)
            grey = self.grey(step)
            level = Turn(angle, grey.shape).level(grey, outside=255)
            space = staves.staff_space(level, grey.shape)
            return space and space * step

        return self._given_space or _remembered(self._shared, ("space", angle), measure)

    @property
    def has_staves(self) -> bool:
        return self._measured_space is not None

    @property
    def flat(self) -> Image:
        """The page on white paper, at the network's scale."""
        return self.flat_at(paper.WORKING_SPACE)

    def flat_at(self, space: float) -> Image:
        """The page on white paper, with `space` pixels a staff space."""
        step = self.step_for(self.space / space)

        def compute() -> Image:
            scaled = paper.rescale(self.level(step), step * space / self.space)
            return self.placement.fill_off_paper(paper.flatten(scaled, space), 255, self.box)

        return self.remember(("flat", space), compute)

    @property
    def turn(self) -> Turn:
        """Between maps the size of `flat` and their level copies."""
        return Turn(self.placement.angle, self.flat.shape)

    @property
    def level_flat(self) -> Image:
        """`flat` with its staves level and its clefs on the left."""
        return self.remember("level flat", lambda: self.turn.level(self.flat, outside=255))

    @property
    def depth(self) -> float:
        """How dark the solid print is: 1 for black, less for faded."""
        return self.remember("depth", lambda: paper.print_depth(self.flat))

    @property
    def paper_grey(self) -> Image:
        """A small map of the paper's brightness."""
        step = self.step_for(self.space / PAPER_SOURCE_SPACE)
        return self.remember("paper", lambda: paper.paper_colour(self.grey(step), self.space / step))

    @property
    def paper_colour(self) -> Image:
        """A small map of the paper's BGR."""
        step = self.step_for(self.space / PAPER_SOURCE_SPACE)
        return self.remember("paper colour", lambda: paper.paper_colour(self.level(step), self.space / step))

    def sample(self, flattened: bool) -> Image:
        """Evenly spread grey pixels. They are picked, not averaged, and so have the page's histogram."""

        def compute() -> Image:
            stride = max(round((self.box.area / SAMPLE_PIXELS) ** 0.5), 1)
            picked = _in_grey(self.image[::stride, ::stride])
            if flattened:
                picked = cv2.divide(picked, cv2.resize(self.paper_grey, picked.shape[::-1]), scale=255)
            if not self.placement.paper:
                return picked
            on_paper = self.placement.fill_off_paper(np.ones_like(picked), 0, self.box) > 0
            usual = int(np.median(picked[on_paper])) if on_paper.any() else 255
            return self.placement.fill_off_paper(picked, usual, self.box)

        return self.remember(("sample", flattened), compute)

    def whole(self) -> Window:
        """All of the page at full size."""
        return Window(self, self.box, 1)

    def strips(self) -> list[Box]:
        """That cover the page, from the top. It is one, unless the page is huge."""
        if not self.is_huge:
            return [self.box]
        rows = math.ceil(STRIP_PIXELS / self.box.width / ALIGN) * ALIGN
        return [Box(0, top, self.box.x1, top + rows).within(self.box) for top in range(0, self.box.y1, rows)]

    def above(self, small: Image, level: int) -> Pixels:
        """Where `small`, a map of the whole page at any scale, is above a level."""
        parts = [Pixels.of_mask(Window(self, box, 1).stretch(small) > level, 0, box.y0) for box in self.strips()]
        return Pixels.union(parts)

    def overview(self) -> Window:
        """The whole page in at most a few megapixels, for what a binarizer must know of all of it."""
        return self.window(self.box, self._step_for_pixels(OVERVIEW_PIXELS))

    def window(self, box: Box, step: int = 1) -> Window:
        """A window that holds as much of `box` as lies on the page."""
        grid = ALIGN * step
        left = box.x0 // grid * grid
        top = box.y0 // grid * grid
        right = math.ceil(box.x1 / grid) * grid
        bottom = math.ceil(box.y1 / grid) * grid
        whole_cells = Box(0, 0, self.box.x1 // step * step, self.box.y1 // step * step)
        return Window(self, Box(left, top, right, bottom).within(whole_cells), step)


def _remembered(known: dict[Hashable, Any], key: Hashable, compute: Callable[[], T]) -> T:
    if key not in known:
        known[key] = compute()
    return known[key]


def _in_grey(image: Image) -> Image:
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


def _halve(image: Image) -> Image:
    height = image.shape[0] // 2
    width = image.shape[1] // 2
    return cv2.resize(image[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)


@dataclass(frozen=True)
class Window:
    """Part of a scan at one pyramid level. Binarizers work on windows, so a live preview costs only the screen."""

    scan: Scan
    box: Box
    """In the page's pixels."""
    step: int
    """Pixels of the page along one cell of the window."""

    @property
    def is_whole(self) -> bool:
        return self.step == 1 and self.box == self.scan.box

    @property
    def space(self) -> float:
        """The staff space in cells."""
        return self.scan.space / self.step

    @property
    def cells(self) -> Box:
        """`box` in the pyramid level."""
        return Box(*(edge // self.step for edge in self.box))

    @property
    def image(self) -> Image:
        return self.scan.image_in(self.cells, self.step)

    @property
    def grey(self) -> Image:
        return self.scan.grey_in(self.cells, self.step)

    def stretch(self, small: Image) -> Image:
        """This window's part of `small`, a map of the whole page at any scale."""
        size = (self.cells.width, self.cells.height)
        if self.is_whole:
            return cv2.resize(small, size)
        zoom_x = small.shape[1] / self.scan.box.width
        zoom_y = small.shape[0] / self.scan.box.height
        first_x = (self.box.x0 + self.step / 2) * zoom_x - 0.5
        first_y = (self.box.y0 + self.step / 2) * zoom_y - 0.5
        to_small = np.array([[zoom_x * self.step, 0, first_x], [0, zoom_y * self.step, first_y]])
        return warp(small, to_small, size)

    def fill_off_paper(self, image: Image, tone: int) -> Image:
        """Paint what is not paper in `tone`, in place, in an image of this window."""
        return self.scan.placement.fill_off_paper(image, tone, self.scan.box, self.box)

    def flat_image(self) -> Image:
        """BGR, on white paper."""
        return self._divided(self.image, self.scan.paper_colour)

    def flat_grey(self) -> Image:
        """Grey, on white paper."""
        return self._divided(self.grey, self.scan.paper_grey)

    def _divided(self, image: Image, paper_map: Image) -> Image:
        flat = cv2.divide(image, self.stretch(paper_map), scale=255)
        return self.fill_off_paper(flat, 255)
