"""What rough scribbles say of single pixels: the ink under them, and the ink like it round about."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.page.scan import Scan

JUDGED_SPACE = 16
"""Pixels a staff space, at least, of the level on which examples are read. Its pixels are called cells here."""
LONGEST = 14
"""Staff spaces. Of a longer scribble or box, only the middle is looked at."""
AROUND = 64
"""Cells round a scribble that count too. It covers too little ink by itself to tell near settings apart."""

PAPER_REACH = 6
"""Staff spaces: the side of the square whose median is the paper's tone."""
DARKEST_PAPER = 0.8
"""Of the lightest tone in that square. A darker median lies within a broad stroke."""
GRAIN = 0.6
EDGE_REACH = 2.5
"""Cells: the sigmas of the blur that takes out the grain, and of that which finds the tone of the edges near by."""
OUTLINE = 0.78
"""A stroke ends at this share of the darkness of its steepest edge: a little outside it, as people draw it."""

LEVEL_PERCENTILE = 97
"""Of the darkness under a scribble: the level of its strokes."""
FAINTEST = 0.22
"""Of that level. Anything fainter is grain."""
ALIKE = 0.75
"""Of that level. A stroke that no scribble touches is ink if it gets so dark anywhere, which show-through does not."""

SCRIBBLED_SHARE = 0.3
"""Of all the ink's weight, at least, so that the print round about cannot outvote the pencil that was pointed at."""
DROP_COST = 3
"""How much worse it is to keep what the user pointed at to drop than the paper beside a stroke."""


@dataclass(frozen=True, eq=False)
class Place:
    """A part of the page, and what is wanted there. The arrays cover `cells`."""

    cells: Box
    step: int
    ink: Mask
    weight: Array
    """How much it matters to get each cell right."""

    @property
    def box(self) -> Box:
        return Box(*(edge * self.step for edge in self.cells))


@dataclass(frozen=True, eq=False)
class _Scribble:
    cells: Box
    step: int
    under: Mask

    @staticmethod
    def of(scan: Scan, region: Pixels, around: int) -> _Scribble:
        step = scan.step_for(scan.space / JUDGED_SPACE)
        longest = int(LONGEST * scan.space)
        box = region.box
        dx = max(box.width - longest, 0) // 2
        dy = max(box.height - longest, 0) // 2
        middle = Box(box.x0 + dx, box.y0 + dy, box.x1 - dx, box.y1 - dy)
        cells = scan.window(middle.grown(around * step + step), step).cells
        return _Scribble(cells, step, _covered(region & Pixels.of_box(middle), cells, step))


def _covered(region: Pixels, cells: Box, step: int) -> Mask:
    mask = region.mask(Box(*(edge * step for edge in cells)))
    return np.asarray(mask.reshape(cells.height, step, cells.width, step).any(axis=(1, 3)))


def _darkness(grey: Image, space: float) -> Array:
    """The share of the paper's light that each cell takes."""
    side = max(int(PAPER_REACH * space) | 1, 3)
    wiped = cv2.morphologyEx(cv2.medianBlur(grey, 7), cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    paper = np.maximum(cv2.medianBlur(grey, side), np.float32(DARKEST_PAPER) * cv2.blur(wiped, (side, side)))
    return np.asarray(1 - cv2.GaussianBlur(grey.astype(np.float32), (0, 0), GRAIN) / np.maximum(paper, 1))


def _strokes(dark: Array, level: float) -> Mask:
    """Each is outlined by its own edges, so that a faint one keeps its width beside a dark one."""
    steepness = cv2.magnitude(cv2.Sobel(dark, -1, 1, 0), cv2.Sobel(dark, -1, 0, 1)) ** 3 + 1e-12
    edge = cv2.GaussianBlur(steepness * dark, (0, 0), EDGE_REACH) / cv2.GaussianBlur(steepness, (0, 0), EDGE_REACH)
    return np.asarray((dark > OUTLINE * edge) & (dark > max(FAINTEST * level, 1 / 255)))


def _wanted(scribble: _Scribble, dark: Array, level: float) -> Mask:
    strokes = _strokes(dark, level)
    count, numbers = cv2.connectedComponents(strokes.view(np.uint8))
    is_sure = strokes & (scribble.under | (dark > ALIKE * level))
    has_a_sure_cell = np.bincount(numbers[is_sure], minlength=count) > 0
    return has_a_sure_cell.take(np.asarray(numbers, np.intp))


def places_of(scan: Scan, keep: Sequence[Pixels], drop: Sequence[Pixels]) -> list[Place]:
    """One for each scribble, or none at all if there is no ink under those to `keep`. All lie on the page."""
    kept = [one for region in keep if (one := _Scribble.of(scan, region, AROUND)).under.any()]
    darks = [_darkness(scan.grey(one.step)[one.cells.slices], scan.space / one.step) for one in kept]
    levels = [float(np.percentile(dark[one.under], LEVEL_PERCENTILE)) for one, dark in zip(kept, darks, strict=True)]
    usual = float(np.median(levels)) if levels else 0
    inks = [_wanted(one, dark, min(level, usual)) for one, dark, level in zip(kept, darks, levels, strict=True)]
    scribbled = sum(np.count_nonzero(ink & one.under) for one, ink in zip(kept, inks, strict=True))
    if not scribbled:
        return []
    stress = max(SCRIBBLED_SHARE * sum(map(np.count_nonzero, inks)) / scribbled, 1)

    places = []
    unwanted = Pixels.union(drop)
    for one, ink in zip(kept, inks, strict=True):
        weight = np.where(one.under, stress, ~_covered(unwanted, one.cells, one.step))
        places.append(Place(one.cells, one.step, ink, weight))
    for one in (_Scribble.of(scan, region, around=0) for region in drop):
        places.append(Place(one.cells, one.step, np.zeros_like(one.under), DROP_COST * stress * one.under))
    return places
