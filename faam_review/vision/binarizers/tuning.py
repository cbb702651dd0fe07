"""Find the binarizer and settings that keep the ink, and drop the paper, that a user has pointed at."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.mending import EDGE

MOST_PLACES = 6
"""Of each kind, since every candidate is run on every place."""
LONGEST = 14
"""Staff spaces. Of a longer scribble or box, only the middle is looked at."""
JUDGED_SPACE = 16
"""Pixels a staff space, at least, at which the candidates are run."""
DROP_COST = 3
"""How much worse it is to keep what the user pointed at to drop than the paper beside a stroke."""

PAPER_AROUND = 3
"""Staff spaces round a scribble from which the paper's tone is taken."""
PAPER_PERCENTILE = 70
"""Of the grey levels there. It is above the middle, since some of them are ink."""
GRAIN = 0.6
"""Pixels: the sigma of the blur that takes it out."""
STROKE_WIDTH = 0.8
"""Staff spaces within which a stroke's darkest point is looked for."""
INK_PERCENTILE = 97
FAINTEST_STROKE = 0.6
"""A stroke counts as at least this share as dark as that percentile under the scribble, so that grain is no stroke."""

BARE_SIDE = 4
"""Staff spaces: the side of a place of bare paper."""
BARE_CELL = 60
BARE_INSET = 6
"""Pixels of `Scan.flat`: the squares that are searched for ink, and how far inside its square a place begins."""
BARE_PERCENTILE = 85
"""Of the squares, by their darkest point. The lighter ones are bare."""
BARE_PLACES = 4


@dataclass(frozen=True, eq=False)
class _Place:
    """An example. Its arrays cover `box`."""

    box: Box
    ink: Mask
    cost: Array
    """Of taking each pixel for ink."""


def tune(
    scan: Scan,
    keep: Sequence[Pixels],
    drop: Sequence[Pixels],
    candidates: Sequence[Binarizer],
    progress: Progress = silent,
) -> list[tuple[Binarizer, float]]:
    """The candidates with their F1 on the examples, the best first."""
    keep = _on_page(keep, scan)
    every = len(keep) // (MOST_PLACES + 1) + 1
    places = [_to_keep(scan, region) for region in keep[::every]]
    if not any(place.ink.any() for place in places):
        raise ReviewError("Scribble on some ink that should be kept, or draw a box round it.")
    places += [_to_drop(scan, region) for region in _on_page(drop, scan)[:MOST_PLACES]]
    scored = []
    for done, binarizer in enumerate(candidates):
        progress(done / len(candidates), binarizer.title)
        scored.append((binarizer, _f1(scan, binarizer, places)))
    return sorted(scored, key=lambda entry: -entry[1])


def bare_paper(scan: Scan) -> list[Pixels]:
    """Some places without ink, to go with boxes, which only say what to keep."""
    smooth = cv2.blur(scan.flat[..., 1], (5, 5))
    middles = slice(BARE_CELL // 2, None, BARE_CELL)
    darkest = cv2.erode(smooth, np.ones((BARE_CELL, BARE_CELL), np.uint8))[middles, middles]
    if not darkest.size:
        return []
    rows, columns = np.nonzero(darkest >= np.percentile(darkest, BARE_PERCENTILE))
    every = len(rows) // BARE_PLACES + 1
    cells = np.c_[columns, rows][::every]
    corners = (cells * BARE_CELL + BARE_INSET) * scan.box.width // smooth.shape[1]
    side = round(BARE_SIDE * scan.space)
    boxes = [Box(left, top, left + side, top + side) for left, top in corners.tolist()]
    return [Pixels.of_box(box.within(scan.box)) for box in boxes]


def _on_page(regions: Sequence[Pixels], scan: Scan) -> list[Pixels]:
    page = Pixels.of_box(scan.box)
    return [part for region in regions if (part := region & page)]


def _middle(box: Box, scan: Scan) -> Box:
    longest = int(LONGEST * scan.space)
    dx = max(box.width - longest, 0) // 2
    dy = max(box.height - longest, 0) // 2
    return Box(box.x0 + dx, box.y0 + dy, box.x1 - dx, box.y1 - dy).within(scan.box)


def _to_keep(scan: Scan, region: Pixels) -> _Place:
    """A scribble is rough, so the ink under it is found from how dark that is against the paper beside it."""
    box = _middle(region.box, scan)
    wide = box.grown(PAPER_AROUND * scan.space).within(scan.box)
    inside = (region & Pixels.of_box(box)).mask(wide)
    grey = cv2.GaussianBlur(scan.grey()[wide.slices].astype(np.float32), (0, 0), GRAIN)
    dark = np.percentile(grey, PAPER_PERCENTILE) - grey
    side = int(STROKE_WIDTH * scan.space) | 1
    darkest_nearby = cv2.dilate(dark, np.ones((side, side), np.uint8))
    faintest = FAINTEST_STROKE * np.percentile(dark[inside], INK_PERCENTILE) if inside.any() else 0
    ink = dark > EDGE * np.maximum(darkest_nearby, faintest)
    return _Place(wide, inside & ink, cost=(inside & ~ink).astype(np.float32))


def _to_drop(scan: Scan, region: Pixels) -> _Place:
    box = _middle(region.box, scan)
    inside = region.mask(box)
    return _Place(box, np.zeros_like(inside), cost=DROP_COST * inside.astype(np.float32))


def _ink_in(box: Box, scan: Scan, binarizer: Binarizer) -> Mask:
    """At full size, though it is found on a coarser level if the scan is large."""
    step = scan.step_for(scan.space / JUDGED_SPACE)
    window = scan.window(box.grown(binarizer.reach(scan) + step), step)
    ink = binarizer.stages(window).ink
    rows = (np.arange(box.y0, box.y1) - window.box.y0) // step
    columns = (np.arange(box.x0, box.x1) - window.box.x0) // step
    return ink.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")


def _f1(scan: Scan, binarizer: Binarizer, places: list[_Place]) -> float:
    found = 0.0
    false = 0.0
    for place in places:
        ink = _ink_in(place.box, scan, binarizer)
        found += np.count_nonzero(ink & place.ink)
        false += float(place.cost[ink].sum())
    wanted = sum(int(place.ink.sum()) for place in places)
    return 2 * found / (found + false + wanted)
