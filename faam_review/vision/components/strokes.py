"""Pick out the stroke under a point, from a component that is too large to label whole."""

import numpy as np

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.vision.separators.mending import staff_lines

REACH = 2.5
"""Staff spaces round the point, so that a click takes about one sign."""
LINE_CONTEXT = 3
"""Staff spaces looked at beyond that, since a staff line is known by its length."""


def nearest(pixels: Pixels, x: float, y: float) -> Pixels | None:
    """The one pixel that is closest to a point."""
    if not pixels:
        return None
    ys, xs = pixels.points()
    best = np.argmin((xs + 0.5 - x) ** 2 + (ys + 0.5 - y) ** 2)
    left = int(xs[best])
    top = int(ys[best])
    return Pixels.of_box(Box(left, top, left + 1, top + 1))


def stroke_at(ink: Pixels, spot: Pixels, space: float, angle: float) -> Pixels:
    """The ink near `spot` that is joined to it by other than staff lines. On a staff line, a stretch of that line."""
    window = spot.box.grown(REACH * space)
    wide = window.grown(LINE_CONTEXT * space)
    mask = ink.mask(wide)
    lines = staff_lines(mask, space, angle)
    strokes = Pixels.of_mask(mask & ~lines, wide.x0, wide.y0) & Pixels.of_box(window)
    if not strokes & spot:
        strokes = Pixels.of_mask(lines, wide.x0, wide.y0) & Pixels.of_box(spot.box.grown(space))
    return next(piece for piece in strokes.pieces() if piece & spot)
