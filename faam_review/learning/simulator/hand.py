"""One simulated writer: letters, digits and words, as points along the pen's path.

Lengths are in staff spaces, y points down, and writing stands on y = 0.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import fonts
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.repertoire import SCRAWLS
from faam_review.learning.simulator.signs import STEP, curve, draw

Drawing = Sequence[Array]
"""Strokes (n, 2) of a real pen, in any unit."""
ASCENDERS = "bdfhklt"
DESCENDERS = "gjpqy"
X_HEIGHT = 0.58
"""Against a digit's height."""


@dataclass(frozen=True)
class PenStrokes:
    """Drawings that people made."""

    letters: Mapping[str, Sequence[Drawing]]
    """The small Latin letters."""
    signs: Sequence[Drawing]
    """Letters of other alphabets, which stand in for a musician's private signs."""


def dense(points: Array) -> Array:
    """The straight path through `points`, sampled densely."""
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    at = np.linspace(0, along[-1], int(along[-1] / STEP) + 2)
    return np.c_[np.interp(at, along, points[:, 0]), np.interp(at, along, points[:, 1])]


def traced(drawing: Drawing, top: float, bottom: float) -> Array:
    """A real drawing between two heights, starting at x = 0."""
    everything = np.concatenate(drawing)
    width, height = np.ptp(everything, axis=0)
    scale = (bottom - top) / max(height, 0.55 * width, 1e-6)
    return np.concatenate([dense((stroke - everything.min(axis=0)) * scale + (0, top)) for stroke in drawing])


@dataclass(frozen=True)
class Hand:
    font: Path
    drawings: Mapping[str, Drawing]
    """The writer's own small letters. With none, they come from the font."""
    size: float
    """The height of a fingering."""
    slant: float
    width: float
    """Against the usual width of letters."""
    letter_gap: float
    """As a share of the size of the writing."""
    joins: float
    """The share of letters that are joined to the next."""
    scrawls: float
    """The share of digits and dynamics that are scrawled, and not taken from the font."""

    @staticmethod
    def invented(rng: Rng, strokes: PenStrokes) -> Hand:
        own = {letter: pick(rng, drawings) for letter, drawings in strokes.letters.items()}
        return Hand(
            font=pick(rng, fonts.installed(fonts.HANDS)),
            drawings=own if rng.random() < 0.6 else {},
            size=log_uniform(rng, 0.75, 2.2),
            slant=rng.normal(0.15, 0.2),
            width=log_uniform(rng, 0.75, 1.4),
            letter_gap=log_uniform(rng, 0.04, 0.32),
            joins=pick(rng, (0, 0, 0.3, 0.7, 0.9)),
            scrawls=pick(rng, (0.1, 0.6, 1, 1)),
        )

    def _letter(self, rng: Rng, letter: str, size: float, scrawled: bool) -> Array:
        if scrawled and letter in SCRAWLS:
            points = draw(rng, pick(rng, SCRAWLS[letter]), size) - (0, size)
        elif letter in self.drawings:
            top = -1 if letter in ASCENDERS else -0.85 if letter in "ij" else -X_HEIGHT
            points = traced(self.drawings[letter], top * size, 0.4 * size * (letter in DESCENDERS))
        else:
            points = fonts.pen_path(self.font, letter)[0] * size
        if not len(points):  # The font lacks it.
            points = np.zeros((1, 2))
        return np.asarray((points - (points[:, 0].min(), 0)) * (self.width, 1))

    def write(self, rng: Rng, text: str, size: float, quickly: bool = False) -> Array:
        """`size` is the height of a digit. Digits, dynamics and chords are written `quickly`."""
        scrawled = (quickly or text.isdecimal()) and rng.random() < self.scrawls
        word_gap = rng.uniform(0.5, 1.3)
        parts: list[Array] = []
        x = 0.0
        joined = False
        for letter in text:
            if letter == " ":
                x += size * word_gap * rng.uniform(0.7, 1.3)
                joined = False
                continue
            points = self._letter(rng, letter, size * rng.uniform(0.85, 1.15), scrawled)
            points = points + np.array([x, rng.normal(0, 0.05 * size)])
            if joined and letter.islower():
                start, end = parts[-1][parts[-1][:, 0].argmax()], points[points[:, 0].argmin()]
                parts.append(curve(np.array([start, (start + end) / 2 + (0, 0.1 * size), end])))
            parts.append(points)
            x = points[:, 0].max() + size * self.letter_gap * rng.uniform(0.3, 1.7)
            joined = letter.isalpha() and rng.random() < self.joins
        return np.concatenate(parts)
