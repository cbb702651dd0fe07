"""Where a musician writes what: fingerings at the notes, dynamics under the staff, slurs from note to note.

Lengths are in staff spaces, and y points down.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import signs
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.hand import Hand, PenStrokes, dense, traced
from faam_review.learning.simulator.repertoire import (
    ARTICULATIONS,
    BOWS,
    BREATH_MARKS,
    CHORDS,
    CUES,
    DEGREES,
    DYNAMICS,
    FIGURES,
    NOTE_NAMES,
    OFFBEATS,
    PROSE,
    SCRAWLS,
    WORDS,
)
from faam_review.learning.simulator.signs import curve, unsteady

STAFF_HEIGHT = 4
LETTERED = ("text", "bar number", "dynamic")
FINEST_TIP = 0.08
LARGEST_DOT = 0.7
ILLEGIBLE = 0.12
"""The share of the lines of text."""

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
    lines: int = 1
    """Of text."""

    @property
    def broadest_tip(self) -> float:
        """Nobody writes small with a broad one."""
        sides = np.ptp(self.path, axis=0)
        return float(max(sides[1] / self.lines / 12 if self.kind in LETTERED else sides.max() / 8, FINEST_TIP))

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


def _at_each_note(passage: Passage, kind: str, sign: Callable[[], Array], stacks: float = 0) -> Iterator[Written]:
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


def fingerings(passage: Passage) -> Iterator[Written]:
    def digit() -> Array:
        return passage.hand.write(passage.rng, pick(passage.rng, "111222333444550"), passage.size())

    return _at_each_note(passage, "fingering", digit, pick(passage.rng, (0, 0, 0.2, 0.7)))


def bowings(passage: Passage) -> Iterator[Written]:
    return _at_each_note(passage, "bowing", lambda: signs.draw(passage.rng, pick(passage.rng, BOWS), passage.size()))


def note_names(passage: Passage) -> Iterator[Written]:
    def name() -> Array:
        return passage.hand.write(passage.rng, pick(passage.rng, NOTE_NAMES), passage.size(0.9, 1.5), quickly=True)

    return _at_each_note(passage, "text", name)


def articulations(passage: Passage) -> Iterator[Written]:
    recipe = pick(passage.rng, ARTICULATIONS)
    return _at_each_note(passage, "articulation", lambda: signs.draw(passage.rng, recipe, passage.size()))


def staccato(passage: Passage) -> Iterator[Written]:
    """Dots, each made by turning the pen on the spot."""
    rng = passage.rng
    radius = rng.uniform(0.11, 0.23)

    def dot() -> Array:
        outwards = np.linspace(0, 1, 80)
        angle = outwards * 3 * 2 * np.pi
        radii = radius * rng.uniform(0.7, 1.25, 2)
        return np.asarray(np.c_[np.cos(angle), np.sin(angle)] * outwards[:, None] * radii)

    return _at_each_note(passage, "articulation", dot)


def dividers(passage: Passage) -> Iterator[Written]:
    """Upright lines through one staff or two, which part phrases or show what sounds together."""
    rng = passage.rng
    length = pick(rng, (rng.uniform(5, 10), rng.uniform(10, 22)))
    has_a_head = rng.random() < 0.2
    for x, _ in passage.notes[:: rng.integers(2, 8)]:
        path = _line(rng, length * rng.uniform(0.85, 1.15), wavy=0, crookedness=0.012)[:, ::-1]
        if has_a_head:
            path = np.r_[path, dense(path[0] + rng.normal([(-0.5, 1), (0, 0), (0.5, 1)], 0.1))]
        place = (x + rng.uniform(0.8, 2), passage.top - rng.uniform(0.3, 4))
        yield Written("cue" if has_a_head else "brackets", signs.turn(path, rng.normal(0, 0.035)) + place)


def harmonies(passage: Passage) -> Iterator[Written]:
    """Chords and degrees, some with a small figure above or below the line."""
    rng = passage.rng
    names = pick(rng, (CHORDS, DEGREES))

    def chord() -> Array:
        size = passage.size(0.9, 1.5)
        path = passage.hand.write(rng, pick(rng, names), size, quickly=True)
        if rng.random() < 0.5:
            return path
        figure = passage.hand.write(rng, pick(rng, FIGURES), size * rng.uniform(0.55, 0.9))
        shift = (path[:, 0].max() + rng.uniform(0, 0.3) * size, pick(rng, (-0.6, 0, 0.35)) * size)
        return np.concatenate([path, figure + shift])

    return _at_each_note(replace(passage, notes=passage.notes[:: rng.integers(2, 5)]), "text", chord)


def counting(passage: Passage) -> Iterator[Written]:
    """The beats of a bar, each with its offbeat."""
    rng = passage.rng
    offbeat = pick(rng, OFFBEATS)
    beats = cycle("1234"[: rng.integers(2, 5)])

    def beat() -> Array:
        return passage.hand.write(rng, next(beats) + offbeat, passage.size(0.7, 1.1), quickly=True)

    return _at_each_note(replace(passage, notes=passage.notes[::2]), "text", beat)


def beat_strokes(passage: Passage) -> Iterator[Written]:
    """Short upright strokes that count the beats."""
    length = log_uniform(passage.rng, 1.2, 5)

    def stroke() -> Array:
        return dense(np.array([(0, 0), (passage.rng.normal(0, 0.1), length * passage.rng.uniform(0.8, 1.2))]))

    return _at_each_note(passage, "brackets", stroke)


def bar_number(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    number = str(rng.integers(10, pick(rng, (60, 100, 300))))
    wide_apart = replace(passage.hand, letter_gap=log_uniform(rng, 0.1, 0.55))
    yield passage.put_beside("bar number", wide_apart.write(rng, number, passage.size(0.9, 1.8)), rng.random() < 0.7)


def _ring(rng: Rng, wide: float, high: float) -> Array:
    """About (0, 0), with these radii. Its ends overlap or fail to meet."""
    angle = rng.uniform(0, 2 * np.pi) + np.linspace(0, rng.uniform(5.6, 7.8), 10)
    return curve(np.c_[wide * np.cos(angle), high * np.sin(angle)] * rng.normal(1, 0.06, (10, 1)))


def ringed_number(passage: Passage) -> Iterator[Written]:
    """A number or a letter in a ring or a box, which is part of the mark."""
    rng = passage.rng
    digits = [str(digit) for digit in (rng.integers(1, 10), rng.integers(1, 10))]
    inside = pick(rng, (*digits, str(rng.integers(10, 60)), pick(rng, "ABCD")))
    path = passage.hand.write(rng, inside, passage.size(0.9, 1.6))
    path = path - (path.min(axis=0) + path.max(axis=0)) / 2
    wide, high = np.maximum(np.ptp(path, axis=0), 0.7 * np.ptp(path[:, 1])) * rng.uniform(0.7, 1.1, 2) + 0.2
    box = np.array([(-wide, -high), (wide, -high), (wide, high), (-wide, high), (-wide, -high)])
    frame = _ring(rng, wide, high) if rng.random() < 0.8 else dense(box + rng.normal(0, 0.12, box.shape))
    yield passage.put_beside("bar number" if inside.isdecimal() else "text", np.r_[path, frame], rng.random() < 0.7)


def _hairpin(rng: Rng, length: float) -> Array:
    """Its arms often fail to meet, or cross."""
    opening = rng.uniform(0.4, 1.0) * length**0.3
    miss = pick(rng, (0, 0, rng.uniform(-0.2, 0.5)))
    arms = []
    for side in (-1, 1):
        knots = [
            (0, side * miss),
            (length / 2, side * (opening + miss) / 2),
            (length * rng.uniform(0.75, 1.1), side * opening),
        ]
        arms.append(curve(knots + rng.normal(0, [[0.1], [0.2], [0.2]], (3, 2))))
    return np.concatenate(arms) * (pick(rng, (-1, 1)), 1)


def dynamics(passage: Passage) -> Iterator[Written]:
    """Dynamics and hairpins, one after another under the staff."""
    rng = passage.rng
    x = passage.notes[0, 0]
    y = passage.beside_the_staff(rng.random() < 0.15) + rng.uniform(-2, 1.5)
    is_hairpin = rng.random() < 0.45
    for _ in range(pick(rng, (1, 1, 2, 3))):
        if is_hairpin:
            written = passage.put("crescendo", _hairpin(rng, log_uniform(rng, 3.5, 26)), (x, y), LEFT)
        else:
            letters = passage.hand.write(rng, pick(rng, DYNAMICS), passage.size(1, 2.6), quickly=True)
            written = passage.put("dynamic", letters, (x, y), LEFT)
        yield written
        x = written.path[:, 0].max() + rng.uniform(0.5, 3)
        is_hairpin = rng.random() < (0.3 if is_hairpin else 0.9)


def _scrawled_words(rng: Rng, size: float, count: int) -> Array:
    scrawls = []
    left = 0.0
    for _ in range(count):
        scrawl = signs.joined_up_scrawl(rng, 0.7 * size)
        scrawls.append(scrawl + np.array([left - scrawl[:, 0].min(), -0.3 * size]))
        left = scrawls[-1][:, 0].max() + size * rng.uniform(0.4, 1.3)
    return np.concatenate(scrawls)


def _words(passage: Passage, size: float, count: int) -> Array:
    rng = passage.rng
    if rng.random() < ILLEGIBLE:
        return _scrawled_words(rng, size, count)
    words = " ".join(pick(rng, WORDS if rng.random() < (0.7 if count < 3 else 0.2) else PROSE) for _ in range(count))
    words = pick(rng, (words, words, words, words.capitalize(), words.upper(), f"({words})"))
    return passage.hand.write(rng, words, size)


def words(passage: Passage) -> Iterator[Written]:
    """A word or a phrase, perhaps over several lines, or with a line or an arrow after it."""
    rng = passage.rng
    size = passage.size(0.8, 1.8)
    lines = pick(rng, (1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4))
    path = _words(passage, size, pick(rng, (1, 1, 2, 2, 3, 4, 5) if lines == 1 else (1, 1, 2, 3)))
    spacing = size * rng.uniform(1.4, 2.5)
    for line in range(1, lines):
        below = _words(passage, size, pick(rng, (1, 1, 2, 3)))
        path = np.r_[path, below + np.array([rng.normal(0, 0.7 * size), line * spacing])]
    written = replace(passage.put_beside("text", path, rng.random() < 0.6), lines=lines)
    yield written
    x0 = written.path[:, 0].min()
    x1, y1 = written.path.max(axis=0)
    if rng.random() < 0.08:
        under_it = _line(rng, x1 - x0)
        yield passage.put("underline", under_it, (x0, y1 + rng.uniform(-0.6, 0.8)), TOP_LEFT)
    elif rng.random() < 0.08:
        after_it = _line(rng, log_uniform(rng, 4, 16))
        yield passage.put("underline", after_it, (x1 + rng.uniform(0.5, 2), y1 - size / 2), TOP_LEFT)


def slurs(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    up = pick(rng, (-1, -1, 1))
    lift = (0, up * rng.uniform(0.7, 3))
    first = 0
    while (last := first + pick(rng, (1, 1, 2, 3, 5, 7))) < len(passage.notes):
        start, end = passage.notes[[first, last]] + lift
        rise = (0, up * rng.uniform(0.25, 0.7) * (end[0] - start[0]) ** 0.5)
        shoulders = [start + (end - start) * share + rise for share in (rng.uniform(0.2, 0.4), rng.uniform(0.6, 0.85))]
        yield Written("slur", unsteady(rng, curve(np.array([start, *shoulders, end]))))
        first = last + 1


def _line(rng: Rng, length: float, wavy: float = 0.15, crookedness: float = 0.025) -> Array:
    """Level. It is `wavy` by this chance, and strays by up to `crookedness` times its length."""
    path = curve(np.c_[np.linspace(0, length, 4), rng.normal(0, log_uniform(rng, 0.004, crookedness) * length, 4)])
    if rng.random() < wavy:
        path[:, 1] += rng.uniform(0.2, 0.6) * np.sin(path[:, 0] * rng.uniform(2, 5))
    return path


def lines(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    if rng.random() < 0.3:
        yield passage.put_beside("underline", _line(rng, log_uniform(rng, 2, 24)), rng.random() < 0.4)
        return
    path = signs.line(rng, passage.hand.font)
    if rng.random() < 0.2:  # A round bracket.
        height = log_uniform(rng, 2, 12)
        bulge = pick(rng, (-1, 1)) * rng.uniform(0.1, 0.25) * height
        path = curve(np.array([(0, 0), (bulge, height / 2), (0, height)]))
    width, height = np.ptp(path, axis=0)
    is_level = height < 0.12 * width and height < 1
    yield passage.put("underline" if is_level else "brackets", path, passage.notes[0] + rng.normal(0, 2, 2), LEFT)


def circles(passage: Passage) -> Iterator[Written]:
    """Round printed notes or signs."""
    rng = passage.rng
    high = log_uniform(rng, 0.8, 4.5)
    ring = _ring(rng, high * log_uniform(rng, 0.7, 3), high)
    yield passage.put("circle", ring, passage.notes[0] + (0, pick(rng, (0, 0, -3, 4))), MIDDLE)


def accidental(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    sign = signs.draw(rng, pick(rng, SCRAWLS[pick(rng, "#bn")]), passage.size(1, 1.7))
    yield passage.put("accidental", sign, passage.notes[0] + pick(rng, ((-1.5, 0), (0, -3.5))), MIDDLE)


def cues(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    size = passage.size(0.9, 2.2)
    roll = rng.random()
    if roll < 0.2:
        yield passage.put_beside("breath mark", signs.draw(rng, pick(rng, BREATH_MARKS), size), True)
    elif roll < 0.8 or not passage.strokes.signs:
        yield passage.put_beside("cue", signs.draw(rng, pick(rng, CUES), size), rng.random() < 0.7)
    else:
        yield passage.put_beside("cue", traced(pick(rng, passage.strokes.signs), 0, 1.3 * size), rng.random() < 0.7)


def deletion(passage: Passage) -> Iterator[Written]:
    yield passage.put("deletion", signs.deletion(passage.rng, passage.hand.font), passage.notes[0], LEFT)


def correction(rng: Rng, middle: Array, sides: Array) -> Written:
    """What becomes of a small printed sign, such as a fingering: a ring, a stroke through it, or a digit over it."""
    wide, high = sides / 2
    ring = _ring(rng, wide + rng.uniform(0.3, 0.9), high + rng.uniform(0.3, 0.9))
    stroke = signs.turn(_line(rng, 2 * max(wide, high) + rng.uniform(0.5, 1.5), wavy=0), rng.uniform(-1.1, 0.3))
    digit = signs.draw(rng, pick(rng, SCRAWLS[pick(rng, "12345")]), 2 * high + rng.uniform(0.3, 1))
    kind, path = pick(rng, (("circle", ring), ("deletion", stroke), ("fingering", digit)))
    return Written(kind, path - (path.min(axis=0) + path.max(axis=0)) / 2 + rng.normal(middle, 0.15))


HABITS: dict[Callable[[Passage], Iterator[Written]], float] = {
    fingerings: 0.15,
    bowings: 0.07,
    note_names: 0.02,
    harmonies: 0.035,
    counting: 0.015,
    articulations: 0.02,
    staccato: 0.08,
    dividers: 0.035,
    beat_strokes: 0.015,
    bar_number: 0.05,
    ringed_number: 0.025,
    dynamics: 0.1,
    words: 0.15,
    slurs: 0.05,
    lines: 0.05,
    circles: 0.05,
    accidental: 0.025,
    cues: 0.05,
    deletion: 0.01,
}
"""How often each is written, over all musicians."""
ONE_SIDEDNESS = 8
"""The concentration of a Dirichlet draw: the lower, the more a musician keeps to a few habits."""


def annotate(rng: Rng, strokes: PenStrokes, staves: list[tuple[float, Array]], passages: int) -> Iterator[Written]:
    """What one musician writes at so many places. Each of `staves` is its top and its noteheads (n, 2)."""
    hand = Hand.invented(rng, strokes)
    habits = list(HABITS)
    shares = rng.dirichlet(ONE_SIDEDNESS * np.array(list(HABITS.values())))
    for _ in range(passages):
        top, notes = pick(rng, staves)
        first = int(rng.integers(len(notes)))
        passage = Passage(rng, hand, strokes, top, notes[first : first + int(rng.integers(1, 10))])
        yield from habits[rng.choice(len(habits), p=shares)](passage)
