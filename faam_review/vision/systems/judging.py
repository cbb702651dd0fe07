"""A small network tells barlines from stems, by a picture of each stroke on its staff alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.shipped import resource
from faam_review.vision.onnx import session_of
from faam_review.vision.systems.bands import BOTTOM, IN_THE_GAPS, MIDDLE, TOP, straightened
from faam_review.vision.systems.strokes import Gap, Strokes

WEIGHTS = resource("barlines.onnx")
HALF_HEIGHT = 42
HALF_WIDTH = 16
"""Pixels of a stroke's picture: the staff with a space and a half above and below, and a notehead on either side."""
HALF_A_LINE = 2
WIDEST_LINE = 5
"""Pixels."""
ABOVE = slice(TOP - HALF_A_LINE + 1)
BELOW = slice(BOTTOM + HALF_A_LINE, None)
"""The rows of a band outside its staff."""
MAYBE_WRITTEN = 0.5
SURELY_WRITTEN = 0.9
"""The separator's mean likelihood along a stroke."""
LEFT_TO_THE_WRITTEN = 0.3
"""Of its score. Musicians trace barlines too, so the other staves of a system may still speak for it."""


def pictures(band: Image, xs: Array, half_width: int = HALF_WIDTH) -> Array:
    """(strokes, rows, columns), cut from the picture of a band."""
    columns = np.clip(xs[:, None] + np.arange(-half_width, half_width + 1), 0, band.shape[1] - 1)
    return band[MIDDLE - HALF_HEIGHT : MIDDLE + HALF_HEIGHT + 1, columns].transpose(1, 0, 2)


def _cut_off(picture: Image, rows: slice, xs: Array, widths: Array) -> None:
    for x, width in zip(xs, widths, strict=True):
        reach = width // 2 + HALF_A_LINE
        picture[rows, max(x - reach, 0) : x + reach + 1] = 0


def trimmed(staff: Strokes) -> Strokes:
    """With every stroke ending at the staff's outer lines. A notehead is wider, so a stem keeps most of it."""
    picture = staff.picture.copy()
    for rows in (ABOVE, BELOW):
        _cut_off(picture, rows, staff.xs, np.minimum(staff.widths, WIDEST_LINE))
    return replace(staff, picture=picture)


def on_its_own(staff: Strokes, gaps: list[Gap]) -> Image:
    """The staff's picture, with the lines that run on to other staves cut off, as they would be in a part."""
    picture = staff.picture.copy()
    below = [(BELOW, gap.crossing(staff)) for gap in gaps if gap.upper is staff]
    above = [(ABOVE, gap.crossing(staff)) for gap in gaps if gap.lower is staff]
    for rows, strokes in below + above:
        _cut_off(picture, rows, staff.xs[strokes], staff.widths[strokes])
    return picture


def judge(staff: Strokes, gaps: list[Gap], depth: float, writing: Image | None, weights: Path = WEIGHTS) -> Array:
    """For each stroke, from 0 to 1, how surely it is a printed barline. `writing` is the likelihood of handwriting."""
    if not len(staff.xs):
        return np.zeros(0)
    strokes = pictures(on_its_own(staff, gaps), staff.xs)
    darkness = np.multiply(strokes[:, None], np.float32(1 / (255 * depth)), dtype=np.float32)
    logits = session_of(weights, 1).run(None, {"darkness": darkness})[0][:, 0]
    scores: Array = 0.5 + 0.5 * np.tanh(logits / 2)
    if writing is not None:
        written = straightened(writing, staff.band.trace, staff.xs, IN_THE_GAPS, staff.lean).mean(axis=0) / 255
        scores *= np.interp(written, (MAYBE_WRITTEN, SURELY_WRITTEN), (1, LEFT_TO_THE_WRITTEN))
    return scores
