"""The ink in view, sorted by what the settings being tried do to it."""

from enum import IntEnum

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.pixels import Pixels
from faam_review.gui.widgets import theme
from faam_review.vision.components.cutting import Cutting
from faam_review.vision.page.scan import Window


class Change(IntEnum):
    """The values of a raster, in which 0 is paper."""

    KEPT = 1
    GAINED = 2
    LOST = 3
    PUT_BACK = 4


COLOURS = {
    Change.KEPT: theme.INK,
    Change.GAINED: theme.GAINED,
    Change.LOST: theme.LOST,
    Change.PUT_BACK: theme.PUT_BACK,
}


def _drop_specks(raster: Array, smallest: float) -> None:
    """Pieces of fewer cells. Counting only the inked ones takes a quarter of the time of OpenCV's statistics."""
    _, pieces = cv2.connectedComponents(raster)
    inked = np.flatnonzero(raster > 0)
    piece = np.asarray(pieces, np.int32).take(inked)
    raster.put(inked[(np.bincount(piece) < smallest)[piece]], 0)


def ink_raster(window: Window, ink: Mask, put_back: Pixels, cutting: Cutting) -> Array:
    """One of `KEPT`, `PUT_BACK` and 0 for each cell. `ink` is the binarizer's."""
    raster = np.zeros(ink.shape, np.uint8)
    put_back.paint(raster, int(Change.PUT_BACK), window.box.x0, window.box.y0, window.step)
    kept = ink.view(np.uint8)  # True is `KEPT`.
    cv2.copyTo(kept, kept, raster)
    smallest = cutting.smallest(window.scan.space) / window.step**2
    if smallest > 1:
        _drop_specks(raster, smallest)
    return raster


def changes(before: Array, after: Array) -> Array:
    """From two `ink_raster`s. Ink that is put back shows as that, whether or not it was there before."""
    was_ink = before != 0
    is_gained = (after == int(Change.KEPT)) & ~was_ink
    is_lost = (after == 0) & was_ink
    return np.asarray(after + is_gained * np.uint8(Change.GAINED - Change.KEPT) + is_lost * np.uint8(Change.LOST))
