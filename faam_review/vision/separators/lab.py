"""Colours in CIE Lab, and a coarse cube of all colours, by which a page is looked up and not converted."""

from functools import cache

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

COLOURFUL = 9.0
"""The chroma from which a colour is unlike paper and print."""
TINTED = 0.7 * COLOURFUL
"""The chroma from which a colour may be a light touch of a colourful pen."""
SAME_HUE = np.radians(32)
"""Within this, two colours are of one pen."""
SAME_GREY = 14
"""The distance in Lab within which two colours without a clear hue are of one pen."""

CUBE_BITS = 5
"""Of each of blue, green and red, that tell a colour's cell of the cube."""
CELL = 256 >> CUBE_BITS
"""Levels along one side of a cell."""


def lab(colours: Array) -> Array:
    """(n, 3) from BGR, 0 to 255."""
    row = np.asarray(colours, np.float32).reshape(1, -1, 3) / 255
    return cv2.cvtColor(row, cv2.COLOR_BGR2Lab)[0]


def bgr(colours: Array) -> Array:
    """The reverse of `lab`."""
    return cv2.cvtColor(colours[None].astype(np.float32), cv2.COLOR_Lab2BGR)[0] * 255


def _tint(colours: Array) -> Array:
    """a + bi, whose length is the chroma and whose angle is the hue."""
    return colours[..., 1] + 1j * colours[..., 2]


def chroma(colours: Array) -> Array:
    """How far each colour is from grey."""
    return np.abs(_tint(colours))


def hue(colours: Array) -> Array:
    """Degrees: 0 is red, 90 yellow and -90 blue."""
    return np.angle(_tint(colours), deg=True)


def unlikeness(colours: Array, pens: Array) -> Array:
    """(colours, pens): below 1 where a colour is of that pen. Colours go by hue, whatever the pressure."""
    pen_has_hue = chroma(pens)[None] > COLOURFUL
    both_have_hue = pen_has_hue & (chroma(colours)[:, None] > TINTED)
    turn = np.angle(_tint(colours)[:, None] * _tint(pens)[None].conj())
    distance = np.linalg.norm(colours[:, None] - pens[None], axis=2)
    # A grey is never of a colourful pen, so that one starts at 1.
    return np.where(both_have_hue, np.abs(turn) / SAME_HUE, distance / SAME_GREY + pen_has_hue)


def cube_in_bgr() -> Array:
    """(cells, 3): the colour in the middle of each cell."""
    side = 1 << CUBE_BITS
    return np.indices((side, side, side)).reshape(3, -1).T * CELL + CELL // 2


@cache
def cube() -> Array:
    """`cube_in_bgr`, in Lab."""
    return lab(cube_in_bgr())


def cells_of(image: Image) -> Array:
    """Each pixel's cell of the cube."""
    blue, green, red = (plane.astype(np.uint16) >> (8 - CUBE_BITS) for plane in cv2.split(image))
    return (blue << CUBE_BITS | green) << CUBE_BITS | red
