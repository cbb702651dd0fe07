"""Which strokes of a system part two bars."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.systems.joining import LIKELY, Scores, is_closed
from faam_review.vision.systems.signatures import holds_music, last_inked
from faam_review.vision.systems.strokes import STRAY, Gap, Strokes, drift

RUNNING_THROUGH = 0.3
"""What a stroke gains by running on to the next staff, so that one staff's plain barline speaks for both."""
RUNNING_INTO_A_BREAK = 0.8
"""Likewise, where it is broken on that staff and has to vote for both."""
AGREEMENT = 0.55
"""The mean score that a barline needs over all the staves."""
ON_A_LONE_STAFF = 0.7
"""Likewise, where no other staff can speak against it."""
ONE_SIGN = 2.2
"""Staff spaces. Lines that are closer are one double bar or repeat sign."""
HEAVY = 6
"""Pixels across such a sign, at least."""
CLEF = 4.5
"""Staff spaces from the start, in which no bar can end."""
NARROWEST_LAST_BAR = 4.5
"""Staff spaces. After the last barline, less is a courtesy clef or a direct."""
WIDEST_SIGNATURE = 14.0
"""Staff spaces: seven sharps, with a time signature."""


@dataclass(frozen=True, eq=False)
class Columns:
    """A system's staves, and how a column of the first goes on in the others."""

    staves: list[Strokes]
    xs: Array
    """(staves, width): for each column of the first staff, that of each staff."""

    @property
    def space(self) -> float:
        return max(staff.band.space for staff in self.staves)

    def in_the_first(self, staff: int, xs: Array | float) -> Array:
        return np.asarray(np.interp(xs, self.xs[staff], self.xs[0]))


@dataclass(frozen=True)
class _Sign:
    """One or more lines close together, by the columns of the first staff."""

    first: int
    last: int
    is_heavy: bool


def line_up(staves: list[Strokes], gaps: list[Gap], scores: Scores) -> Columns:
    """By the plain barlines, since the lean differs across a page that was photographed."""
    over = {gap.lower: gap for gap in gaps}
    xs = [np.arange(staves[0].picture.shape[1], dtype=float)]
    for upper, lower in pairwise(staves):
        gap = over[lower]
        plain = np.minimum(scores[upper][gap.in_upper], scores[lower][gap.in_lower]) > LIKELY
        at, shifts = upper.xs[gap.in_upper[plain]], lower.xs[gap.in_lower[plain]] - upper.xs[gap.in_upper[plain]]
        if plain.any() and np.ptp(at) > len(xs[0]) / 4:
            xs.append(xs[-1] + np.polyval(np.polyfit(at, shifts, 1), xs[-1]))
        else:
            xs.append(xs[-1] + drift(upper, lower))
    return Columns(staves, np.array(xs))


def _with_the_gaps(staff: Strokes, gaps: list[Gap], scores: Scores) -> Array:
    gain, for_the_other = np.zeros((2, len(staff.xs)))
    for gap in gaps:
        if staff in (gap.upper, gap.lower):
            either = np.maximum(scores[gap.upper][gap.in_upper], scores[gap.lower][gap.in_lower])
            paired, alone = (gap.in_upper, gap.down) if staff is gap.upper else (gap.in_lower, gap.up)
            np.maximum.at(gain, paired, RUNNING_THROUGH * either * gap.through)
            for_the_other[alone] = RUNNING_INTO_A_BREAK * scores[staff][alone]
    return np.asarray(np.minimum(scores[staff] + gain, 1) + for_the_other)


def _signs(columns: Columns, gaps: list[Gap], scores: Scores) -> list[_Sign]:
    inner = [gap for gap in gaps if gap.lower in columns.staves[1:]]
    votes = np.zeros_like(columns.xs, np.float32)
    widths = np.zeros_like(columns.xs[0])
    for index, staff in enumerate(columns.staves):
        xs = columns.in_the_first(index, staff.xs).round().astype(int)
        votes[index, xs] = _with_the_gaps(staff, inner, scores)
        np.maximum.at(widths, xs, staff.widths * (scores[staff] > LIKELY))
    agreed = cv2.dilate(votes, np.ones((1, STRAY + 1), np.uint8)).mean(axis=0)
    needed = AGREEMENT if inner else ON_A_LONE_STAFF
    xs = np.flatnonzero((agreed > needed) & (votes.max(axis=0) > LIKELY))
    groups = np.split(xs, np.flatnonzero(np.diff(xs) > ONE_SIGN * columns.space) + 1) if len(xs) else []
    return [_Sign(int(xs[0]), int(xs[-1]), np.ptp(xs) + widths[xs].max() >= HEAVY) for xs in groups]


def extent(columns: Columns, scores: Scores) -> tuple[float, float]:
    """Where the system starts and ends, in its first staff. One staff may have faded, or run into dirt."""
    bands = [staff.band for staff in columns.staves]
    starts = [columns.in_the_first(index, band.start) for index, band in enumerate(bands)]
    ends = [columns.in_the_first(index, band.end - 1) for index, band in enumerate(bands)]
    closed = [end for end, staff in zip(ends, columns.staves, strict=True) if is_closed(staff, scores)]
    return float(np.min(starts)), float(np.max(closed or ends))


def _is_a_bar(columns: Columns, start: float, end: float) -> bool:
    if end - start > WIDEST_SIGNATURE * columns.space:
        return True
    spans = columns.xs[:, np.clip([round(start), round(end)], 0, columns.xs.shape[1] - 1)].round().astype(int)
    return any(holds_music(staff, *span) for staff, span in zip(columns.staves, spans, strict=True))


def _end_of_the_ink(columns: Columns, end: float) -> float:
    """Old editions rule the staff on after the last bar."""
    ends = columns.xs[:, round(end)]
    return max(
        float(columns.in_the_first(index, last_inked(staff, round(ends[index]))))
        for index, staff in enumerate(columns.staves)
    )


def find_barlines(columns: Columns, gaps: list[Gap], scores: Scores) -> list[int]:
    """The columns of the first staff in which a line parts two bars."""
    space = columns.space
    start, end = extent(columns, scores)
    clef = _Sign(round(start), round(start + CLEF * space), is_heavy=True)
    signs = [clef]
    for sign in _signs(columns, gaps, scores):
        if not clef.last < sign.first < end + space:
            continue
        # A repeat may start after the key and time signatures, be they the system's first or new ones.
        may_start_a_repeat = sign.is_heavy and signs[-1].is_heavy and sign.last < end - ONE_SIGN * space
        if may_start_a_repeat and not _is_a_bar(columns, signs[-1].last + space / 2, sign.first - space / 2):
            signs[-1] = replace(signs[-1], is_heavy=False)
            continue
        signs.append(sign)
    last = signs[-1].last
    end = _end_of_the_ink(columns, end)
    is_open = end - last > NARROWEST_LAST_BAR * space and _is_a_bar(columns, last + space / 2, end)
    return [(sign.first + sign.last) // 2 for sign in (signs[1:] if is_open else signs[1:-1])]
