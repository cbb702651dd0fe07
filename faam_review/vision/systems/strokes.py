"""The upright strokes that cross a staff, and how much each looks like a barline rather than a stem."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.systems.bands import BOTTOM, GAP_ROWS, LINE_ROWS, ROWS, SPACE, TOP, Band, straightened

FAINTEST_STROKE = 0.3
"""Of the tone of the staff's lines."""
SIDE = 14
"""Columns that are looked at on either side of a stroke."""
IN_THE_GAPS = (GAP_ROWS[:, None] + np.arange(-3, 4)).ravel()
"""The rows of the staff that its lines leave free."""
OFF_THE_LINES = np.abs(ROWS[:, None] - LINE_ROWS).min(axis=1) > 2
BULGE = 3
"""Pixels by which ink must stand out from a stroke's edge to be something that hangs on it."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Those of one staff, from left to right."""

    band: Band
    lean: float
    picture: Image
    """The darkness of the print in the band, with the strokes upright."""
    xs: Array
    """Where each crosses the middle line."""
    widths: Array
    tones: Array
    looks: Array
    """From 0 to 1: how much like a barline it is, if it may run on beyond the staff."""
    above: Array
    below: Array
    """Staff spaces by which it runs on."""
    written: Array
    """From 0 to 1: how much of it the separator takes for handwriting."""


def ramp(value: Array, zero: float, one: float) -> Array:
    """0 at `zero`, 1 at `one`, and level beyond both."""
    return np.clip((value - zero) / (one - zero), 0, 1)


def lean_of(ink: Image, bands: list[Band]) -> list[float]:
    """How the stems and barlines of each staff lean. A turned page leans them, and a curled one does not."""
    agreements = []
    for band in bands:
        upper, lower = straightened(ink, band.trace, np.arange(band.start, band.end), GAP_ROWS[[0, -1]]).astype(float)
        upper, lower = np.diff(upper), np.diff(lower)
        shifts = np.arange(-3, 4)
        agreements.append([upper @ np.roll(lower, -shift) for shift in shifts])
    total = np.sum(agreements, axis=0)
    best = int(np.clip(total.argmax(), 1, len(total) - 2))
    left, middle, right = total[best - 1 : best + 2]
    bend = left - 2 * middle + right
    shift = best - 3 + (np.clip((left - right) / (2 * bend), -1, 1) if bend < 0 else 0)
    return [float(shift / (3 * SPACE))] * len(bands)


def _leading(mask: Mask) -> Array:
    """How many are True before the first that is not, along the last axis."""
    return np.asarray(np.logical_and.accumulate(mask, axis=-1).sum(axis=-1))


def _columns(picture: Image, tone: float) -> tuple[Array, Array]:
    """Where ink crosses the whole staff, but for small breaks, and how dark it is."""
    gaps = picture[IN_THE_GAPS]
    wide = cv2.dilate(gaps, np.ones((1, 3), np.uint8))
    least = wide.reshape(len(GAP_ROWS), -1, wide.shape[1]).mean(axis=1, dtype=np.float32).min(axis=0)
    mean = cv2.GaussianBlur(gaps.mean(axis=0, dtype=np.float32)[None], (5, 1), 0.8)
    is_peak = (mean == cv2.dilate(mean, np.ones((1, 5), np.uint8)))[0]
    xs = np.flatnonzero(is_peak & (least > FAINTEST_STROKE * tone) & (least > 0.3 * mean[0]))
    xs = xs[np.diff(xs, prepend=-SPACE) > 2]
    return xs, np.median(wide[:, xs], axis=0)


def _patches(picture: Image, xs: Array) -> Array:
    """(strokes, rows, columns), with each stroke in the middle column."""
    return picture[:, np.clip(xs[:, None] + np.arange(-SIDE, SIDE + 1), 0, picture.shape[1] - 1)].transpose(1, 0, 2)


def _run_on(along: Mask) -> Array:
    """Rows for which each stroke goes on, over breaks of one row."""
    return _leading(along[:, :-1] | along[:, 1:])


def find_strokes(ink: Image, writing: Image | None, band: Band, lean: float) -> Strokes:
    """`writing` is the likelihood of handwriting, the size of `ink`."""
    columns = np.arange(ink.shape[1])
    picture = straightened(ink, band.trace, columns, lean=lean)
    xs, tones = _columns(picture, band.tone)
    inside = (xs >= band.start - SPACE // 2) & (xs <= band.end + SPACE // 2)
    xs, tones = xs[inside], tones[inside]
    half = tones[:, None, None] / 2
    all_ink = _patches(picture, xs) > half
    written = np.zeros(len(xs))
    if writing is not None:
        likelihood = straightened(writing, band.trace, columns, lean=lean)
        written = likelihood[IN_THE_GAPS][:, xs].mean(axis=0) / 255
        picture = cv2.multiply(picture, cv2.bitwise_not(likelihood), scale=1 / 255)
    dark = _patches(picture, xs) > half

    core = slice(SIDE - 1, SIDE + 2)
    cover = all_ink[:, IN_THE_GAPS, core].any(axis=2).mean(axis=1)
    along = dark[:, :, core].max(axis=2)
    above = _run_on(along[:, TOP - 1 :: -1]) / SPACE
    below = _run_on(along[:, BOTTOM + 1 :]) / SPACE

    dark[:, :, core] |= along[:, :, None]
    left = _leading(dark[:, :, SIDE::-1])
    right = _leading(dark[:, :, SIDE:])
    left_edge, right_edge = (np.percentile(side[:, IN_THE_GAPS], 30, axis=1)[:, None] for side in (left, right))
    on_left = (left >= left_edge + BULGE) & OFF_THE_LINES
    on_right = (right >= right_edge + BULGE) & OFF_THE_LINES
    near_top = slice(TOP - SPACE * 3 // 4, TOP + SPACE)
    near_bottom = slice(BOTTOM - SPACE + 1, BOTTOM + SPACE * 3 // 4 + 1)
    head = np.maximum((on_right & ~on_left)[:, near_top].sum(axis=1), (on_left & ~on_right)[:, near_bottom].sum(axis=1))
    hung = (on_left | on_right)[:, TOP - SPACE // 2 : BOTTOM + SPACE // 2].sum(axis=1)
    widths = (left_edge + right_edge)[:, 0] - 1
    looks = ramp(cover, 0.7, 0.95) * ramp(head, 6, 2) * ramp(hung, 18, 6) * ramp(widths, 14, 11)
    return Strokes(band, lean, picture, xs, widths, tones, looks, above, below, written)
