"""A set of symbols with known classes, and its split for an experiment."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError

FEWEST = 3
"""Symbols of a class, or writers: one for each part of a split."""


@dataclass(frozen=True, eq=False)
class Symbols:
    glyphs: Array
    """uint8 (symbols, side, side)."""
    y: Array
    """The index of each symbol's class."""
    classes: list[str]
    writers: list[str] | None
    """Of each symbol, if the set tells."""


class Split(NamedTuple):
    train: Array
    validation: Array
    test: Array


def _in_tenths(rng: np.random.Generator, items: Array) -> Split:
    tenth = max(round(len(items) / 10), 1)
    shuffled = rng.permutation(items)
    return Split(train=shuffled[: -2 * tenth], validation=shuffled[-2 * tenth : -tenth], test=shuffled[-tenth:])


def _split_writers(rng: np.random.Generator, writers: list[str]) -> Split:
    distinct = np.unique(writers)
    if len(distinct) < FEWEST:
        raise ReviewError(f"A split by writer needs HOMUS stroke files, in the folders of at least {FEWEST} writers.")
    rows = [np.flatnonzero(np.isin(writers, some)) for some in _in_tenths(rng, distinct)]
    return Split(*rows)


def split(symbols: Symbols, by_writer: bool) -> Split:
    """The rows of each part: 80, 10 and 10 % of each class, or of the writers."""
    rng = np.random.default_rng(0)
    if by_writer:
        return _split_writers(rng, symbols.writers or [])
    by_class = [_in_tenths(rng, np.flatnonzero(symbols.y == index)) for index in range(len(symbols.classes))]
    return Split(
        train=np.concatenate([rows.train for rows in by_class]),
        validation=np.concatenate([rows.validation for rows in by_class]),
        test=np.concatenate([rows.test for rows in by_class]),
    )
