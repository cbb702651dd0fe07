"""Clean a separator's mask: the median filters of Bell and Pugin, staff-line removal, and rejoining."""

from collections.abc import Callable

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.vision.page.paper import darkest_colour, lightest_colour
from faam_review.vision.page.warping import Turn

FINE = 18.0
"""Pixels a staff space at which the separators other than the network see every page."""
EDGE = 0.36
"""A stroke ends where it has this share of its darkness."""
EDGE_REACH = np.ones((7, 7), np.uint8)
"""Pixels at `FINE` within which a stroke's darkest point is looked for."""
MEDIANS = ((1, 3), (3, 1), (3, 3))
"""Width and height in pixels: against the remains of level lines, of upright ones, and single pixels."""

SHORTEST_LINE = 3
"""Staff spaces for which ink must run level to pass for a staff line."""
THICKEST_LINE = 0.4
THICKEST_LINE_PIXELS = 5
"""Ink that is this high, in staff spaces and in pixels, is something that crosses the line."""
NEIGHBOUR_SLACK = np.ones((5, 1), np.uint8)
"""Pixels at `FINE` by which the next line of a staff may be off."""

FAINTEST_PRINT = 0.35
"""The share of solid print's darkness from which a pixel that is dark in all colours is print."""
LONGEST_BRIDGE = 0.6
"""Staff spaces: enough for a staff line, a stem or a beam."""
PRINT_BLUR = np.ones((5, 5), np.uint8)
"""Pixels at `FINE` round the print in which a stroke is lost too."""

REJOIN_HELP = "Takes the remains of staff lines out, and joins up the strokes that print interrupts."


def certain(mask: Mask) -> Image:
    """A mask as a likelihood: 0 or 255."""
    return mask.view(np.uint8) * np.uint8(255)


def pigment(flat: Image) -> Image:
    """How dark a pixel is in its darkest colour."""
    return 255 - darkest_colour(flat)


def trimmed(mask: Mask, dark: Image) -> Mask:
    """Without the blur round each stroke."""
    darkest_nearby = cv2.dilate(dark * mask, EDGE_REACH)
    return mask & (dark > cv2.convertScaleAbs(darkest_nearby, alpha=EDGE))


def staff_lines(ink: Mask, space: float, angle: float) -> Mask:
    """Long, thin ink that runs at `angle` degrees, except where something crosses it."""
    return _on_the_level(lambda level: _level_lines(level, space), ink, angle)


def mended(mask: Mask, flat: Image, depth: float, rejoin: bool, angle: float = 0) -> Mask:
    """`mask` without specks, and with `rejoin` also without staff lines and the gaps that print leaves in strokes.

    `mask` and `flat` are at `FINE`, and the staves in them run at `angle` degrees.
    """
    mask = _median_filtered(mask)
    if not rejoin:
        return mask
    printed = lightest_colour(flat) < 255 * (1 - FAINTEST_PRINT * depth)
    lines = _on_the_level(_lines_with_neighbours, printed, angle)
    return _rejoined(mask & ~lines, printed)


def _opened(mask: Image, height: float, width: float) -> Image:
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((int(height) | 1, int(width) | 1), np.uint8))


def _level_lines(ink: Mask, space: float) -> Mask:
    mask = ink.view(np.uint8)
    thickened = cv2.dilate(mask, np.ones((3, 1), np.uint8))  # A line may step a pixel up or down.
    long = _opened(thickened, height=1, width=SHORTEST_LINE * space)
    thick = _opened(mask, height=max(THICKEST_LINE * space, THICKEST_LINE_PIXELS), width=1)
    return (mask & long & ~thick) > 0


def _on_the_level(find: Callable[[Mask], Mask], ink: Mask, angle: float) -> Mask:
    """The part of `ink` that `find` picks out of its level copy."""
    turn = Turn(angle, ink.shape)
    level = turn.level(certain(ink), outside=0) > 127
    found = turn.back(certain(find(level))) > 0
    return ink & found


def _lines_with_neighbours(printed: Mask) -> Mask:
    """A staff has more lines above or below; a pencilled dash has not."""
    lines = _level_lines(printed, FINE)
    near = cv2.dilate(lines.view(np.uint8), NEIGHBOUR_SLACK) > 0
    line_above = np.roll(near, int(FINE), axis=0)
    line_below = np.roll(near, -int(FINE), axis=0)
    return lines & (line_above | line_below)


def _median_filtered(mask: Mask) -> Mask:
    """On a mask, a median is a majority."""
    for width, height in MEDIANS:
        votes = cv2.boxFilter(mask.view(np.uint8), -1, (width, height), normalize=False)
        mask = votes > width * height // 2
    return mask


def _rejoined(mask: Mask, printed: Mask) -> Mask:
    """Bridge the print between two ends of a stroke, also where it crosses at a slant."""
    length = int(LONGEST_BRIDGE * FINE) | 1
    upright = np.ones((length, 1), np.uint8)
    slanted = np.eye(length, dtype=np.uint8)
    bridged = np.zeros_like(mask)
    for kernel in (upright, upright.T, slanted, slanted[::-1]):
        bridged |= cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, np.ascontiguousarray(kernel)) > 0
    on_print = cv2.dilate(printed.view(np.uint8), PRINT_BLUR) > 0
    return mask | (bridged & on_print)
