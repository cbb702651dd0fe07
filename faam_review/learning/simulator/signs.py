"""What musicians write, as points along the pen's path. Lengths are in staff spaces, y points down."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from faam_review.core.arrays import Array
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.fonts import pen_path

WORDS = (
    "cresc.", "dim.", "rit.", "rall.", "accel.", "arco", "pizz.", "div.", "unis.", "solo", "tutti", "dolce", "legato",
    "Ped.", "tempo", "slow", "watch", "breathe", "ten.", "espress.", "sempre", "subito", "molto", "poco", "più",
    "meno", "Fine", "D.C.", "tacet", "V.S.", "Vln", "Ob.", "Fl.", "cue", "langsam", "ruhig", "breit", "Atem", "vite",
    "lent", "doux", "chanté", "cédez", "L.H.", "R.H.", "sost.", "marc.", "stacc.", "tip", "frog", "sul", "G.", "Coda",
    "repeat", "not", "too", "fast", "in", "time", "!", "?",
)  # fmt: skip
DYNAMICS = ("p", "pp", "f", "ff", "mf", "mp", "sf", "fp", "sfz", "ppp", "f", "p")
STEP = 0.025

# Quickly written letters, which fonts are too tidy for. Strokes are parted by "|", corners by ";".
SCRAWLS = {
    "0": ("5,0 1,3 1,8 4,10 7,6 6,1 3,1",),
    "1": ("4,0 3,10", "5,0 2,10", "0,4 4,0;4,0 3,10"),
    "2": ("1,2 4,0 6,2 4,7 0,10;0,10 4,9 8,10", "1,2 4,0 6,4 2,10 0,9 2,7 8,10", "1,1 5,1 1,9;1,9 8,8"),
    "3": ("1,1 5,0 5,3 3,4;3,4 6,6 5,9 0,10", "1,0 6,0;6,0 3,4;3,4 6,6 4,9 0,10"),
    "4": ("3,0 0,6;0,6 8,6|5,3 4,11", "1,0 0,5 3,5 6,1;6,1 4,11", "5,10 5,0;5,0 0,7;0,7 8,7"),
    "5": ("2,0 1,4;1,4 5,4 6,8 0,10|2,0 8,0", "2,1 2,4 5,7 3,10 0,9|4,1 10,0"),
    "6": ("6,0 2,3 0,8 3,10 6,7 4,5 1,8",),
    "7": ("0,1 7,0;7,0 3,10", "0,1 7,0;7,0 3,10|2,5 8,5", "0,1 5,0 6,3 3,10"),
    "8": ("6,1 3,0 1,2 6,8 3,10 1,8 7,1",),
    "9": ("6,1 3,0 0,3 2,5 6,1;6,1 5,6 3,11",),
    "p": ("3,2 0,15|1,4 5,2 7,4 5,8 1,8", "0,15 3,3 6,2 7,5 2,8", "2,2 1,15|-1,4 4,1 8,3 2,8"),
    "f": ("8,-2 5,-3 3,3 2,12 -1,15|-1,6 8,4", "0,7 6,0 6,-4 3,0 1,14 4,13 2,7 8,6", "7,-3 4,-2 1,15|-2,6 9,4"),
    "m": ("0,4 0,10;0,10 3,4 4,10;4,10 7,4 8,9 10,8", "0,10 2,4 3,9 5,4 6,9 8,4 9,9 11,6"),
    "s": ("5,4 1,5 4,8 0,10",),
    "z": ("0,4 5,4;5,4 0,10;0,10 6,10",),
    "#": ("3,0 2,10|6,0 5,10|0,4 8,2|0,8 8,6",),
    "b": ("1,-2 1,10;1,10 5,6 4,4 1,6",),
    "n": ("1,-1 1,7;1,7 5,6|1,4 5,3;5,3 5,12",),
}
SIGNS = (
    "0,0 10,10|10,0 0,10", "0,5 3,10;3,10 10,-3", "0,5 10,5|5,0 5,10", "3,0 5,3 2,8", "0,10 5,0|4,10 9,0",
    "0,8 5,1 10,8|5,7 5.3,7.3", "0,2 10,5;10,5 0,8", "0,5 18,5|14,2 18,5;18,5 14,8", "5,-6 5,10|2,6 5,10;5,10 8,6",
    "0,8 8,1 18,6|14,7 18,6;18,6 17,2", "0,5 3,2 6,5 3,8 0,5|8,5 11,2 14,5 11,8 8,5|6,4 8,4", "0,10 5,0;5,0 10,10",
    "0,0 10,10|10,0 0,10|5,-1 5,11|-1,5 11,5", "0,5 10,5", "5,0 1,5 5,10", "1,0 5,5 1,10",
    "5,8 2,7 0,9 2,10 5,8;5,8 5,-5",
)  # fmt: skip
BOWS = (
    "0,0 5,10;5,10 10,0", "0,1 4,10;4,10 9,-2", "0,0 3,8 5,9 8,0", "1,0 3,10;3,10 8,0",
    "0,10 0,0;0,0 9,0;9,0 9,10", "0,0 0,10|0,1 9,0;9,0 9,10", "0,10 1,1 7,0;7,0 8,10", "0,9 1,1 6,1 7,10",
    "0,8 0,0;0,0 11,0;11,0 11,8|0,1 11,1", "0,9 0,3 2,0 8,0 10,3 10,9", "0,11 0,1;0,1 8,0;8,0 8,10",
)  # fmt: skip


def curve(points: Array) -> Array:
    """A smooth path through `points`, sampled densely."""
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) + 1e-4)]
    spline = make_interp_spline(along, points, k=min(len(points) - 1, 2))
    return np.asarray(spline(np.linspace(0, along[-1], int(along[-1] / STEP) + 2)))


def draw(rng: Rng, recipe: str, size: float, jitter: float = 0.6) -> Array:
    shift: dict[str, Array] = {}  # A corner is named twice and must move as one.
    parts = []
    for part in recipe.replace("|", ";").split(";"):
        knots = [np.array(p.split(","), float) + shift.setdefault(p, rng.normal(0, jitter, 2)) for p in part.split()]
        parts.append(curve(np.array(knots) * size / 10))
    return np.concatenate(parts)


def _write(rng: Rng, text: str, size: float, font: Path | None) -> Array:
    x, parts, spacing = 0.0, [], rng.uniform(0.85, 1.2)
    for letter in text:
        scale = size * rng.uniform(0.85, 1.15)
        if font is None:
            points = draw(rng, pick(rng, SCRAWLS[letter]), scale)
            advance = scale * (1.0 if letter == "m" else 0.8)
        else:
            points, advance = pen_path(font, letter)
            points, advance = points * scale, advance * scale
        parts.append(points + np.array([x, rng.normal(0, 0.05 * size)]))
        x += advance * spacing
    return np.concatenate(parts)


def digit(rng: Rng, font: Path) -> Array:
    text = pick(rng, "1112233445") if rng.random() < 0.55 else str(rng.integers(130))
    return _write(rng, text, log_uniform(rng, 1.0, 2.5), font if rng.random() < 0.4 else None)


def dynamic(rng: Rng, font: Path) -> Array:
    return _write(rng, pick(rng, DYNAMICS), log_uniform(rng, 1.3, 4.5), font if rng.random() < 0.35 else None)


def text(rng: Rng, font: Path) -> Array:
    size = log_uniform(rng, 1.2, 3.4)
    if rng.random() < 0.65:
        words = " ".join(pick(rng, WORDS) for _ in range(pick(rng, (1, 1, 2))))
        return _write(rng, words.capitalize() if rng.random() < 0.3 else words, size, font)
    count = int(rng.integers(8, 24))  # A joined-up scrawl: up and down, with loops and the odd ascender.
    x = np.cumsum(rng.normal(0.2, 0.25, count))
    y = (np.arange(count) % 2 - 0.5) * rng.choice([0.5, 0.6, 0.3, 2.0], count, p=[0.4, 0.3, 0.15, 0.15])
    return curve(np.c_[x, y] * size)


def bowing(rng: Rng, font: Path) -> Array:
    return draw(rng, pick(rng, BOWS), log_uniform(rng, 0.8, 2.2))


def sign(rng: Rng, font: Path) -> Array:
    if rng.random() < 0.25:
        return _write(rng, pick(rng, "#bn"), log_uniform(rng, 1.4, 3), None)
    return draw(rng, pick(rng, SIGNS), log_uniform(rng, 1.2, 3.8))


def hairpin(rng: Rng, font: Path) -> Array:
    length, opening = log_uniform(rng, 4, 20), rng.uniform(0.5, 1.8)
    arms = [
        curve(np.array([[0, 0], [length / 2, side * opening / 2], [length * rng.uniform(0.8, 1.1), side * opening]])
              + rng.normal(0, [[0.1], [0.22], [0.2]], (3, 2)))
        for side in (-1, 1)
    ]  # fmt: skip
    return np.concatenate(arms) * (pick(rng, (-1, 1)), 1)


def slur(rng: Rng, font: Path) -> Array:
    length = log_uniform(rng, 2.5, 22)
    rise = pick(rng, (-1, -1, 1)) * rng.uniform(0.3, 0.8) * length**0.5
    knots = [[0, 0], [length * rng.uniform(0.2, 0.4), rise], [length * rng.uniform(0.6, 0.85), rise], [length, 0]]
    return curve(np.array(knots) + rng.normal(0, 0.2, (4, 2)) * (1, length**0.4))


def line(rng: Rng, font: Path) -> Array:
    length = log_uniform(rng, 1.2, 16)
    path = curve(np.c_[rng.normal(0, log_uniform(rng, 0.006, 0.04) * length, 4), np.linspace(0, length, 4)])
    for end in (path[0], path[-1]):
        if rng.random() < 0.2:  # A bracket's hook.
            path = np.r_[path, curve(np.array([end, end + np.array([rng.uniform(1, 5), rng.normal(0, 0.3)])]))]
    if rng.random() < 0.12:
        path[:, 0] += 0.4 * np.sin(path[:, 1] * rng.uniform(3, 6))
    return turn(path, pick(rng, (0, 0, np.pi, np.pi / 2, -np.pi / 2, rng.uniform(0, np.pi))))


def circle(rng: Rng, font: Path) -> Array:
    numbered = rng.random() < 0.3
    high = log_uniform(rng, 1.2, 2.6 if numbered else 4)
    wide = high * log_uniform(rng, 0.8, 1.3 if numbered else 3)
    angle = rng.uniform(0, 7) + np.linspace(0, rng.uniform(5.8, 7.8), 10)
    ring = curve(np.c_[wide * np.cos(angle), high * np.sin(angle)] * rng.normal(1, 0.06, (10, 1)))
    if not numbered:
        return ring
    number = _write(rng, str(rng.integers(10)), 1.1 * high, None)
    return np.r_[ring, number - number.mean(axis=0)]


def deletion(rng: Rng, font: Path) -> Array:
    count, wide, high = int(rng.integers(4, 12)), log_uniform(rng, 2, 9), log_uniform(rng, 1.2, 5)
    knots = np.c_[np.linspace(0, wide, count), np.arange(count) % 2 * high] + rng.normal(0, 0.3, (count, 2))
    return np.concatenate([curve(knots[i : i + 2]) for i in range(count - 1)])


KINDS: dict[str, tuple[Callable[[Rng, Path], Array], float]] = {
    "fingering": (digit, 0.2), "dynamic": (dynamic, 0.09), "text": (text, 0.1), "bowing": (bowing, 0.17),
    "sign": (sign, 0.1), "crescendo": (hairpin, 0.05), "slur": (slur, 0.08), "brackets": (line, 0.13),
    "circle": (circle, 0.06), "deletion": (deletion, 0.02),
}  # fmt: skip


def turn(points: Array, angle: float) -> Array:
    return np.asarray(points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]))


def invent(rng: Rng, font: Path) -> tuple[str, Array]:
    """A kind of mark and its path, slanted and made unsteady as a hand would."""
    kind = str(rng.choice(list(KINDS), p=[share for _, share in KINDS.values()]))
    points = KINDS[kind][0](rng, font) * (rng.uniform(0.85, 1.2), 1)
    points[:, 0] -= rng.normal(0.1, 0.15) * points[:, 1]
    for wavelength, reach in ((5.0, 0.13), (1.6, 0.035)):
        phase = points @ rng.normal(0, 4.4 / wavelength, (2, 2)) + rng.uniform(0, 7, 2)
        points = points + reach * rng.random() * np.sin(phase)
    points = turn(points, rng.normal(0, 0.11))
    return kind, points - points.min(axis=0)
