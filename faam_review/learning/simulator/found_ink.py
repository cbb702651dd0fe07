"""Simulated handwriting as the separator and the SVM hand it on: broken here and there, and with bits of print."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.hand import PenStrokes
from faam_review.learning.simulator.look_alikes import printed_thing
from faam_review.learning.simulator.musician import annotate
from faam_review.learning.simulator.passage import STAFF_HEIGHT, Written
from faam_review.learning.simulator.pens import Pen, choose_pen, stroke

WIDTH = 70
"""Staff spaces of music on a line."""
MARGIN = 14
"""Staff spaces round the staves."""
STAVES = 2
PASSAGES = (6, 42)
"""How many places on them are written at."""
TOUCHING = 0.35
ACROSS = 0.06
"""The chances that a mark is written though it touches another, and though it lies right across one."""
CROWDED = 0.25
"""A mark lies across others if their ink in its box is more than this share of its own."""
BITONAL = 0.25
"""The share of pages."""
SECOND_PEN = 0.15
"""The share of a page's marks."""
HIDDEN_BY_NOTES = 0.5
"""The share of pages on which strokes are lost where they cross noteheads and beams."""
NOTEHEAD = (0.7, 0.55)
STEM = 3.3
BEAMS = (0.5, 1.3)
"""Staff spaces: a notehead's radii, a stem's length, and the thickness of one beam and of two."""
LINES = ("brackets", "slur", "circle", "underline", "crescendo", "deletion")
"""The kinds that run across notes. Other marks are written beside them."""
NO_MARK = -1
NOT_INK = -2


@dataclass(frozen=True, eq=False)
class FoundInk:
    owner: Array
    """For each pixel the number of its mark, `NO_MARK` for print that was taken for handwriting, or `NOT_INK`."""
    kinds: list[tuple[str, ...]]
    """For each mark, the kinds that it may be called."""
    space: float


def _staves(rng: Rng) -> list[tuple[float, Array]]:
    """Each staff's top and its noteheads."""
    staves = []
    spacing = log_uniform(rng, 1.7, 5)
    distance = rng.uniform(9, 15)
    for number in range(STAVES):
        top = MARGIN + number * distance
        x = MARGIN + np.cumsum(spacing * rng.choice([1, 1, 1, 1.4, 2], int(WIDTH / spacing)))
        steps = np.clip(np.cumsum(rng.integers(-2, 3, len(x))) + rng.integers(0, 9), -4, 12)
        staves.append((top, np.c_[x, top + steps / 2][x < MARGIN + WIDTH]))
    return staves


def _ink_of(rng: Rng, pen: Pen, written: Written, space: float, bitonal: bool) -> Mask:
    density, cover = stroke(rng, pen, written.path - written.path.min(axis=0), space, bitonal)
    ink = density > (0.4 if bitonal else pen.strength * rng.uniform(0.2, 0.5))
    if bitonal and rng.random() < 0.3:  # Faint pencil, of which the scanner has left only dots.
        ink &= field(rng, ink.shape, space * rng.uniform(0.08, 0.2)) > rng.uniform(-0.3, 0.6)
    if rng.random() < 0.3:  # Stretches that were too faint, or were taken for print.
        ink &= field(rng, ink.shape, space * log_uniform(rng, 0.7, 3)) < rng.uniform(0.8, 1.8)
    if not bitonal and rng.random() < 0.25:  # The binarizer takes in the blur round a stroke.
        ink = cv2.dilate(ink.view(np.uint8), np.ones((2, 2), np.uint8)) > 0
    return ink if ink.sum() > 0.15 * cover.sum() else cover


