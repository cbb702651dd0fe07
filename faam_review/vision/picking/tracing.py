"""Follow a line or a slur beyond the end of what was found of it.

Faint pencil that crosses staves is found as a few scraps, with nothing to join them but their direction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels

# All lengths are in staff spaces.
TAIL = 1.5
"""So much of each end of some ink must be a plain line, and gives the direction to begin with."""
THIN_TAIL = 0.13
"""The standard deviation across such a line. More is a letter, a hook or an arrow's head."""
MEMORY = 4
"""The direction is that of so much of the way behind: steady on a line, and yet following a slur."""
STEP = 0.2
HALF_WIDTH = 0.25
"""How far to each side the stroke is looked for."""
LONGEST_GAP = 1.0
"""Of bare paper, where the pencil has skipped."""
LONGEST_COVER = 2.5
"""Of print, such as two beams or a chord, under which a stroke may go on."""
LEAST_RUN = 0.4
"""Pencil must be seen for so long on end to count. Less is a speck, or the rim of some print."""
FARTHEST = 25
"""From each end: across a whole system."""


@dataclass(frozen=True, eq=False)
class End:
    """Where a stroke stops, as x and y, and the unit vector in which it was going."""

    place: Array
    direction: Array

    def ahead(self, space: float) -> Box:
        """Holds all of the way, if that is straight."""
        corners = np.array([self.place, self.place + FARTHEST * space * self.direction]).astype(int)
        return Box(*corners.min(axis=0).tolist(), *(corners.max(axis=0) + 1).tolist())


def _main_axis(places: Array) -> tuple[Array, float]:
    """As a unit vector, with the standard deviation across it."""
    variances, axes = np.linalg.eigh(np.cov(places.T, bias=True))
    return axes[:, 1], float(np.sqrt(max(variances[0], 0)))


def loose_ends(ink: Pixels, space: float) -> list[End]:
    """Those of its two farthest ends that are plain lines."""
    y, x = ink.points()
    places = np.c_[x, y] + 0.5
    axis, _ = _main_axis(places)
    if np.ptp(places @ axis) < TAIL * space:
        return []
    ends = []
    for outwards in (axis, -axis):
        along = places @ outwards
        tail = places[along > along.max() - TAIL * space]
        direction, spread = _main_axis(tail)
        direction = direction if direction @ outwards > 0 else -direction
        middle = tail.mean(axis=0)
        length = ((tail - middle) @ direction).max()
        if spread < THIN_TAIL * space < length / 2:
            ends.append(End(middle + length * direction, direction))
    return ends


def way_on(end: End, pencil: Mask, printed: Mask, box: Box, space: float) -> list[tuple[float, float]]:
    """Places along the stroke, from its `end` to where it was last seen. The masks cover `box`."""
    step = STEP * space
    offsets = np.arange(-round(HALF_WIDTH * space), round(HALF_WIDTH * space) + 1)
    lead = round(TAIL / STEP)
    way = [end.place - back * step * end.direction for back in range(lead, -1, -1)]
    direction = end.direction
    seen_until = len(way)
    run = gap = cover = 0.0
    while gap <= LONGEST_GAP and cover <= LONGEST_COVER and len(way) * STEP < FARTHEST:
        section = way[-1] + step * direction + offsets[:, None] * (-direction[1], direction[0])
        x, y = np.floor(section - box[:2]).astype(int).T
        if min(x.min(), y.min()) < 0 or x.max() >= box.width or y.max() >= box.height:
            break
        is_pencil = pencil[y, x]
        is_stroke = is_pencil.any() and not (is_pencil[0] and is_pencil[-1])  # Or it is another, which crosses.
        way.append(section[is_pencil].mean(axis=0) if is_stroke else section.mean(axis=0))
        run = run + STEP if is_stroke else 0
        if run >= LEAST_RUN:
            seen_until = len(way)
            gap = cover = 0
            behind = way[-1] - way[-round(MEMORY / STEP) :][0]
            direction = behind / np.hypot(*behind)
        elif is_pencil.any() or printed[y, x].any():
            cover += STEP
        else:
            gap += STEP
    return [(x, y) for x, y in way[lead:seen_until]]
