"""The plain rule: ink that lies close together is one mark. It serves where the recognizer cannot, or need not."""

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import clusters
from faam_review.vision.pipeline import Analysis

CELLS_A_SPACE = 5
REACH = (0.9, 0.5)
"""The widest gap inside a mark, across and down, in staff spaces."""
LONG = 7.0
"""Strokes longer than this many staff spaces (slurs, hairpins, rings) are marks by themselves."""


def neighbourhoods(runs: Pixels, analysis: Analysis) -> Array:
    """For each run, a number that it shares with the runs within `REACH`."""
    across, down = (length * analysis.space for length in REACH)
    is_sideways = analysis.placement.quarter_turns % 2
    step = max(round(analysis.space / CELLS_A_SPACE), 1)
    return clusters(runs, (down, across) if is_sideways else (across, down), step)


def near_groups(analysis: Analysis, runs: Pixels, owner: Array) -> Array:
    """For each run, a number that it shares with the rest of its mark. `owner` is each run's component."""
    components = analysis.components
    longest_side = components.sides(0).max(axis=1)
    group = np.arange(len(components))
    short = longest_side[owner] <= LONG * analysis.space
    if short.any():
        group[owner[short]] = len(components) + neighbourhoods(runs[short], analysis)
    return np.asarray(group[owner])
