"""Where a musician writes what: fingerings at the notes, dynamics under the staff, slurs from note to note.

Lengths are in staff spaces, and y points down.
"""

from collections.abc import Callable, Iterator

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import lettering, signs
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.hand import Hand, PenStrokes, dense, traced
from faam_review.learning.simulator.passage import (
    LEFT,
    MIDDLE,
    Passage,
    Written,
    at_each_note,
    level_line,
    ring,
)
from faam_review.learning.simulator.repertoire import (
    ARTICULATIONS,
    BOWS,
    BREATH_MARKS,
    CUES,
    DYNAMICS,
    SCRAWLS,
)
from faam_review.learning.simulator.signs import curve, unsteady


def bowings(passage: Passage) -> Iterator[Written]:
    return at_each_note(passage, "bowing", lambda: signs.draw(passage.rng, pick(passage.rng, BOWS), passage.size()))


def articulations(passage: Passage) -> Iterator[Written]:
    recipe = pick(passage.rng, ARTICULATIONS)
    return at_each_note(passage, "articulation", lambda: signs.draw(passage.rng, recipe, passage.size()))


def staccato(passage: Passage) -> Iterator[Written]:
    """Dots, each made by turning the pen on the spot. Some are oval, and some stay hollow."""
    rng = passage.rng
    radius = rng.uniform(0.1, 0.23)

    def dot() -> Array:
        outwards = np.linspace(pick(rng, (0, 0, 0.7)), 1, 80)
        angle = np.linspace(0, 3 * 2 * np.pi, len(outwards))
        radii = radius * rng.uniform(0.6, 1.3, 2)
        spiral = np.c_[np.cos(angle), np.sin(angle)] * outwards[:, None] * radii
        return signs.turn(spiral, rng.uniform(0, np.pi))

    return at_each_note(passage, "articulation", dot)


def dividers(passage: Passage) -> Iterator[Written]:
    """Upright lines through one staff or two, which part phrases or show what sounds together."""
    rng = passage.rng
    length = pick(rng, (rng.uniform(5, 10), rng.uniform(10, 22)))
    has_a_head = rng.random() < 0.2
    is_retraced = rng.random() < 0.3
    for x, _ in passage.notes[:: rng.integers(2, 8)]:
        path = level_line(rng, length * rng.uniform(0.85, 1.15), wavy=0, crookedness=0.012)[:, ::-1]
        if is_retraced:
            again = level_line(rng, length * rng.uniform(0.5, 1), wavy=0, crookedness=0.02)[:, ::-1]
            path = np.r_[path, again + np.array([rng.normal(0, 0.25), rng.uniform(0, 0.3) * length])]
        if has_a_head:
            path = np.r_[path, dense(path[0] + rng.normal([(-0.5, 1), (0, 0), (0.5, 1)], 0.1))]
        place = (x + rng.uniform(0.8, 2), passage.top - rng.uniform(0.3, 4))
        yield Written("cue" if has_a_head else "brackets", signs.turn(path, rng.normal(0, 0.035)) + place)


def beat_strokes(passage: Passage) -> Iterator[Written]:
    """Short upright strokes that count the beats."""
    length = log_uniform(passage.rng, 1.2, 5)

    def stroke() -> Array:
        return dense(np.array([(0, 0), (passage.rng.normal(0, 0.1), length * passage.rng.uniform(0.8, 1.2))]))

    return at_each_note(passage, "brackets", stroke)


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


def lines(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    if rng.random() < 0.3:
        yield passage.put_beside("underline", level_line(rng, log_uniform(rng, 2, 24)), rng.random() < 0.4)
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
    loop = ring(rng, high * log_uniform(rng, 0.7, 3), high)
    yield passage.put("circle", loop, passage.notes[0] + (0, pick(rng, (0, 0, -3, 4))), MIDDLE)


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
    loop = ring(rng, wide + rng.uniform(0.3, 0.9), high + rng.uniform(0.3, 0.9))
    stroke = signs.turn(level_line(rng, 2 * max(wide, high) + rng.uniform(0.5, 1.5), wavy=0), rng.uniform(-1.1, 0.3))
    digit = signs.draw(rng, pick(rng, SCRAWLS[pick(rng, "12345")]), 2 * high + rng.uniform(0.3, 1))
    kind, path = pick(rng, (("circle", loop), ("deletion", stroke), ("fingering", digit)))
    return Written(kind, path - (path.min(axis=0) + path.max(axis=0)) / 2 + rng.normal(middle, 0.15))


HABITS: dict[Callable[[Passage], Iterator[Written]], float] = {
    lettering.fingerings: 0.17,
    bowings: 0.07,
    lettering.note_names: 0.02,
    lettering.harmonies: 0.035,
    lettering.counting: 0.015,
    articulations: 0.02,
    staccato: 0.11,
    dividers: 0.035,
    beat_strokes: 0.015,
    lettering.bar_number: 0.05,
    lettering.ringed_number: 0.025,
    dynamics: 0.1,
    lettering.words: 0.15,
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
