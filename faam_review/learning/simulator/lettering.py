"""The numbers and words that a simulated musician writes.

Lengths are in staff spaces, and y points down.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import signs
from faam_review.learning.simulator.chance import Rng, log_uniform, pick
from faam_review.learning.simulator.hand import dense
from faam_review.learning.simulator.passage import TOP_LEFT, Passage, Written, at_each_note, level_line, ring
from faam_review.learning.simulator.repertoire import (
    CHORDS,
    DEGREES,
    FIGURES,
    NOTE_NAMES,
    OFFBEATS,
    PROSE,
    WORDS,
)

ILLEGIBLE = 0.12
"""The share of the lines of text."""
TURNED = 0.1
"""The share of phrases that run up or down a margin, or aslant."""
LISTED = 0.2
"""The share of notes of several lines that have a dash before each."""


def fingerings(passage: Passage) -> Iterator[Written]:
    def digit() -> Array:
        return passage.hand.write(passage.rng, pick(passage.rng, "111222333444550"), passage.size())

    return at_each_note(passage, "fingering", digit, pick(passage.rng, (0, 0, 0.2, 0.7)))


def note_names(passage: Passage) -> Iterator[Written]:
    def name() -> Array:
        return passage.hand.write(passage.rng, pick(passage.rng, NOTE_NAMES), passage.size(0.9, 1.5), quickly=True)

    return at_each_note(passage, "text", name)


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

    return at_each_note(replace(passage, notes=passage.notes[:: rng.integers(2, 5)]), "text", chord)


def counting(passage: Passage) -> Iterator[Written]:
    """The beats of a bar, each with its offbeat."""
    rng = passage.rng
    offbeat = pick(rng, OFFBEATS)
    beats = cycle("1234"[: rng.integers(2, 5)])

    def beat() -> Array:
        return passage.hand.write(rng, next(beats) + offbeat, passage.size(0.7, 1.1), quickly=True)

    return at_each_note(replace(passage, notes=passage.notes[::2]), "text", beat)


def bar_number(passage: Passage) -> Iterator[Written]:
    rng = passage.rng
    number = str(rng.integers(10, pick(rng, (60, 100, 300))))
    wide_apart = replace(passage.hand, letter_gap=log_uniform(rng, 0.1, 0.55))
    yield passage.put_beside("bar number", wide_apart.write(rng, number, passage.size(0.9, 1.8)), rng.random() < 0.7)


def ringed_number(passage: Passage) -> Iterator[Written]:
    """A number or a letter in a ring or a box, which is part of the mark."""
    rng = passage.rng
    digits = [str(digit) for digit in (rng.integers(1, 10), rng.integers(1, 10))]
    inside = pick(rng, (*digits, str(rng.integers(10, 60)), pick(rng, "ABCD")))
    path = passage.hand.write(rng, inside, passage.size(0.9, 1.6))
    path = path - (path.min(axis=0) + path.max(axis=0)) / 2
    wide, high = np.maximum(np.ptp(path, axis=0), 0.7 * np.ptp(path[:, 1])) * rng.uniform(0.7, 1.1, 2) + 0.2
    box = np.array([(-wide, -high), (wide, -high), (wide, high), (-wide, high), (-wide, -high)])
    frame = ring(rng, wide, high) if rng.random() < 0.8 else dense(box + rng.normal(0, 0.12, box.shape))
    yield passage.put_beside("bar number" if inside.isdecimal() else "text", np.r_[path, frame], rng.random() < 0.7)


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
    is_a_list = rng.random() < LISTED
    for line in range(1, lines):
        below = _words(passage, size, pick(rng, (1, 1, 2, 3)))
        if is_a_list:
            below = np.r_[below, dense(np.array([(-1.3, -0.3), (-0.6, -0.3)]) * size)]
        path = np.r_[path, below + np.array([rng.normal(0, 0.7 * size), line * spacing])]
    written = passage.put_beside("text", path, rng.random() < 0.6)
    written = replace(written, line_height=np.ptp(written.path[:, 1]) / lines)
    if rng.random() < TURNED:
        middle = written.path.mean(axis=0)
        angle = pick(rng, (-np.pi / 2, -np.pi / 2, np.pi / 2, rng.uniform(-0.8, 0.5)))
        yield replace(written, path=signs.turn(written.path - middle, angle) + middle)
        return
    yield written
    x0 = written.path[:, 0].min()
    x1, y1 = written.path.max(axis=0)
    if rng.random() < 0.08:
        under_it = level_line(rng, x1 - x0)
        yield passage.put("underline", under_it, (x0, y1 + rng.uniform(-0.6, 0.8)), TOP_LEFT)
    elif rng.random() < 0.08:
        after_it = level_line(rng, log_uniform(rng, 4, 16))
        yield passage.put("underline", after_it, (x1 + rng.uniform(0.5, 2), y1 - size / 2), TOP_LEFT)
