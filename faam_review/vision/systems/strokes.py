"""The upright strokes that cross a staff, and those of them that run on to the next staff."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.systems.bands import GAP_ROWS, IN_THE_GAPS, SPACE, Band, straightened

SHIFTS = np.arange(-3, 4)
"""Pixels by which a stroke may be further right in a staff's lowest gap than in its highest."""
FAINTEST_STROKE = 0.12
"""Of the tone of the staff's lines. Some scanners all but lose what is upright."""
FAINTEST_PART = 0.25
"""Of a stroke's mean darkness, in each of the four gaps."""
FADED_END = 30 * SPACE
"""Columns beyond the ends of a staff in which it may go on unseen."""
WIDEST_GAP = 30 * SPACE
"""Rows between two staves of a system. Several verses may stand there."""
STRAY = 8
"""Pixels by which a barline may be further along in one staff than in the next."""
STEPS_ACROSS = np.linspace(0, 1, 40)[:, None]
ASIDE = (-1.5, 0, 1.5)
"""Pixels from the straight way across a gap at which ink still counts."""
INKED = 0.35
"""Of a stroke's tone."""
FAINTEST_ALONE = 0.7
"""Of the tone of the staff's lines: that of a stroke with no partner, at least. Else grain would ink its way."""
RUNS_THROUGH = 0.85
"""The share of a gap that a line must cover."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Those of one staff, from left to right: barlines, stems, and parts of clefs and of handwriting."""

    band: Band
    lean: float
    """Pixels to the right for each one down."""
    picture: Image
    """The band's darkness, with the strokes upright."""
    xs: Array
    """Where each crosses the middle line."""
    tones: Array
    widths: Array


@dataclass(frozen=True, eq=False)
class Gap:
    """Between a staff and the next below it, with the pairs of strokes that stand over one another."""

    upper: Strokes
    lower: Strokes
    in_upper: Array
    in_lower: Array
    """For each pair, the indexes of its strokes."""
    inked: Array
    """For each pair, the share of the straight way between them that is ink."""
    down: Mask
    up: Mask
    """For each stroke of the upper and of the lower staff, whether it crosses the gap and finds no partner."""

    @property
    def through(self) -> Array:
        return self.inked >= RUNS_THROUGH

    def crossing(self, staff: Strokes) -> Array:
        """The indexes of the strokes of one of its staves that run across it."""
        paired, alone = (self.in_upper, self.down) if staff is self.upper else (self.in_lower, self.up)
        return np.r_[paired[self.through], np.flatnonzero(alone)]


def lean_of(ink: Image, bands: list[Band]) -> float:
    """How a page's stems and barlines lean. The slope of its staves does not tell, since a curl leans nothing."""
    agreement = np.zeros(len(SHIFTS))
    for band in bands:
        rows = straightened(ink, band.trace, np.arange(band.start, band.end), GAP_ROWS[[0, -1]])
        highest, lowest = np.diff(rows.astype(float))
        agreement += [highest @ np.roll(lowest, -shift) for shift in SHIFTS]
    best = 1 + int(agreement[1:-1].argmax())
    left, middle, right = agreement[best - 1 : best + 2]
    bend = left - 2 * middle + right
    between = np.clip((left - right) / (2 * bend), -1, 1) if bend < 0 else 0
    return float((SHIFTS[best] + between) / (GAP_ROWS[-1] - GAP_ROWS[0]))


