"""Two copies differ by more than handwriting. Sift the strokes from the rims of print, stains and the leaf's edge."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.separators.mending import FINE, pigment

LIKELY = 100
SURE = 200
"""The network's likelihood, of 255, from which it backs an addition, and from which it may lengthen one."""
LENGTHENED = 9
"""Pixels at `FINE` by which it may, where the stroke runs too close to the print for the copy to tell."""
PRINT = 50
"""The copy's darkness, of 255, from which it has print."""
BESIDE_PRINT = int(0.6 * FINE) | 1
"""Pixels: the square round the print within which a copy's misfit or lighter impression leaves a difference."""
CLEAR_SHARE = 0.4
"""Of an addition that the network does not back: so much must lie further from the print."""
LEAST_AREA = (0.3 * FINE) ** 2
"""Pixels that must."""
LEAST_DARKNESS = 0.3
"""Of solid print's. It must get so dark too, unless it goes on from a stroke. Stains and show-through are paler."""
PAGE_RIM = int(FINE)
"""Pixels from the end of the page or of the copy. What reaches there unbacked is the leaf's edge."""

GRAIN = 0.7
"""Pixels: the sigma of the blur before a stroke is outlined."""
OUTLINE = 0.44
"""A stroke ends where it has this share of its darkness."""
TO_THE_MIDDLE = np.ones((5, 5), np.uint8)
"""Pixels from a stroke's edge within which that darkness is looked for."""
PEN_REACH = (13, 13)
"""Pixels over which a stroke's colour is averaged."""


def _grown(mask: Mask, side: int) -> Mask:
    return cv2.dilate(mask.view(np.uint8), np.ones((side, side), np.uint8)) > 0


def _plain_additions(rest: Mask, backed: Mask, dark: Mask, clear: Mask, covered: Mask) -> Mask:
    """The pieces of `rest` that are additions beyond doubt, whatever they look like."""
    count, numbers = cv2.connectedComponents(rest.view(np.uint8))
    piece = numbers[rest]

    def pixels_in(mask: Mask) -> Array:
        return np.bincount(piece[mask[rest]], minlength=count)

    beyond = np.pad(~covered[1:-1, 1:-1], 1, constant_values=True)
    is_inside = pixels_in(_grown(beyond, 2 * PAGE_RIM + 1)) == 0
    is_clear = pixels_in(clear) > CLEAR_SHARE * pixels_in(rest)
    stands_alone = (pixels_in(dark & clear) > 0) & (pixels_in(clear) > LEAST_AREA)
    goes_on = pixels_in(_grown(backed, 3)) > 0
    plain = np.zeros_like(rest)
    plain[rest] = (is_inside & is_clear & (stands_alone | goes_on))[piece]
    return plain


def sifted(added: Mask, flat: Image, depth: float, copy: Image, covered: Mask, likelihood: Image) -> Mask:
    """The strokes among the `added` pixels. All is at `FINE`, but for the network's `likelihood`.

    `copy` is the darkness of the unmarked copy, which lies over the `covered` part of the page.
    """
    likely = cv2.resize(likelihood, added.shape[::-1])
    dark = cv2.GaussianBlur(pigment(flat), (0, 0), GRAIN)
    is_bare = copy < PRINT

    backed = added & _grown(likely > LIKELY, 3)
    backed |= ~covered & (likely > SURE)  # Where the copy does not reach, the network alone must tell.
    is_sure = (likely > SURE) & is_bare & (dark // 2 > copy)
    for _ in range(LENGTHENED):
        backed |= _grown(backed, 3) & is_sure
    clear = ~_grown(~is_bare, BESIDE_PRINT)
    strokes = backed | _plain_additions(added & ~backed, backed, dark > LEAST_DARKNESS * 255 * depth, clear, covered)

    own = cv2.subtract(dark, copy)
    darkest_nearby = cv2.dilate(own * strokes, TO_THE_MIDDLE)
    return strokes & (own > cv2.convertScaleAbs(darkest_nearby, alpha=OUTLINE))


def pen_colours(flat: Image, strokes: Mask, copy: Image) -> Image:
    """White paper, with each pixel of the `strokes` in the colour of their middle near by, where that is off the print.

    A scanner blurs colour more than tone, so single pixels at a stroke's edge or beside print tell little.
    """
    y, x = np.nonzero(strokes)
    off_print = cv2.subtract(pigment(flat), cv2.add(copy, copy))
    weight = (off_print + np.float32(1)) * strokes
    total = cv2.blur(weight, PEN_REACH)[y, x]
    coloured = np.full_like(flat, 255)
    for channel, plane in enumerate(cv2.split(flat)):
        coloured[y, x, channel] = np.clip(cv2.blur(plane * weight, PEN_REACH)[y, x] / total, 0, 255)
    return coloured
