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
LONGEST = 14
"""In staff spaces: of a longer scribble or box, only the middle is looked at."""


@dataclass(frozen=True, eq=False)
class _Place:
    box: Box
    ink: Mask
    paper: Array
    """How much it costs to take each pixel for ink."""


def _middle(box: Box, space: float, page: Box) -> Box:
    dx, dy = (max(length - int(LONGEST * space), 0) // 2 for length in (box.width, box.height))
    return Box(box.x0 + dx, box.y0 + dy, box.x1 - dx, box.y1 - dy).within(page)


def _keep(scan: Scan, region: Pixels) -> _Place:
    """A scribble is rough, so the ink under it is found from how dark that is against the paper beside it."""
    box, side = _middle(region.box, scan.space, scan.box), int(0.8 * scan.space) | 1
    wide = box.grown(3 * scan.space).within(scan.box)
    grey, inside = (
        cv2.GaussianBlur(scan.grey()[wide.slices].astype(np.float32), (0, 0), 0.6),
        (region & Pixels.of_box(box)).mask(wide),
    )
    dark = np.percentile(grey, 70) - grey
    peak = np.maximum(
        cv2.dilate(dark, np.ones((side, side), np.uint8)), 0.6 * np.percentile(dark[inside], 97) if inside.any() else 0
    )
    ink = dark > EDGE * peak
    return _Place(wide, inside & ink, (inside & ~ink).astype(np.float32))


def _drop(scan: Scan, region: Pixels) -> _Place:
    inside = region.mask(box := _middle(region.box, scan.space, scan.box))
    return _Place(box, np.zeros_like(inside), 3 * inside.astype(np.float32))


def bare_paper(scan: Scan) -> list[Pixels]:
    """Some places without ink, to go with boxes, which only say what to keep."""
    side, flat = round(4 * scan.space), scan.flat[..., 1]
    darkest = cv2.erode(cv2.blur(flat, (5, 5)), np.ones((60, 60), np.uint8))[30::60, 30::60]
    y, x = np.nonzero(darkest >= (np.percentile(darkest, 85) if darkest.size else 0))
    corners = (np.c_[x, y][:: len(x) // 4 + 1] * 60 + 6) * scan.box.width // flat.shape[1]
    return [Pixels.of_box(Box(left, top, left + side, top + side).within(scan.box)) for left, top in corners.tolist()]


def tune(
    scan: Scan,
    keep: Sequence[Pixels],
    drop: Sequence[Pixels],
    candidates: Sequence[Binarizer],
    progress: Progress = silent,
) -> list[tuple[Binarizer, float]]:
    """The candidates with their F1 on the examples, the best first."""
    page = Pixels.of_box(scan.box)
    keep, drop = ([part for one in some if (part := one & page)] for some in (keep, drop))
    places = [_keep(scan, region) for region in keep[:: len(keep) // (MOST_PLACES + 1) + 1]]
    if not any(place.ink.any() for place in places):
        raise ReviewError("Scribble on some ink that should be kept, or draw a box round it.")
    places += [_drop(scan, region) for region in drop[:MOST_PLACES]]
    step, scored = scan.step_for(scan.space / 16), []
    for done, binarizer in enumerate(candidates):
        progress(done / len(candidates), binarizer.title)
        found = false = 0.0
        for place in places:
            window = scan.window(place.box.grown(binarizer.reach(scan) + step), step)
            ink = binarizer.stages(window).ink
            rows, columns = ((np.arange(place.box[i], place.box[i + 2]) - window.box[i]) // step for i in (1, 0))
            ink = ink.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
            found, false = found + np.count_nonzero(ink & place.ink), false + float(place.paper[ink].sum())
        scored.append((binarizer, 2 * found / (found + false + sum(int(place.ink.sum()) for place in places))))
    return sorted(scored, key=lambda entry: -entry[1])