def find_strokes(ink: Image, band: Band, lean: float) -> Strokes:
    picture = straightened(ink, band.trace, np.arange(ink.shape[1]), lean=lean)
    rows = picture[IN_THE_GAPS]
    gaps = cv2.resize(rows, (rows.shape[1], len(GAP_ROWS)), interpolation=cv2.INTER_AREA)
    gaps = cv2.morphologyEx(gaps, cv2.MORPH_TOPHAT, np.ones((1, 3 * SPACE + 1), np.uint8))
    least = cv2.dilate(gaps, np.ones((1, 3), np.uint8)).min(axis=0)
    mean = cv2.GaussianBlur(gaps.mean(axis=0, dtype=np.float32)[None], (7, 1), 1.0)
    is_peak = (mean == cv2.dilate(mean, np.ones((1, 5), np.uint8)))[0]
    xs = np.flatnonzero(is_peak & (least > FAINTEST_STROKE * band.tone) & (least > FAINTEST_PART * mean[0]))
    xs = xs[(np.diff(xs, prepend=-SPACE) > 2) & (xs > band.start - FADED_END) & (xs < band.end + FADED_END)]
    usual = np.sort(gaps, axis=0)[1]  # Not the least, for a break, nor the most, for a note.
    around = usual[np.clip(xs[:, None] + np.arange(-SPACE, SPACE + 1), 0, len(usual) - 1)]
    tones = np.maximum(around[:, SPACE - 1 : SPACE + 2].max(axis=1), least[xs])
    dark = around > tones[:, None] / 2
    sides = (dark[:, SPACE - 1 :: -1], dark[:, SPACE + 1 :])
    widths = 1 + sum(np.logical_and.accumulate(side, axis=1).sum(axis=1) for side in sides)
    return Strokes(band, lean, picture, xs, tones, np.asarray(widths))


def drift(upper: Strokes, lower: Strokes) -> float:
    """Pixels by which the lean takes a barline further right in the lower staff."""
    middle = (upper.band.start + upper.band.end) / 2
    return upper.lean * float(lower.band.top(middle) - upper.band.top(middle))


def _inked(ink: Image, upper: Strokes, lower: Strokes, upper_xs: Array, lower_xs: Array, tones: Array) -> Array:
    if not len(tones):
        return np.zeros(0)
    top_xs = upper_xs + upper.lean * 2 * upper.band.space
    bottom_xs = lower_xs - lower.lean * 2 * lower.band.space
    tops, bottoms = upper.band.bottom(top_xs), lower.band.top(bottom_xs)
    map_x = (top_xs + STEPS_ACROSS * (bottom_xs - top_xs)).astype(np.float32)
    map_y = (tops + STEPS_ACROSS * (bottoms - tops)).astype(np.float32)
    darkest = np.maximum.reduce([cv2.remap(ink, map_x + aside, map_y, cv2.INTER_LINEAR) for aside in ASIDE])
    return np.asarray((darkest > INKED * tones).mean(axis=0))


def _gap(ink: Image, upper: Strokes, lower: Strokes) -> Gap:
    shift = drift(upper, lower)
    paired = np.abs(upper.xs[:, None] + shift - lower.xs) <= STRAY
    in_upper, in_lower = np.nonzero(paired)
    tones = np.minimum(upper.tones[in_upper], lower.tones[in_lower])
    inked = _inked(ink, upper, lower, upper.xs[in_upper], lower.xs[in_lower], tones)
    upper_tones, lower_tones = (np.maximum(staff.tones, FAINTEST_ALONE * staff.band.tone) for staff in (upper, lower))
    down = _inked(ink, upper, lower, upper.xs, upper.xs + shift, upper_tones) >= RUNS_THROUGH
    up = _inked(ink, upper, lower, lower.xs - shift, lower.xs, lower_tones) >= RUNS_THROUGH
    return Gap(upper, lower, in_upper, in_lower, inked, down & ~paired.any(axis=1), up & ~paired.any(axis=0))


def _lies_over(upper: Band, lower: Band) -> bool:
    shared = min(upper.end, lower.end) - max(upper.start, lower.start)
    return shared > min(upper.length, lower.length) / 2 and lower.height - upper.height < WIDEST_GAP


def find_gaps(ink: Image, staves: list[Strokes]) -> list[Gap]:
    """That over each staff, where another is near. `staves` go from the top down."""
    gaps = []
    for index, lower in enumerate(staves):
        upper = next((staff for staff in reversed(staves[:index]) if _lies_over(staff.band, lower.band)), None)
        if upper:
            gaps.append(_gap(ink, upper, lower))
    return gaps
