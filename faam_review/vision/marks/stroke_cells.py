"""Part the inked cells of a small grid into strokes, and strokes into the branches between their crossings."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask

CELLS = 12
"""Cells a staff space."""
CRUMB = CELLS // 2
"""Cells. A shorter bit is no stroke by itself, and joins a stroke that is this near."""
SHORTEST_BRANCH = CELLS // 3
"""Cells. A shorter branch is only a bulge in its stroke."""
NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)


def _nearest(numbers: Array) -> tuple[Array, Array]:
    """For every cell, how far the nearest cell with a number above 0 is, and its number."""
    distance, seed = cv2.distanceTransformWithLabels(
        (numbers == 0).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    number_of = np.zeros(seed.max() + 1, numbers.dtype)
    number_of[seed[numbers > 0]] = numbers[numbers > 0]
    return distance, number_of[seed]


def _long_bits(inked: Image, shortest: int) -> Array:
    """Numbers from 1 for the connected bits that are longer than `shortest`, and 0 elsewhere."""
    _, bits, boxes, _ = cv2.connectedComponentsWithStats(inked)
    is_long = boxes[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(axis=1) > shortest
    return np.asarray(bits * is_long[bits])


def strokes_of(inked: Mask) -> Array:
    """A number from 1 for each stroke. Strokes part at the narrowest gap, but dots of broken pencil hold together."""
    strokes = _long_bits(inked.view(np.uint8), CRUMB)
    crumbs = inked & (strokes == 0)
    if crumbs.any() and strokes.any():
        distance, nearest = _nearest(strokes)
        adopted = crumbs & (distance <= CRUMB)
        strokes[adopted] = nearest[adopted]
        crumbs &= ~adopted
    if crumbs.any():
        _, heaps = cv2.connectedComponents(cv2.dilate(crumbs.view(np.uint8), np.ones((CRUMB, CRUMB), np.uint8)))
        strokes[crumbs] = strokes.max() + heaps[crumbs]
    return strokes


def branches_of(stroke: Mask) -> Array:
    """For each cell, a number that tells its branch from the others. Where two marks touch, branches meet."""
    from skimage.morphology import skeletonize  # Slow to import, and many pages need none of it.

    solid = cv2.morphologyEx(np.pad(stroke, 1).view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    middle = skeletonize(solid > 0).astype(np.uint8)
    crossings = middle & (cv2.filter2D(middle, -1, NEIGHBOURS) > 2)
    branches = _long_bits(middle & (1 - cv2.dilate(crossings, np.ones((3, 3), np.uint8))), SHORTEST_BRANCH)
    return np.asarray((_nearest(branches)[1] if branches.any() else branches)[1:-1, 1:-1])
