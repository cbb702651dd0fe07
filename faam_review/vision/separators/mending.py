"""Clean a separator's mask: the median filters of Bell and Pugin, staff-line removal, and rejoining."""

from collections.abc import Callable

import cv2
import numpy as np

from faam_review.core.arrays import Image, Mask
from faam_review.vision.page.warping import Turn

FINE = 18.0
"""Pixels a staff space at which the separators other than the network see every page."""
EDGE = 0.36
"""A stroke ends where it has this share of its darkness."""
MEDIANS = ((1, 3), (3, 1), (3, 3))
REJOIN_HELP = "Takes the remains of staff lines out, and joins up the strokes that print interrupts."


def _opened(mask: Image, height: float, width: float) -> Image:
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((int(height) | 1, int(width) | 1), np.uint8))


def _level_lines(ink: Mask, space: float) -> Mask:
    mask = ink.view(np.uint8)
    level = _opened(cv2.dilate(mask, np.ones((3, 1), np.uint8)), 1, 3 * space)
    return np.asarray(level & mask & ~_opened(mask, max(0.4 * space, 5), 1) > 0)


def _on_the_level(find: Callable[[Mask], Mask], ink: Mask, angle: float) -> Mask:
    """The part of `ink` that `find` picks out of its level copy."""
    turn = Turn(angle, ink.shape)
    found = find(turn.level(certain(ink), outside=0) > 127)
    return np.asarray(ink & (turn.back(certain(found)) > 0))


def staff_lines(ink: Mask, space: float, angle: float) -> Mask:
    """Long, thin ink that runs at `angle` degrees, except where something crosses it."""
    return _on_the_level(lambda level: _level_lines(level, space), ink, angle)


def _lines_with_neighbours(printed: Mask) -> Mask:
    """A staff has more lines above or below; a pencilled dash has not."""
    lines = _level_lines(printed, FINE)
    near = cv2.dilate(lines.view(np.uint8), np.ones((5, 1), np.uint8)) > 0
    return np.asarray(lines & (np.roll(near, int(FINE), 0) | np.roll(near, -int(FINE), 0)))


def pigment(flat: Image) -> Image:
    """How dark a pixel is in its darkest colour."""
    blue, green, red = cv2.split(flat)
    return 255 - cv2.min(cv2.min(blue, green), red)


def trimmed(mask: Mask, dark: Image) -> Mask:
    """Without the blur round each stroke."""
    return np.asarray(
        mask & (dark > cv2.convertScaleAbs(cv2.dilate(dark * mask, np.ones((7, 7), np.uint8)), alpha=EDGE))
    )


def median_filtered(mask: Mask) -> Mask:
    """Against the remains of level lines, of upright ones, and single pixels. On a mask, a median is a majority."""
    for size in MEDIANS:
        mask = cv2.boxFilter(mask.view(np.uint8), -1, size, normalize=False) > size[0] * size[1] // 2
    return mask


def rejoined(mask: Mask, printed: Mask) -> Mask:
    """Bridge the print between two ends of a stroke, also where it crosses at a slant."""
    length, bridged = int(0.6 * FINE) | 1, mask
    upright, slanted = np.ones((length, 1), np.uint8), np.eye(length, dtype=np.uint8)
    for kernel in (upright, upright.T, slanted, slanted[::-1]):
        bridged = bridged | (cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, np.ascontiguousarray(kernel)) > 0)
    return np.asarray(mask | (bridged & (cv2.dilate(printed.view(np.uint8), np.ones((5, 5), np.uint8)) > 0)))


def mended(mask: Mask, flat: Image, depth: float, rejoin: bool, angle: float = 0) -> Mask:
    """`mask` and `flat` are at `FINE`, and the staves in them run at `angle` degrees."""
    mask = median_filtered(mask)
    if not rejoin:
        return mask
    blue, green, red = cv2.split(flat)
    printed = cv2.max(cv2.max(blue, green), red) < 255 * (1 - 0.35 * depth)
    return rejoined(mask & ~_on_the_level(_lines_with_neighbours, printed, angle), printed)


def certain(mask: Mask) -> Image:
    return mask.view(np.uint8) * np.uint8(255)