def _cross_staves(rng: Rng, owner: Array, tops: list[float], space: float) -> None:
    """Where a stroke crosses a staff line, it is cut or takes a stub of the line along."""
    cuts = pick(rng, (0, 0, 0.3, 0.8))
    stubs = pick(rng, (0, 0.2, 0.6))
    thickness = max(round(space * rng.uniform(0.1, 0.25)), 1)
    for line in (top + step for top in tops for step in range(STAFF_HEIGHT + 1)):
        band = owner[round(line * space) :][:thickness]
        chance = np.repeat(rng.random(band.shape[1] // 40 + 1), 40)[: band.shape[1]]
        reach = np.ones((1, int(space * rng.uniform(0.3, 1)) | 1), np.uint8)
        widened = cv2.dilate(band, reach)
        band[:, chance > 1 - stubs] = np.where(band == NOT_INK, widened, band)[:, chance > 1 - stubs]
        band[:, chance < cuts] = NOT_INK


def _hide_under_notes(rng: Rng, owner: Array, notes: Array, space: float, kinds: list[tuple[str, ...]]) -> None:
    hidden = np.zeros(owner.shape, np.uint8)
    for x, y in np.rint(notes * space).astype(int).tolist():
        cv2.ellipse(hidden, (x, y), [round(radius * space) for radius in NOTEHEAD], 0, 0, 360, 1, cv2.FILLED)
    for group in np.split(notes, range(4, len(notes), 4)):
        start, end = np.rint((group[[0, -1]] + (0, pick(rng, (-STEM, STEM)))) * space).astype(int).tolist()
        cv2.line(hidden, start, end, 1, round(pick(rng, BEAMS) * space))
    lines = [mark for mark, (kind,) in enumerate(kinds) if kind in LINES]
    under = owner[hidden > 0]
    owner[hidden > 0] = np.where(np.isin(under, lines), NOT_INK, under)


def _add_print(rng: Rng, owner: Array, space: float) -> None:
    """Specks and scraps of print, most of them beside handwriting, where the separator errs most."""
    written = np.argwhere(owner[::4, ::4] >= 0) * 4
    for _ in range(pick(rng, (0, 1, 3, 8)) if len(written) else 0):
        scrap = printed_thing(rng, space, False) > 0.4
        if rng.random() < 0.75 and scrap.any():
            y, x = rng.choice(np.argwhere(scrap))
            half = round(space * log_uniform(rng, 0.15, 2.5))
            scrap = scrap[max(y - half, 0) : y + half, max(x - half, 0) : x + half]
        if not scrap.any():
            continue
        away = pick(rng, (0.2, 1.5, 8)) * space
        corner = rng.choice(written) - rng.choice(np.argwhere(scrap))
        y, x = np.maximum(corner + rng.normal(0, away, 2), 0).astype(int)
        place = owner[y:, x:][: scrap.shape[0], : scrap.shape[1]]
        place[scrap[: place.shape[0], : place.shape[1]] & (place == NOT_INK)] = NO_MARK


def _finds_room(rng: Rng, written: Written, ink: Mask, taken: Mask) -> bool:
    """A musician writes where there is room, and only now and then against or across another mark."""
    if written.kind != "circle" and taken.sum() > CROWDED * ink.sum():
        return rng.random() < ACROSS
    surroundings = cv2.dilate(ink.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
    return not taken[surroundings].any() or rng.random() < TOUCHING


def found_ink(rng: Rng, strokes: PenStrokes) -> FoundInk:
    """Two staves' worth of one musician's marks."""
    space = rng.uniform(12, 18)
    staves = _staves(rng)
    tops = [top for top, _ in staves]
    height = round((tops[-1] + STAFF_HEIGHT + MARGIN) * space)
    width = round((WIDTH + 3 * MARGIN) * space)
    owner = np.full((height, width), NOT_INK, np.int16)
    bitonal = rng.random() < BITONAL
    pens = [choose_pen(rng, bitonal) for _ in range(2)]
    kinds: list[tuple[str, ...]] = []
    for written in annotate(rng, strokes, staves, int(log_uniform(rng, *PASSAGES))):
        pen = pens[rng.random() < SECOND_PEN]
        if written.is_a_dot and bitonal:
            continue
        ink = _ink_of(rng, replace(pen, width=min(pen.width, written.broadest_tip)), written, space, bitonal)
        x, y = np.rint(written.path.min(axis=0) * space).astype(int)
        place = owner[max(y, 0) :, max(x, 0) :][: ink.shape[0], : ink.shape[1]]
        if place.shape != ink.shape or not ink.any():
            continue
        if _finds_room(rng, written, ink, place >= 0):
            place[ink] = len(kinds)
            kinds.append((written.kind,))
    if rng.random() < HIDDEN_BY_NOTES:
        for _, notes in staves:
            _hide_under_notes(rng, owner, notes, space, kinds)
    _cross_staves(rng, owner, tops, space)
    _add_print(rng, owner, space)
    return FoundInk(owner, kinds, space)
