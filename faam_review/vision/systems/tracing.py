"""Follow each staff across a level page, however it slopes and curls."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.page.paper import WORKING_SPACE

LINES = np.arange(-2, 3)
"""Staff spaces from the middle line."""
STRIP = 24
"""Pixels. The page is cut into upright strips, in each of which a staff is as good as level."""
THICKEST_LINE = np.ones((1, 7), np.uint8)
"""Along a strip. What is thicker is a beam or a note."""
SPACES = WORKING_SPACE * 1.04 ** np.arange(-13, 12)
"""Pixels. A soloist's staff over a piano's has down to 0.6 of its size, and either may have set the page's scale."""
MOST_SIZES = 3
LEAST_VOTES = 4
"""Of every other strip, those in which a staff of some size must be plain, for that size to be looked for."""
FAINTEST_LINE = 10
"""Grey levels. Below this is the grain of the paper."""
FULL_LINE = 0.5
"""Of the darkness of the page's usual line. A darker one counts no more."""
COVERED = 150
HIDDEN_LINE = 0.62
"""In a strip that is so many grey levels dark, a line may lie under beams, and counts this much."""
ENOUGH_LINES = 0.64
"""The share of the five lines from which a strip speaks for a staff. Text and ledger lines give up to three."""
STEP_COSTS = np.array([0.25, 0.13, 0.04, 0, 0.04, 0.13, 0.25], np.float32)
"""For a staff that rises or falls by up to three pixels from strip to strip."""
LEAST_SUPPORT = 1.2
"""Summed over the strips of a staff. Four strips of five clear lines have as much."""
SMOOTHING = 2.0
"""Strips."""


@dataclass(frozen=True)
class Trace:
    """The course of what may be a staff."""

    xs: Array
    ys: Array
    """Of the middle line."""
    space: float

    def y_at(self, x: Array | float) -> Array:
        return np.asarray(np.interp(x, self.xs, self.ys))


def _strips(ink: Image) -> Image:
    """(strips, height): the mean darkness of each row of each strip."""
    count = ink.shape[1] // STRIP
    return cv2.transpose(cv2.resize(ink[:, : count * STRIP], (count, len(ink)), interpolation=cv2.INTER_AREA))


def _five_lines(rows: Array, space: float) -> list[Array]:
    """`rows` shifted so that each line of a staff lies on its middle one."""
    rim = round(2 * space)
    padded = cv2.copyMakeBorder(rows, 0, 0, rim, rim, cv2.BORDER_CONSTANT)
    return [padded[:, rim + round(line * space) :][:, : rows.shape[1]] for line in LINES]


def _weakest_line(ridges: Image, space: float) -> Image:
    weakest, *others = _five_lines(ridges, space)
    for line in others:
        weakest = cv2.min(weakest, line)
    return weakest


def _sizes(ridges: Image) -> tuple[list[float], float]:
    """The staff spaces that occur on the page, and the darkness of its usual line."""
    weakest = [_weakest_line(ridges, space) for space in SPACES]
    best = np.maximum.reduce(weakest)
    peaks = (best >= FAINTEST_LINE) & (best == cv2.dilate(best, np.ones((1, 5 * int(WORKING_SPACE)), np.uint8)))
    if np.count_nonzero(peaks) < LEAST_VOTES:
        return [], 0
    where = np.nonzero(peaks)
    strengths = np.array([one[where] for one in weakest], np.float32)
    tones = np.sort(best[where])
    usual = float(tones[np.searchsorted(np.cumsum(tones), tones.sum() / 2)])
    plain = strengths[:, best[where] > FULL_LINE * usual]
    shares = (plain / plain.max(axis=0)) ** 4
    sizes: list[float] = []
    while len(sizes) < MOST_SIZES and shares.sum(axis=1).max() >= LEAST_VOTES:
        size = int(shares.sum(axis=1).argmax())
        sizes.append(float(SPACES[size]))
        shares = shares[:, shares[size] < 0.1]
    return sizes, usual


