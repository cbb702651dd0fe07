"""Some notes that a simulated musician writes at, and the moves that many marks share.

Lengths are in staff spaces, and y points down.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import signs
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.hand import Hand, PenStrokes
from faam_review.learning.simulator.signs import curve, unsteady

STAFF_HEIGHT = 4
LETTERED = ("text", "bar number", "dynamic")
FINEST_TIP = 0.08
LARGEST_DOT = 0.7

Point = tuple[float, float]
# Anchors: shares of the width and height of a box.
TOP_LEFT = (0, 0)
LEFT = (0, 0.5)
MIDDLE = (0.5, 0.5)


@dataclass(frozen=True)
class Written:
    kind: str
    path: Array
    """(n, 2): points along the pen's path."""
    line_height: float | None = None
    """Of text that has several lines, or is not level."""

    @property
    def broadest_tip(self) -> float:
        """Nobody writes small with a broad one."""
        sides = np.ptp(self.path, axis=0)
        line_height = self.line_height or sides[1]
        return float(max(line_height / 12 if self.kind in LETTERED else sides.max() / 8, FINEST_TIP))

    @property
    def is_a_dot(self) -> bool:
        return bool(np.ptp(self.path, axis=0).max() < LARGEST_DOT)


@dataclass(frozen=True)
class Passage:
    """Some notes on a staff, and who writes on them."""

    rng: Rng
    hand: Hand
    strokes: PenStrokes
    top: float
    """Of the staff."""
    notes: Array
    """(n, 2): the noteheads, from left to right."""

    def size(self, low: float = 0.85, high: float = 1.2) -> float:
        return self.hand.size * log_uniform(self.rng, low, high)

    def beside_the_staff(self, above: bool) -> float:
        """A height clear of the staff and the notes."""
        clearance = self.rng.uniform(0.4, 2.2)
        if above:
            return float(min(self.top, self.notes[:, 1].min() - 1) - clearance)
        return float(max(self.top + STAFF_HEIGHT, self.notes[:, 1].max() + 1) + clearance)

    def put(self, kind: str, path: Array, place: Array | Point, anchor: Point) -> Written:
        """Slanted and unsteady, with the point at the shares `anchor` of its box at `place`."""
        rng = self.rng
        long = np.ptp(path[:, 0]) > 8
        slanted = path - np.c_[path[:, 1] * (self.hand.slant + rng.normal(0, 0.07)), np.zeros(len(path))]
        path = signs.turn(unsteady(rng, slanted), rng.normal(0, 0.05 if long else 0.1))
        return Written(kind, path - path.min(axis=0) - np.ptp(path, axis=0) * anchor + place)

    def put_beside(self, kind: str, path: Array, above: bool) -> Written:
        return self.put(kind, path, (self.notes[0, 0] - 0.5, self.beside_the_staff(above)), (0, above))


def at_each_note(passage: Passage, kind: str, sign: Callable[[], Array], stacks: float = 0) -> Iterator[Written]:
    """A row of signs that follows the notes or the staff. A share of the notes are chords, and get `stacks`."""
    rng = passage.rng
    above = rng.random() < 0.7
    up = -1 if above else 1
    line = passage.beside_the_staff(above)
    follows = rng.random() < 0.5
    lift = rng.uniform(0.9, 4)
    share = pick(rng, (0.3, 0.7, 1, 1))
    free_from = -np.inf
    for number, (x, y) in enumerate(passage.notes):
        if number and rng.random() > share:
            continue
        y = (y + up * lift if follows else line) + rng.normal(0, 0.2)
        for level in range(pick(rng, (2, 2, 3)) if rng.random() < stacks else 1):
            written = passage.put(kind, sign(), (x + rng.normal(0, 0.2), y), (0.5, above))
            if not level and written.path[:, 0].min() < free_from:
                break
            yield written
            y += up * (np.ptp(written.path[:, 1]) + rng.uniform(0.1, 0.8))
            free_from = max(free_from, written.path[:, 0].max() + 0.2)


def ring(rng: Rng, wide: float, high: float) -> Array:
    """About (0, 0), with these radii. Its ends overlap or fail to meet."""
    angle = rng.uniform(0, 2 * np.pi) + np.linspace(0, rng.uniform(5.6, 7.8), 10)
    return curve(np.c_[wide * np.cos(angle), high * np.sin(angle)] * rng.normal(1, 0.06, (10, 1)))


def level_line(rng: Rng, length: float, wavy: float = 0.15, crookedness: float = 0.025) -> Array:
    """Level. It is `wavy` by this chance, and strays by up to `crookedness` times its length."""
    path = curve(np.c_[np.linspace(0, length, 4), rng.normal(0, log_uniform(rng, 0.004, crookedness) * length, 4)])
    if rng.random() < wavy:
        path[:, 1] += rng.uniform(0.2, 0.6) * np.sin(path[:, 0] * rng.uniform(2, 5))
    return path
