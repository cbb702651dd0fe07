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


def ink_raster(window: Window, ink: Mask, put_back: Pixels, cutting: Cutting) -> Array:
    """One of `KEPT`, `PUT_BACK` and 0 for each cell. `ink` is the binarizer's."""
    raster = np.zeros(ink.shape, np.uint8)
    put_back.paint(raster, int(Change.PUT_BACK), window.box.x0, window.box.y0, window.step)
    raster[ink] = Change.KEPT
    _, pieces, measures, _ = cv2.connectedComponentsWithStats(raster)
    is_speck = measures[:, cv2.CC_STAT_AREA] * window.step**2 < cutting.smallest(window.scan.space)
    raster[is_speck[np.asarray(pieces, np.int32)]] = 0
    return raster


def changes(before: Array, after: Array) -> Array:
    """From two `ink_raster`s. Ink that is put back shows as that, whether or not it was there before."""
    raster = after.copy()
    raster[(after == Change.KEPT) & (before == 0)] = Change.GAINED
    raster[(after == 0) & (before != 0)] = Change.LOST
    return raster
