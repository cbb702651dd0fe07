"""A staff made straight, with its exact size and its ends."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.paper import WORKING_SPACE
from faam_review.vision.systems.tracing import LINES, Trace

SPACE = int(WORKING_SPACE)
"""Rows of a band from line to line, whatever the size of its staff. Its columns are those of the page."""
MIDDLE = 5 * SPACE
TOP = MIDDLE - 2 * SPACE
BOTTOM = MIDDLE + 2 * SPACE
ROWS = np.arange(2 * MIDDLE + 1)
LINE_ROWS = MIDDLE + SPACE * LINES
GAP_ROWS = LINE_ROWS[:-1] + SPACE // 2
IN_THE_GAPS = (GAP_ROWS[:, None] + np.arange(-3, 4)).ravel()
"""The rows of the staff that its lines leave free."""

WEAKEST_LINE = 0.25
"""Of the middling one of a staff's five. With a weaker one it is something else, such as a box of text."""
SIXTH_LINE = 0.6
"""Likewise. With such a line both above and below, it is part of a hatching."""
DARKEST_GAP = 0.6
"""Likewise. If all four gaps are darker, the lines are chance in a grainy picture."""
FAINTEST_STAFF = 0.3
"""Of the page's usual staff. What is fainter shows through from the back."""
SHORTEST_STAFF = 8
"""Staff spaces."""
NARROWEST_MUSIC = 0.25
SHORTEST_MUSIC = 25 * SPACE
"""Of the page's width, and in columns, for its longest staff. The ornaments of a title page have short ones."""
LINE_IS_THERE = 0.3
"""Of the usual darkness of the staff's lines."""
LEAST_BARE = 0.08
"""The share of a staff's length in which five lines and four gaps must be plain. Dirt has none, and dense music 0.2."""
LEAST_PIECE = 9
"""Columns of plain lines that make a piece of a broken staff."""
CLOSING_SIGN = 2 * SPACE
"""Columns. The last barline, which hides the lines, is no wider."""
BREAK = 2
WIDE_BREAK = 14
"""Staff spaces. A staff ends at a break beside a barline, as before a coda, and at any wide one."""
FACING_PAGE = 0.03
"""Of the scan's width. A scrap of staff so near its edge is from the facing page."""
SMALL_STAFF = 0.88
SHORT_STAFF = 0.6
"""Of the page's longest. A staff that is both is an ossia or an example in a footnote, and has no bars of its own."""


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

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def height(self) -> float:
        """How far down the page its middle is."""
        return float(self.trace.y_at((self.start + self.end) / 2))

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
    is_grain = profile[GAP_ROWS].min() > DARKEST_GAP * tone
    if is_grain or min(own) <= WEAKEST_LINE * tone or min(above, below) > SIXTH_LINE * tone:
        return None
    centres = ((humps**2 * around).sum(axis=1)[1:-1] / (humps**2).sum(axis=1)[1:-1] - MIDDLE) * trace.space / SPACE
    return Trace(trace.xs, trace.ys + centres.mean(), float(centres @ LINES / (LINES @ LINES))), tone


def _extended(trace: Trace, width: int) -> Trace:
    """Straight on to both edges of the page, since a clef, a crowd of notes or fading may have hidden the lines."""
    slope = np.median(np.diff(trace.ys) / np.diff(trace.xs))
    before = trace.ys[0] - slope * trace.xs[0]
    after = trace.ys[-1] + slope * (width - trace.xs[-1])
    return Trace(np.r_[0, trace.xs, width], np.r_[before, trace.ys, after], trace.space)