def _support(lines: Array, space: float) -> Array:
    """(strips, height): above 0 where the middle line of a staff seems to be."""
    return np.asarray(sum(_five_lines(lines, space)) / len(LINES) - ENOUGH_LINES)


def _best_sums(support: Array) -> Array:
    """For each place, the most support that a path from the left can gather on its way there. It may start anywhere."""
    reach = len(STEP_COSTS) // 2
    sums = np.zeros((len(support), support.shape[1] + 2 * reach), np.float32)
    before = np.zeros(support.shape[1], np.float32)
    steps = np.lib.stride_tricks.sliding_window_view(sums, support.shape[1], axis=1)
    for strip, own in enumerate(support):
        sums[strip, reach:-reach] = before + own
        before = (steps[strip] - STEP_COSTS[:, None]).max(axis=0, initial=0)
    return sums[:, reach:-reach]


def _path_back(sums: Array, strip: int, y: int, taken: Array) -> list[int]:
    """The rows of the best path that ends here, from its start. It does not enter what is `taken`."""
    reach = len(STEP_COSTS) // 2
    rows = [y]
    while strip > 0 and reach <= y < sums.shape[1] - reach:
        strip -= 1
        options = sums[strip, y - reach : y + reach + 1] - STEP_COSTS
        step = int(options.argmax())
        y += step - reach
        if options[step] <= 0 or taken[strip, y]:
            break
        rows.append(y)
    return rows[::-1]


def _smoothed(rows: Array, weights: Array) -> Array:
    """A line is fitted round each strip, so that the ends keep their slope."""
    apart = np.arange(len(rows)) - np.arange(len(rows))[:, None]
    near = weights * np.exp(-0.5 * (apart / SMOOTHING) ** 2)
    s0, s1, s2 = ((near * apart**power).sum(axis=1) for power in range(3))
    return np.asarray((s2 * (near @ rows) - s1 * ((near * apart) @ rows)) / (s0 * s2 - s1**2))


def trace_staves(ink: Image) -> list[Trace]:
    """What may be staves, the plainest first. `ink` is the darkness of a level page."""
    if ink.shape[1] < 2 * STRIP:
        return []
    strips = _strips(ink)
    ridges = cv2.morphologyEx(strips, cv2.MORPH_TOPHAT, THICKEST_LINE)
    sizes, usual = _sizes(cv2.blur(ridges[::2], (3, 1)))
    if not sizes:
        return []
    near = cv2.dilate(ridges, np.ones((1, 3), np.uint8))
    lines = np.minimum(near * np.float32(1 / (FULL_LINE * usual)), 1)
    lines = np.maximum(lines, (strips > COVERED) * np.float32(HIDDEN_LINE))
    # A little of the plain darkness draws the path to the very middle of the lines.
    lines = 0.9 * lines + 0.1 * np.minimum(ridges * np.float32(1 / (2 * usual)), 1)
    supports = [_support(lines, space) for space in sizes]
    support = np.maximum.reduce(supports)
    sums = _best_sums(support)
    ends = np.where(support > 0, sums, 0)
    taken = np.zeros(sums.shape, bool)
    traces: list[Trace] = []
    while True:
        last, y = map(int, np.unravel_index(ends.argmax(), ends.shape))
        if ends[last, y] < LEAST_SUPPORT:
            return traces
        rows = np.array(_path_back(sums, last, y, taken))
        columns = np.arange(last + 1 - len(rows), last + 1)
        space = sizes[int(np.argmax([one[columns, rows].sum() for one in supports]))]
        own = support[columns, rows]
        is_staff = own.sum() >= LEAST_SUPPORT
        reach = round(5 * space)
        for column, row in zip(columns, rows, strict=True):
            band = column, slice(max(row - reach, 0), row + reach)
            ends[band] = 0
            taken[band] |= is_staff
        if is_staff:
            ys = _smoothed(rows.astype(float), np.maximum(own, 0.01))
            traces.append(Trace((columns + 0.5) * STRIP, ys, space))
