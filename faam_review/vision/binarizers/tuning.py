"""Find the binarizer and settings that keep the ink, and drop the paper, that a user has pointed at."""

from collections.abc import Sequence

import cv2
import numpy as np

from faam_review.core.arrays import Mask
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.examples import Place, places_of
from faam_review.vision.page.scan import Scan

MOST_PLACES = 6
"""Of each kind, since every candidate is run on every place."""

BARE_SIDE = 4
"""Staff spaces: the side of a place of bare paper."""
BARE_CELL = 60
BARE_INSET = 6
"""Pixels of `Scan.flat`: the squares that are searched for ink, and how far inside its square a place begins."""
BARE_PERCENTILE = 85
"""Of the squares, by their darkest point. The lighter ones are bare."""
BARE_PLACES = 4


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
    places = places_of(scan, keep[::every], _on_page(drop, scan)[:MOST_PLACES])
    if not places:
        raise ReviewError("Scribble on some ink that should be kept, or draw a box round it.")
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


def _ink_in(place: Place, scan: Scan, binarizer: Binarizer) -> Mask:
    window = scan.window(place.box.grown(binarizer.reach(scan)), place.step)
    top = place.cells.y0 - window.cells.y0
    left = place.cells.x0 - window.cells.x0
    return binarizer.stages(window).ink[top : top + place.cells.height, left : left + place.cells.width]


def _f1(scan: Scan, binarizer: Binarizer, places: list[Place]) -> float:
    right = 0.0
    wrong = 0.0
    for place in places:
        ink = _ink_in(place, scan, binarizer)
        right += float(place.weight[ink & place.ink].sum())
        wrong += float(place.weight[ink != place.ink].sum())
    return 2 * right / (2 * right + wrong)
