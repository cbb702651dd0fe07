"""What musicians write, as points (n, 2) along the pen's path. Lengths are in staff spaces, and y points down.

Each kind of mark is a function of chance and a font. Its ranges are those of a plausible hand, and no measurements.
"""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy

from faam_review.core.arrays import Array
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.fonts import pen_path
from faam_review.learning.simulator.repertoire import BOWS, DYNAMICS, SCRAWLS, SIGNS, WORDS

STEP = 0.025
"""Staff spaces between the points of a path: less than a pixel where pens draw it, so that it has no gaps."""
LEAST_CHORD = 1e-4
"""Staff spaces. A spline cannot go through two knots at the same place."""
RECIPE_HEIGHT = 10
"""Of a digit, on the grid of the recipes."""
FINGERS = "1112233445"
"""Each as often as it is likely to be written."""
WAVES = ((5.0, 0.13), (1.6, 0.035))
"""Wavelength and greatest reach, in staff spaces: the drift of the arm, and the tremor of the fingers."""
WAVE_PHASE = 4.4
"""Radians a wavelength along each of the two axes, which together make about a full turn."""
ANY_PHASE = 7
"""Radians: a full turn and a little more."""


def curve(points: Array) -> Array:
    """A smooth path through `points`, sampled every `STEP`."""
    chords = np.hypot(*np.diff(points, axis=0).T) + LEAST_CHORD
    along = np.concatenate([[0], np.cumsum(chords)])
    degree = min(len(points) - 1, 2)
    spline = scipy.interpolate.make_interp_spline(along, points, k=degree)
    length = along[-1]
    return np.asarray(spline(np.linspace(0, length, int(length / STEP) + 2)))


def turn(points: Array, angle: float) -> Array:
    """Turned about the origin by `angle` radians, clockwise on the page."""
    cos = np.cos(angle)
    sin = np.sin(angle)
    return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]))


def unsteady(rng: Rng, points: Array) -> Array:
    """Bent as by a hand. The waves depend on the place, so strokes that meet still do."""
    for wavelength, reach in WAVES:
        directions = rng.normal(0, WAVE_PHASE / wavelength, (2, 2))
        phase = points @ directions + rng.uniform(0, ANY_PHASE, 2)
        points = points + reach * rng.random() * np.sin(phase)
    return points


def draw(rng: Rng, recipe: str, size: float, jitter: float = 0.6) -> Array:
    """A recipe of the repertoire, where a digit is `size` high. Its knots stray by `jitter` on the recipe's grid."""
    shifts: dict[str, Array] = {}
    curves = []
    for part in recipe.replace("|", ";").split(";"):
        knots = []
        for knot in part.split():
            # A corner is named twice, and must move as one.
            shift = shifts.setdefault(knot, rng.normal(0, jitter, 2))
            knots.append(np.array(knot.split(","), float) + shift)
        curves.append(curve(np.array(knots) * size / RECIPE_HEIGHT))
    return np.concatenate(curves)


def _letter(rng: Rng, letter: str, size: float, font: Path | None) -> tuple[Array, float]:
    """Its path and its advance. Without a font it is scrawled."""
    if font is None:
        advance = 1.0 if letter == "m" else 0.8
        return draw(rng, pick(rng, SCRAWLS[letter]), size), advance * size
    points, advance = pen_path(font, letter)
    return points * size, advance * size


def _write(rng: Rng, letters: str, size: float, font: Path | None) -> Array:
    spacing = rng.uniform(0.85, 1.2)
    left = 0.0
    paths = []
    for letter in letters:
        own_size = size * rng.uniform(0.85, 1.15)
        points, advance = _letter(rng, letter, own_size, font)
        off_the_line = rng.normal(0, 0.05 * size)
        paths.append(points + np.array([left, off_the_line]))
        left += advance * spacing
    return np.concatenate(paths)


def digit(rng: Rng, font: Path) -> Array:
    """A fingering, or a bar number."""
    is_fingering = rng.random() < 0.55
    number = pick(rng, FINGERS) if is_fingering else str(rng.integers(130))
    size = log_uniform(rng, 1.0, 2.5)
    is_tidy = rng.random() < 0.4
    return _write(rng, number, size, font if is_tidy else None)


def dynamic(rng: Rng, font: Path) -> Array:
    letters = pick(rng, DYNAMICS)
    size = log_uniform(rng, 1.3, 4.5)
    is_tidy = rng.random() < 0.35
    return _write(rng, letters, size, font if is_tidy else None)


def joined_up_scrawl(rng: Rng, size: float) -> Array:
    """Up and down, with loops and the odd ascender."""
    count = int(rng.integers(8, 24))
    advances = rng.normal(0.2, 0.25, count)  # A step back makes a loop.
    heights = rng.choice([0.5, 0.6, 0.3, 2.0], count, p=[0.4, 0.3, 0.15, 0.15])
    up_and_down = np.arange(count) % 2 - 0.5
    return curve(np.column_stack([np.cumsum(advances), up_and_down * heights]) * size)


def text(rng: Rng, font: Path) -> Array:
    """A word or two, or a scrawl that nobody can read."""
    size = log_uniform(rng, 1.2, 3.4)
    is_legible = rng.random() < 0.65
    if not is_legible:
        return joined_up_scrawl(rng, size)
    count = pick(rng, (1, 1, 2))
    words = " ".join(pick(rng, WORDS) for _ in range(count))
    is_capitalized = rng.random() < 0.3
    return _write(rng, words.capitalize() if is_capitalized else words, size, font)


def bowing(rng: Rng, font: Path) -> Array:
    return draw(rng, pick(rng, BOWS), size=log_uniform(rng, 0.8, 2.2))


