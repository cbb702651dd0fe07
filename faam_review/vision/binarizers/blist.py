"""BLIST (Pinto, Rebelo, Giraldi and Cardoso 2011): the threshold at which the staff lines come out best."""

from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.settings import setting
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.otsu import SHIFT_HELP, otsu, tones
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.page.warping import Turn

COLUMNS = 240
LEVELS = np.arange(6, 254, 4)


def _votes(scan: Scan) -> Array:
    """(levels, columns): how often a black run and the white run below it are a staff line and a staff space."""
    grey = Turn(scan.placement.angle, scan.grey().shape).level(scan.grey(), outside=255)
    at = np.linspace(0, grey.shape[1] - 1, COLUMNS).astype(int)
    columns, votes = np.ascontiguousarray(grey[:, at].T), []
    for level in LEVELS:
        column, row = np.nonzero(np.diff(columns <= level, axis=1, prepend=False, append=False))
        period, thickness = np.diff(row[::2]), (row[1::2] - row[::2])[:-1]
        staff = (np.abs(period - scan.space) <= max(0.08 * scan.space, 1)) & (thickness < 0.4 * scan.space)
        votes.append(np.bincount(column[:-2:2][staff], minlength=COLUMNS))
    return np.array(votes)


def _best(votes: Array) -> float:
    """The middle of the peak, which is flat on a clean scan."""
    return float(LEVELS[votes >= 0.97 * votes.max()].mean())


@dataclass(frozen=True)
class Blist(Binarizer):
    name = "blist"
    title = "BLIST: by the staff lines"
    grid = (("shift", (-24, -12, 0, 12, 24)), ("strips", (1, 8)))

    shift: int = setting(0, "Page threshold", low=-100, high=100, help=SHIFT_HELP)
    strips: int = setting(8, "Strips", low=1, high=30, help="Each strip across the page finds its own threshold.")

    def reach(self, scan: Scan) -> float:
        return 0

    def _curve(self, scan: Scan) -> Array:
        """A polynomial in x, from 0 to 1. Without staves it is Otsu's threshold."""
        if not scan.has_staves:
            return np.array([otsu(scan.sample(False))])
        votes = scan.remember("blist", lambda: _votes(scan))
        if scan.placement.quarter_turns:  # Then the strips of the page are not those of the scan.
            return np.array([_best(votes.sum(axis=1))])
        strips = np.array([part.sum(axis=1) for part in np.array_split(votes, self.strips, 1)])
        ruled = np.flatnonzero(strips.max(axis=1) >= 0.3 * strips.max())
        return np.polyfit((ruled + 0.5) / self.strips, [_best(strips[i]) for i in ruled], min(len(ruled) // 2, 2))

    def stages(self, window: Window) -> Stages:
        curve, x = (
            self._curve(window.scan),
            np.arange(window.box.x0, window.box.x1, window.step) / window.scan.box.width,
        )
        threshold = np.clip(np.polyval(curve, x) + self.shift, 0, 254).astype(np.uint8)
        middle = float(np.polyval(curve, 0.5)) + self.shift
        return Stages(window.grey <= threshold, {}, tones(window.scan.sample(False)), middle)
