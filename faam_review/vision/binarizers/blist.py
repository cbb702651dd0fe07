"""BLIST (Pinto, Rebelo, Giraldi and Cardoso 2011): the threshold at which the staff lines come out best."""

from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.otsu import SHIFT_HELP, histogram, otsu
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.page.warping import Turn

COLUMNS = 240
"""How many columns of the page are searched."""
LEVELS = np.arange(6, 254, 4)
"""The thresholds that are tried."""
PERIOD_SLACK = 0.08
"""Staff spaces by which a line and its gap may be off. A pixel is always allowed."""
THICKEST_LINE = 0.4
"""Staff spaces. A thicker run is a beam or a notehead."""
PEAK = 0.97
"""The share of the most votes from which a threshold is as good as the best."""
FEWEST_VOTES = 0.3
"""Against the best strip. One with fewer is margin, and has no say."""
HIGHEST_DEGREE = 2
"""Of the threshold's curve across the page: enough for the shadow of a binding."""


def _votes(scan: Scan) -> Array:
    """(levels, columns): how often a black run and the white run below it are a staff line and a staff space."""
    grey = Turn(scan.placement.angle, scan.grey().shape).level(scan.grey(), outside=255)
    x = np.linspace(0, grey.shape[1] - 1, COLUMNS).astype(int)
    columns = np.ascontiguousarray(grey[:, x].T)
    slack = max(PERIOD_SLACK * scan.space, 1)
    votes = []
    for level in LEVELS:
        column, edge = np.nonzero(np.diff(columns <= level, axis=1, prepend=False, append=False))
        tops = edge[::2]
        bottoms = edge[1::2]
        spaced = np.abs(np.diff(tops) - scan.space) <= slack
        thin = (bottoms - tops)[:-1] < THICKEST_LINE * scan.space
        column_of_run = column[::2][:-1]
        votes.append(np.bincount(column_of_run[spaced & thin], minlength=COLUMNS))
    return np.array(votes)


def _best(votes: Array) -> float:
    """The middle of the peak, which is flat on a clean scan."""
    return float(LEVELS[votes >= PEAK * votes.max()].mean())


@dataclass(frozen=True)
class Blist(Binarizer):
    name = "blist"
    title = "BLIST: by the staff lines"
    grid = (("shift", (-24, -12, 0, 12, 24)), ("strips", (1, 8)))

    shift: int = setting(0, "Amount of ink", low=-100, high=100, help=SHIFT_HELP)
    strips: int = setting(8, "Strips", low=1, high=30, help="Each strip across the page finds its own threshold.")

    def reach(self, scan: Scan) -> float:
        return 0

    def _curve(self, scan: Scan) -> Array:
        """A polynomial in x, from 0 to 1. Without staves it is Otsu's threshold."""
        if not scan.has_staves:
            return np.array([otsu(scan.sample(flattened=False))])
        votes = scan.remember("blist", lambda: _votes(scan))
        if scan.placement.quarter_turns:  # Then the strips of the page are not those of the scan.
            return np.array([_best(votes.sum(axis=1))])
        strips = np.array([part.sum(axis=1) for part in np.array_split(votes, self.strips, 1)])
        ruled = np.flatnonzero(strips.max(axis=1) >= FEWEST_VOTES * strips.max())
        middles = (ruled + 0.5) / self.strips
        thresholds = [_best(strip) for strip in strips[ruled]]
        return np.polyfit(middles, thresholds, min(len(ruled) // 2, HIGHEST_DEGREE))

    def stages(self, window: Window) -> Stages:
        scan = window.scan
        curve = self._curve(scan)
        x = np.arange(window.box.x0, window.box.x1, window.step) / scan.box.width
        threshold = np.clip(np.polyval(curve, x) + self.shift, 0, 254).astype(np.uint8)  # White is never ink.
        middle = float(np.polyval(curve, 0.5)) + self.shift
        return Stages(window.grey <= threshold, histogram=histogram(scan.sample(flattened=False)), threshold=middle)
