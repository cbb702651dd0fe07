"""Part a mark's ink: along a line, at its gaps, or by colour. Each gives one part if there is nothing to part."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels, spans
from faam_review.vision.marks.colours import colour_name
from faam_review.vision.marks.pens import LEAST_INK
from faam_review.vision.pipeline import Analysis

LIKE_THE_WIDEST = 0.5
"""A gap with this share of the widest parts a mark too, so that a row of fingerings falls apart at once."""
END_SHARE = 0.25
"""Of a cut line's length. So much of each end gives the direction in which it is continued, which a tremor does not."""
COLOURLESS = {"grey", "black"}


def _by_number(pixels: Pixels, number_of_pixel: Array) -> list[Pixels]:
    keys = spans(pixels.starts, pixels.lengths)
    groups = (keys[number_of_pixel == number] for number in np.unique(number_of_pixel))
    return [Pixels.merged(own, own + 1) for own in groups]


def _nearest_number(numbers: Array) -> Array:
    """`numbers` with each 0 replaced by the nearest other."""
    _, seed = cv2.distanceTransformWithLabels(
        (numbers == 0).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    number_of = np.zeros(seed.max() + 1, numbers.dtype)
    number_of[seed[numbers > 0]] = numbers[numbers > 0]
    return np.asarray(number_of[seed])


def _by_territory(pixels: Pixels, territories: Array) -> list[Pixels]:
    """`territories` has a number for some of the cells of the box of `pixels`, and 0 for the rest."""
    y, x = pixels.points()
    return _by_number(pixels, _nearest_number(territories)[y - pixels.box.y0, x - pixels.box.x0])


def _beyond_end(path: Array, distance: float) -> Array:
    from_end = np.hypot(*(path - path[-1]).T)
    back = path[np.flatnonzero(from_end >= END_SHARE * from_end.max())[-1]]
    return np.asarray(path[-1] + (path[-1] - back) * distance / max(math.dist(path[-1], back), 1e-9))


def along_line(pixels: Pixels, line: Sequence[tuple[float, float]]) -> list[Pixels]:
    """What lies on each side of a line, which is continued at both ends. No pixel is lost."""
    box = pixels.box
    path = np.array(line, float) - (box.x0, box.y0)
    far = box.width + box.height + np.abs(path).max()
    continued = np.array([_beyond_end(path[::-1], far), *path, _beyond_end(path, far)])
    free = np.ones((box.height, box.width), np.uint8)
    cv2.polylines(free, [np.floor(continued).astype(np.int32)], isClosed=False, color=0)
    count, sides = cv2.connectedComponents(free, connectivity=4)
    return _by_territory(pixels, sides) if count > 2 else [pixels]


def _gaps(boxes: Array, axis: int) -> tuple[Array, Array]:
    """The boxes' order along x (0) or y (1), and the gap before each but the first, which is negative at an overlap."""
    order = np.argsort(boxes[:, axis])
    reached = np.maximum.accumulate(boxes[order, axis + 2])
    return order, boxes[order, axis][1:] - reached[:-1]


def at_gaps(pixels: Pixels) -> list[Pixels]:
    """Parted at the widest gap between its strokes, and at those that are nearly as wide."""
    count, piece_of_run = pixels.connect()
    if count < 2:
        return [pixels]
    boxes = np.array([piece.box for piece in pixels.split(piece_of_run)])
    order, gaps = max(_gaps(boxes, 0), _gaps(boxes, 1), key=lambda found: found[1].max())
    parts_here = gaps >= min(LIKE_THE_WIDEST * gaps.max(), gaps.max())
    part_of_piece = np.zeros(count, int)
    part_of_piece[order[1:]] = np.cumsum(parts_here)
    return pixels.split(part_of_piece[piece_of_run])


def by_colour(pixels: Pixels, analysis: Analysis) -> list[Pixels]:
    """One part for each pen. Grey is only parted from black if there is no other colour, as pressure darkens it."""
    components = analysis.components
    large = np.flatnonzero(components.overlap(pixels) >= LEAST_INK * analysis.space**2).tolist()
    names = [colour_name(analysis, np.array([component])) for component in large]
    if not set(names) <= COLOURLESS:
        names = ["" if name in COLOURLESS else name for name in names]
    if len(set(names)) < 2:
        return [pixels]
    box = pixels.box
    pens = np.zeros((box.height, box.width), np.uint8)
    for component, name in zip(large, names, strict=True):
        (components.pixels([component]) & pixels).paint(pens, 1 + names.index(name), box.x0, box.y0)
    return _by_territory(pixels, pens)
