"""Strokes with their labels, from print that nobody has labelled.

In piano music a barline gives itself away by running from staff to staff. Cut off there, it looks as it would in a
part, where nothing but its look tells it from a stem.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.scan import Scan
from faam_review.vision.systems.bands import IN_THE_GAPS, SPACE
from faam_review.vision.systems.finding import staves_on
from faam_review.vision.systems.joining import is_braced
from faam_review.vision.systems.judging import HALF_HEIGHT, on_its_own, pictures
from faam_review.vision.systems.strokes import STRAY, Gap, Strokes, drift, find_gaps

HALF_WIDTH = 24
"""Pixels: more than the network sees, so that a picture can be narrowed."""
BESIDE = 3
"""Pixels from a stroke's edge at which a note or a beam that hangs on it is looked for."""
MOST_HUNG = 3
"""Rows with ink there, for a stroke to be bare. A slur that crosses it has as many."""
RUNS_ON = 8
"""Rows beyond a staff at which ink means that a stroke goes on."""
PARTLY_INKED = 0.6
"""A share of a gap. With more, two strokes may be a worn barline."""
OPENING = 2 * SPACE
"""Columns from the start of a staff, in which the brace and the opening line stand."""
SAME_LINE = 4
"""Columns. A stroke that is wider is no stem, and one that is nearer to a barline is that barline."""
BACKGROUNDS_A_STAFF = 4


@dataclass(frozen=True, eq=False)
class Lessons:
    """Each is (n, rows, columns) of uint8, with 255 for the darkness of solid print."""

    barlines: Array
    others: Array
    backgrounds: Array
    """Bits of staff with no stroke in the middle."""


def _is_bare(staff: Strokes, picture: Image) -> Mask:
    """Whether nothing hangs on each stroke, and it stops at the staff's outer lines."""
    strokes = pictures(picture, staff.xs, HALF_WIDTH) > staff.tones[:, None, None] / 2
    inner = IN_THE_GAPS - len(picture) // 2 + HALF_HEIGHT
    rows = np.r_[inner[:7] - SPACE, inner, inner[-7:] + SPACE]
    each = np.arange(len(strokes))[:, None]
    reach = (staff.widths // 2 + BESIDE)[:, None]
    hung = np.maximum(*(strokes[each, rows, HALF_WIDTH + side * reach].sum(axis=1) for side in (-1, 1)))
    beyond = HALF_HEIGHT + np.array([-1, 1]) * (2 * SPACE + RUNS_ON)
    return np.asarray((hung <= MOST_HUNG) & ~strokes[:, beyond, HALF_WIDTH].any(axis=1))


def _barlines_through(gap: Gap, bare: dict[Strokes, Mask]) -> Mask:
    """For each pair of strokes. A stem that crosses the gap has notes on both staves."""
    is_wide = gap.upper.widths[gap.in_upper] > SAME_LINE
    upper, lower = bare[gap.upper][gap.in_upper], bare[gap.lower][gap.in_lower]
    return np.asarray(gap.through & ((upper & lower) | ((upper | lower) & is_wide)))


def _distance(xs: Array, others: Array) -> Array:
    return np.asarray(np.abs(xs[:, None] - others).min(axis=1, initial=np.inf))


def _labelled(ink: Image, gaps: list[Gap], bare: dict[Strokes, Mask]) -> Iterator[tuple[Strokes, Mask, Mask]]:
    """Staves, with which strokes are surely barlines and which are surely not."""
    for gap in gaps:
        sure = _barlines_through(gap, bare)
        if sure.sum() < 3:
            continue
        either_is_bare = bare[gap.upper][gap.in_upper] | bare[gap.lower][gap.in_lower]
        both_are_bare = bare[gap.upper][gap.in_upper] & bare[gap.lower][gap.in_lower]
        maybe = (gap.inked > PARTLY_INKED) | both_are_bare
        sure |= gap.through & either_is_bare & (gap.inked == 1)
        for staff, strokes in ((gap.upper, gap.in_upper), (gap.lower, gap.in_lower)):
            xs = staff.xs.astype(float)
            unsure = xs[np.r_[strokes[maybe], gap.crossing(staff)]]
            yield staff, _distance(xs, xs[strokes[sure]]) == 0, _distance(xs, unsure) > 2
        # The voice over a piano has the same bars, and its barlines were never joined.
        for over in gaps:
            voice = over.upper
            if over.lower is gap.upper and not over.through[1:].any() and is_braced(ink, voice.band, gap.upper.band):
                xs = voice.xs + drift(voice, gap.upper)
                is_barline = (_distance(xs, gap.upper.xs[gap.in_upper[sure]]) <= SAME_LINE) & bare[voice]
                yield voice, is_barline, _distance(xs, gap.upper.xs[gap.in_upper[maybe]]) > STRAY


def lessons_from(scans: Iterable[Scan], seed: int) -> Lessons:
    """`scans` are unmarked, and as `Pipeline.place` gives them."""
    rng = np.random.default_rng(seed)
    barlines, others, backgrounds = [], [], []
    for scan in scans:
        ink, staves = staves_on(scan)
        gaps = find_gaps(ink, staves)
        alone = {staff: on_its_own(staff, gaps) for staff in staves}
        bare = {staff: _is_bare(staff, alone[staff]) for staff in staves}
        for staff, is_barline, is_other in _labelled(ink, gaps, bare):
            picture = np.minimum(alone[staff] / scan.depth, 255).astype(np.uint8)
            inside = (staff.xs > staff.band.start + OPENING) & (staff.xs <= staff.band.end)
            anywhere = rng.integers(staff.band.start, staff.band.end, BACKGROUNDS_A_STAFF)
            barlines.append(pictures(picture, staff.xs[is_barline & inside], HALF_WIDTH))
            others.append(pictures(picture, staff.xs[is_other & inside], HALF_WIDTH))
            backgrounds.append(pictures(picture, anywhere[_distance(anywhere * 1.0, staff.xs) > STRAY], HALF_WIDTH))
    empty = np.zeros((0, 2 * HALF_HEIGHT + 1, 2 * HALF_WIDTH + 1), np.uint8)
    return Lessons(*(np.concatenate([empty, *kind]) for kind in (barlines, others, backgrounds)))