def runs(mask: Mask) -> Array:
    """(n, 2): where each stretch of True starts, and where it is over."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _runs_off_the_scan(start: int, end: int, is_plain: Mask, upright: Mask) -> bool:
    """Whether a piece is a long stub of the facing page: cut by the edge, with a break at its other end."""
    width = len(is_plain)
    if end - start >= NARROWEST_MUSIC * width or min(start, width - end) >= FACING_PAGE * width:
        return False
    if start < width - end:
        outer_end, beyond = upright[max(start - SPACE, 0) : start + SPACE], is_plain[end : end + BREAK * SPACE]
    else:
        outer_end, beyond = upright[end - SPACE : end + SPACE], is_plain[max(start - BREAK * SPACE, 0) : start]
    return not outer_end.any() and not beyond.any()


def _stretches(ink: Image, trace: Trace, tone: float) -> list[tuple[int, int]]:
    """The columns at which staves along `trace` start and end."""
    xs = np.arange(ink.shape[1])
    near_lines = straightened(ink, trace, xs, (LINE_ROWS[:, None] + np.arange(-2, 3)).ravel())
    lines = near_lines.reshape(len(LINES), -1, len(xs)).max(axis=1)
    gaps = straightened(ink, trace, xs, GAP_ROWS)
    plain_gaps = (np.minimum(lines[:-1], lines[1:]) > gaps + LINE_IS_THERE * tone).sum(axis=0)
    is_plain = plain_gaps >= len(GAP_ROWS) / 2
    upright = cv2.dilate(gaps, np.ones((1, 3), np.uint8)).min(axis=0) > tone / 2
    has_lines = (lines > LINE_IS_THERE * tone).sum(axis=0) > len(LINES) // 2
    stretches: list[tuple[int, int]] = []
    was_closed = False
    for first, end in runs(has_lines).tolist():
        plain = first + np.flatnonzero(is_plain[first:end])
        if len(plain) < LEAST_PIECE:
            continue
        start, end = max(first, int(plain[0]) - 2), min(end, int(plain[-1]) + CLOSING_SIGN)
        is_whole = end - start > SHORTEST_STAFF * trace.space  # A faded staff breaks at any stem.
        if not is_whole and min(start, len(xs) - end) < FACING_PAGE * len(xs):
            continue
        if _runs_off_the_scan(start, end, is_plain, upright):
            continue
        opens = is_whole and upright[first : start + 2].any()
        if stretches and start - stretches[-1][1] < (BREAK if was_closed or opens else WIDE_BREAK) * trace.space:
            start = stretches.pop()[0]
        stretches.append((start, end))
        was_closed = is_whole and bool(upright[end - SPACE // 2 : end].any())
    return [(start, end) for start, end in stretches if np.mean(plain_gaps[start:end] == len(GAP_ROWS)) >= LEAST_BARE]


def _overlap(one: Band, other: Band) -> bool:
    start, end = max(one.start, other.start), min(one.end, other.end)
    x = (start + end) / 2
    return start < end and bool(one.top(x) < other.bottom(x) and other.top(x) < one.bottom(x))


def _main_text(bands: list[Band], width: int) -> list[Band]:
    """Without what shows through, ossias and footnotes, and the ornaments of a page that has no music."""
    longest = max((band.length for band in bands), default=0)
    if longest < max(NARROWEST_MUSIC * width, SHORTEST_MUSIC):
        return []
    long = [band for band in bands if band.length >= SHORT_STAFF * longest]
    faintest = FAINTEST_STAFF * np.percentile([band.tone for band in long], 75)
    smallest = SMALL_STAFF * min(band.space for band in long)
    return [band for band in bands if band.tone >= faintest and band.space >= smallest]


def bands_along(ink: Image, traces: list[Trace]) -> list[Band]:
    """The true staves among `traces`, which come with the plainest first, from the top of the page down."""
    bands: list[Band] = []
    for rough in traces:
        fitted = _fitted(ink, rough)
        if fitted is None:
            continue
        trace, tone = _extended(fitted[0], ink.shape[1]), fitted[1]
        for start, end in _stretches(ink, trace, tone):
            band = Band(trace, start, end, tone)
            is_traced = start < rough.xs[-1] and end > rough.xs[0]
            is_new = not any(_overlap(band, other) for other in bands)
            if is_traced and is_new and band.length >= SHORTEST_STAFF * trace.space:
                bands.append(band)
    return sorted(_main_text(bands, ink.shape[1]), key=lambda band: band.height)
