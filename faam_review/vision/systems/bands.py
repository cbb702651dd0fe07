"""A staff made straight, with its exact size and its ends."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.paper import WORKING_SPACE
from faam_review.vision.systems.tracing import LINES, STRIP, Trace

SPACE = int(WORKING_SPACE)
"""Rows of a band from line to line, whatever the size of its staff. Its columns are those of the page."""
MIDDLE = 5 * SPACE
TOP = MIDDLE - 2 * SPACE
BOTTOM = MIDDLE + 2 * SPACE
ROWS = np.arange(2 * MIDDLE + 1)
LINE_ROWS = MIDDLE + SPACE * LINES
GAP_ROWS = LINE_ROWS[:-1] + SPACE // 2

WEAKEST_LINE = 0.25
"""Of the middling one of a staff's five. With a weaker one it is something else, such as a box of text."""
SIXTH_LINE = 0.6
"""Likewise. With such a line both above and below, it is part of a hatching."""
FAINTEST_STAFF = 0.3
"""Of the page's usual staff. What is fainter shows through from the back."""
SHORTEST_STAFF = 8
"""Staff spaces."""
LINE_IS_THERE = 0.3
"""Of the line's usual darkness."""
SMALL_BREAK = 9
"""Pixels. Staves of movable type are broken at every note."""
BREAK = 2
WIDE_BREAK = 14
"""Staff spaces. A staff ends at a break that follows a barline, as before a coda, and at any wide one."""


@dataclass(frozen=True, eq=False)
class Band:
    """A staff on the level page."""

    trace: Trace
    start: int
    end: int
    """Its first column, and that after its last."""
    tone: float
    """How much darker its lines are than the gaps between them."""

    @property
    def space(self) -> float:
        return self.trace.space

    def top(self, x: Array | float) -> Array:
        return self.trace.y_at(x) - 2 * self.space

    def bottom(self, x: Array | float) -> Array:
        return self.trace.y_at(x) + 2 * self.space


def straightened(image: Image, trace: Trace, xs: Array, rows: Array = ROWS, lean: float = 0.0) -> Image:
    """(rows, xs) of the band along `trace`. Strokes that go `lean` pixels right for each one down come out upright."""
    below = ((rows - MIDDLE) * trace.space / SPACE).astype(np.float32)[:, None]
    map_x = xs.astype(np.float32) + np.float32(lean) * below
    map_y = trace.y_at(xs).astype(np.float32) + below
    return cv2.remap(image, map_x, map_y, cv2.INTER_LINEAR)


def _fitted(ink: Image, trace: Trace) -> tuple[Trace, float] | None:
    """`trace` with the true size and height of its staff, and the tone of its lines. None if it is no staff."""
    sample = straightened(ink, trace, np.arange(trace.xs[0], trace.xs[-1], 5))
    profile = np.sort(sample, axis=1)[:, : 2 * sample.shape[1] // 3].mean(axis=1)
    around = (MIDDLE + SPACE * np.arange(-3, 4))[:, None] + np.arange(-4, 5)
    humps = profile[around] - profile[around].min(axis=1, keepdims=True)
    above, *own, below = humps.max(axis=1)
    tone = float(np.median(own))
    if min(own) <= WEAKEST_LINE * tone or min(above, below) > SIXTH_LINE * tone:
        return None
    centres = ((humps**2 * around).sum(axis=1)[1:-1] / (humps**2).sum(axis=1)[1:-1] - MIDDLE) * trace.space / SPACE
    return Trace(trace.xs, trace.ys + centres.mean(), float(centres @ LINES / (LINES @ LINES))), tone


def _extended(trace: Trace) -> Trace:
    """Straight on at both ends, where a clef or a crowd of notes may have hidden the lines."""
    reach = 4
    inner = min(reach, len(trace.xs) - 1)
    before, after = (trace.ys[0] - trace.ys[inner]) / inner, (trace.ys[-1] - trace.ys[-1 - inner]) / inner
    xs = np.r_[trace.xs[0] - reach * STRIP, trace.xs, trace.xs[-1] + reach * STRIP]
    ys = np.r_[trace.ys[0] + reach * before / 2, trace.ys, trace.ys[-1] + reach * after / 2]
    return Trace(xs, ys, trace.space)


def runs(mask: Mask) -> Array:
    """(n, 2): where each stretch of True starts, and where it is over."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _stretches(ink: Image, trace: Trace, tone: float) -> list[list[int]]:
    """The columns at which staves along `trace` start and end."""
    xs = np.arange(ink.shape[1])
    near_lines = straightened(ink, trace, xs, (LINE_ROWS[:, None] + (-2, -1, 0, 1, 2)).ravel())
    lines = near_lines.reshape(len(LINES), -1, len(xs)).max(axis=1) > LINE_IS_THERE * tone
    gaps = straightened(ink, trace, xs, GAP_ROWS)
    upright = cv2.dilate(gaps, np.ones((1, 3), np.uint8)).min(axis=0) > tone / 2
    there = (lines.sum(axis=0) >= 3).view(np.uint8)[None]
    there = cv2.morphologyEx(there, cv2.MORPH_CLOSE, np.ones((1, 3), np.uint8))
    clear = (lines.sum(axis=0) >= 4) & (gaps.min(axis=0) < LINE_IS_THERE * tone + near_lines.min(axis=0))
    stretches: list[list[int]] = []
    for start, end in runs(there[0] > 0).tolist():
        if end < trace.xs[0] or start > trace.xs[-1] or clear[start:end].sum() < SMALL_BREAK:
            continue
        if stretches:
            last = stretches[-1][1]
            is_closed = upright[max(last - SPACE // 2, 0) : last].any()
            if start - last < (BREAK if is_closed else WIDE_BREAK) * trace.space:
                stretches[-1][1] = end
                continue
        stretches.append([start, end])
    return stretches


def _overlap(one: Band, other: Band) -> bool:
    start, end = max(one.start, other.start), min(one.end, other.end)
    x = (start + end) / 2
    return start < end and bool(one.top(x) < other.bottom(x) and other.top(x) < one.bottom(x))


def bands_along(ink: Image, traces: list[Trace]) -> list[Band]:
    """The true staves among `traces`, which come with the plainest first."""
    bands: list[Band] = []
    for rough in traces:
        fitted = _fitted(ink, rough)
        if fitted is None:
            continue
        trace, tone = _extended(fitted[0]), fitted[1]
        for start, end in _stretches(ink, trace, tone):
            band = Band(trace, start, end, tone)
            if end - start >= SHORTEST_STAFF * trace.space and not any(_overlap(band, other) for other in bands):
                bands.append(band)
    if not bands:
        return []
    usual = np.median([band.tone for band in bands[: len(bands) // 2 + 1]])
    return [band for band in bands if band.tone >= FAINTEST_STAFF * usual]