def sign(rng: Rng, font: Path) -> Array:
    """An accidental, or one of `SIGNS`."""
    is_accidental = rng.random() < 0.25
    if is_accidental:
        return _write(rng, pick(rng, "#bn"), size=log_uniform(rng, 1.4, 3), font=None)
    return draw(rng, pick(rng, SIGNS), size=log_uniform(rng, 1.2, 3.8))


def _hairpin_arm(rng: Rng, length: float, opening: float) -> Array:
    own_length = length * rng.uniform(0.8, 1.1)
    knots = np.array([[0, 0], [length / 2, opening / 2], [own_length, opening]])
    stray = [[0.1], [0.22], [0.2]]  # Least at the tip, where the arms should meet.
    return curve(knots + rng.normal(0, stray, knots.shape))


def hairpin(rng: Rng, font: Path) -> Array:
    """A crescendo or a diminuendo, with its tip at the origin."""
    length = log_uniform(rng, 4, 20)
    opening = rng.uniform(0.5, 1.8)
    upper = _hairpin_arm(rng, length, -opening)
    lower = _hairpin_arm(rng, length, opening)
    direction = pick(rng, (-1, 1))
    return np.concatenate([upper, lower]) * (direction, 1)


def slur(rng: Rng, font: Path) -> Array:
    length = log_uniform(rng, 2.5, 22)
    side = pick(rng, (-1, -1, 1))
    rise = side * rng.uniform(0.3, 0.8) * length**0.5  # A long slur is flatter.
    left_shoulder = length * rng.uniform(0.2, 0.4)
    right_shoulder = length * rng.uniform(0.6, 0.85)
    knots = np.array([[0, 0], [left_shoulder, rise], [right_shoulder, rise], [length, 0]])
    stray = rng.normal(0, 0.2, knots.shape) * (1, length**0.4)
    return curve(knots + stray)


def _hook(rng: Rng, start: Array) -> Array:
    length = rng.uniform(1, 5)
    droop = rng.normal(0, 0.3)
    return curve(np.array([start, start + np.array([length, droop])]))


def line(rng: Rng, font: Path) -> Array:
    """Straight or wavy, perhaps with the hooks of a bracket, and mostly upright or level."""
    length = log_uniform(rng, 1.2, 16)
    crookedness = log_uniform(rng, 0.006, 0.04) * length
    knots = np.column_stack([rng.normal(0, crookedness, 4), np.linspace(0, length, 4)])
    path = curve(knots)
    for end in (path[0], path[-1]):
        is_hooked = rng.random() < 0.2
        if is_hooked:
            path = np.concatenate([path, _hook(rng, end)])
    is_wavy = rng.random() < 0.12
    if is_wavy:
        frequency = rng.uniform(3, 6)
        path[:, 0] += 0.4 * np.sin(path[:, 1] * frequency)
    oblique = rng.uniform(0, np.pi)
    return turn(path, pick(rng, (0, 0, np.pi, np.pi / 2, -np.pi / 2, oblique)))


def _ring(rng: Rng, half_width: float, half_height: float) -> Array:
    knots = 10
    start = rng.uniform(0, ANY_PHASE)
    sweep = rng.uniform(5.8, 7.8)  # It may stay open, or overlap itself.
    angles = start + np.linspace(0, sweep, knots)
    ellipse = np.column_stack([half_width * np.cos(angles), half_height * np.sin(angles)])
    return curve(ellipse * rng.normal(1, 0.06, (knots, 1)))


def circle(rng: Rng, font: Path) -> Array:
    """An empty ring, or a smaller and rounder one with a digit in it."""
    is_numbered = rng.random() < 0.3
    half_height = log_uniform(rng, 1.2, 2.6 if is_numbered else 4)
    aspect = log_uniform(rng, 0.8, 1.3 if is_numbered else 3)
    ring = _ring(rng, half_height * aspect, half_height)
    if not is_numbered:
        return ring
    number = _write(rng, str(rng.integers(10)), size=1.1 * half_height, font=None)
    return np.concatenate([ring, number - number.mean(axis=0)])


def deletion(rng: Rng, font: Path) -> Array:
    """A zigzag that strikes something out."""
    count = int(rng.integers(4, 12))
    width = log_uniform(rng, 2, 9)
    height = log_uniform(rng, 1.2, 5)
    zigzag = np.column_stack([np.linspace(0, width, count), np.arange(count) % 2 * height])
    corners = zigzag + rng.normal(0, 0.3, zigzag.shape)
    return np.concatenate([curve(np.array(ends)) for ends in pairwise(corners)])


class Kind(NamedTuple):
    write: Callable[[Rng, Path], Array]
    share: float
    """Of all the marks that are invented."""


KINDS = {
    "fingering": Kind(digit, 0.2),
    "dynamic": Kind(dynamic, 0.09),
    "text": Kind(text, 0.1),
    "bowing": Kind(bowing, 0.17),
    "sign": Kind(sign, 0.1),
    "crescendo": Kind(hairpin, 0.05),
    "slur": Kind(slur, 0.08),
    "brackets": Kind(line, 0.13),
    "circle": Kind(circle, 0.06),
    "deletion": Kind(deletion, 0.02),
}


def invent(rng: Rng, font: Path) -> tuple[str, Array]:
    """A kind of mark and its path, slanted and made unsteady as a hand would. Its box starts at the origin."""
    shares = [kind.share for kind in KINDS.values()]
    name = str(rng.choice(list(KINDS), p=shares))
    points = KINDS[name].write(rng, font)
    widening = rng.uniform(0.85, 1.2)
    points = points * (widening, 1)
    slant = rng.normal(0.1, 0.15)
    points[:, 0] -= slant * points[:, 1]
    points = unsteady(rng, points)
    points = turn(points, angle=rng.normal(0, 0.11))
    return name, points - points.min(axis=0)
