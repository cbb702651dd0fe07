"""The handwriting found on a real, labelled page, in the form of simulated ink and distorted anew each time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.marks import Mark
from faam_review.core.pixels import ROW, Pixels
from faam_review.learning.simulator.chance import Rng, log_uniform
from faam_review.learning.simulator.found_ink import NO_MARK, NOT_INK, FoundInk
from faam_review.vision.page.warping import axes
from faam_review.vision.pipeline import Analysis

INSIDE = 0.8
"""The share of a component that must lie in a rough mark for all of it to belong there."""
FINEST = 16.0
"""Pixels a staff space to which a finer scan is reduced."""
ZOOM = (0.75, 1.3)
SKEW = ((0.08, 0.04), (0.15, 0.08))
"""The spread of each entry of a distortion's matrix. Hands differ most in their slant."""
COARSER = 0.75
"""The distorted ink's resolution against the scan's, which leaves no gaps between its pixels."""
COARSE_KINDS = {
    "digit": ("fingering", "bar number"),
    "hairpin": ("crescendo",),
    "line": ("slur", "brackets", "underline", "deletion"),
    "symbol": ("accidental", "articulation", "breath mark", "cue"),
}
"""Ground truth may use these in place of the recognizer's own kinds."""


def _lie_in(region: Pixels, y: Array, x: Array) -> Mask:
    keys = y * ROW + x
    return np.asarray(np.searchsorted(region.starts, keys, "right") > np.searchsorted(region.ends, keys, "right"))


@dataclass(frozen=True, eq=False)
class RealInk:
    places: Array
    """(n, 2): x and y of each pixel, in staff spaces on the level page."""
    marks: Array
    """The number of each pixel's mark, or `NO_MARK`."""
    kinds: list[tuple[str, ...]]
    space: float

    @staticmethod
    def of(analysis: Analysis, chosen: Array, marks: Sequence[Mark], unsure: Pixels) -> RealInk:
        """The `chosen` components. A component in two marks is shared between them, and the smaller mark wins."""
        components = analysis.components
        chosen = chosen[components.overlap(unsure)[chosen] == 0]
        runs = components.runs_of(chosen)
        y, x = components.runs[runs].points()
        component = np.repeat(components.owner[runs], components.runs.lengths[runs])
        by_place = np.full(len(x), NO_MARK)
        by_component = np.full(len(components), NO_MARK)
        for number, mark in sorted(enumerate(marks), key=lambda one: -one[1].box.area):
            by_place[_lie_in(mark.region, y, x)] = number
            by_component[components.overlap(mark.region) >= INSIDE * components.area] = number
        owners = np.where(by_component[component] == NO_MARK, by_place, by_component[component])
        places = np.c_[x, y] @ axes(analysis.placement.angle).T / analysis.space
        kinds = [COARSE_KINDS.get(mark.kind, (mark.kind,)) for mark in marks]
        return RealInk(places, owners, kinds, analysis.space)

    def distorted(self, rng: Rng) -> FoundInk:
        """Larger or smaller, slanted and a little turned."""
        zoom = log_uniform(rng, *ZOOM)
        skew = np.eye(2) + rng.normal(0, SKEW)
        space = min(FINEST, COARSER * self.space / zoom)
        places = self.places @ skew * zoom * space
        column, row = (places - places.min(axis=0)).astype(int).T
        owner = np.full((row.max() + 1, column.max() + 1), NOT_INK, np.int16)
        owner[row, column] = self.marks
        return FoundInk(owner, self.kinds, space)
