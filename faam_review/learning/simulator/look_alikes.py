"""Printed things that look like handwriting, now and then pale or coloured so that tone alone does not decide.

They are drawn at `FINE` pixels a staff space, and sizes are in staff spaces.
"""

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import fonts
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.pens import FINE
from faam_review.learning.simulator.repertoire import WORDS
from faam_review.vision.page.paper import rescale

ROOM = 24
"""Pixels round a piece of type, for its frame."""
REHEARSAL_LETTERS = "ABCDEFGHIKLMNOPV"
WOBBLE = (0.02, 0.07)
WOBBLE_LENGTH = 0.8
"""Staff spaces by which irregular type is bent, and over which."""
SUBPIXEL_BITS = 4


def _set(rng: Rng, words: str) -> Array:
    cover = fonts.typeset(pick(rng, fonts.installed(fonts.TYPES)), words)
    x, y, width, height = cv2.boundingRect(cover)
    return np.pad(cover[y : y + height, x : x + width], ROOM)


def _irregular(rng: Rng, cover: Array) -> Array:
    rows, columns = np.indices(cover.shape, np.float32)
    reach = rng.uniform(*WOBBLE) * FINE
    across, down = (reach * field(rng, cover.shape, WOBBLE_LENGTH * FINE) for _ in range(2))
    slant = np.float32(rng.uniform(0, 0.25)) * (rows - len(cover) / 2)
    return cv2.remap(cover, columns + across + slant, rows + down, cv2.INTER_LINEAR)


def _at_size(cover: Array, size: float) -> Array:
    return rescale(cover, size * FINE / fonts.EM)


def _frame(rng: Rng, cover: Array) -> Array:
    height, width = cover.shape
    if rng.random() < 0.6:
        cv2.rectangle(cover, (10, 10), (width - 10, height - 10), 255, int(rng.integers(2, 6)))
    else:
        cv2.circle(cover, (width // 2, height // 2), min(width, height) // 2 - 3, 255, 3, cv2.LINE_AA)
    return cover


def _framed(rng: Rng) -> Array:
    """A rehearsal mark or a string number."""
    sign = pick(rng, (pick(rng, REHEARSAL_LETTERS), str(rng.integers(1, 10)), str(rng.integers(1, 200))))
    return _at_size(_frame(rng, _set(rng, sign)), log_uniform(rng, 1.4, 3.5))


def _number(rng: Rng) -> Array:
    """A fingering, a figure of a thorough bass or a bar number."""
    cover = _set(rng, str(rng.integers(1, pick(rng, (6, 10, 200)))))
    return _at_size(cover, log_uniform(rng, 1.4, 3))


def _letter(rng: Rng) -> Array:
    cover = _set(rng, pick(rng, REHEARSAL_LETTERS))
    return _at_size(cover, log_uniform(rng, 2, 4.5))


def _some_words(rng: Rng) -> str:
    return " ".join(pick(rng, WORDS) for _ in range(rng.integers(1, 4)))


def _direction(rng: Rng) -> Array:
    return _at_size(_set(rng, _some_words(rng)), log_uniform(rng, 1.4, 2.8))


def _title(rng: Rng) -> Array:
    """Large type, at times bold or hollow, as on a cover."""
    words = _some_words(rng)
    cover = _set(rng, pick(rng, (words.upper(), words.title())))
    cover = cv2.dilate(cover, np.ones((int(rng.integers(1, 6)),) * 2, np.uint8))
    if rng.random() < 0.2:
        cover = cv2.morphologyEx(cover, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return _at_size(cover, log_uniform(rng, 2, 12))


def _slur(rng: Rng) -> Array:
    length = log_uniform(rng, 2.5, 26) * FINE
    along = np.linspace(0, 1, 40)
    arch = 1 - np.abs(2 * along - 1) ** rng.uniform(2, 3.2)
    rise = pick(rng, (-1, 1)) * rng.uniform(0.2, 0.6) * (length * FINE) ** 0.5
    x = along * length
    y = arch * rise + x * rng.normal(0, 0.15)
    swell = 0.4 + np.sin(np.pi * along) * rng.uniform(0.04, 0.12) * FINE
    outline = np.r_[np.c_[x, y - swell], np.c_[x, y + swell][::-1]]
    outline += 4 - outline.min(axis=0)
    cover = np.zeros((outline.max(axis=0)[::-1] + 5).astype(int), np.uint8)
    points = np.rint(outline * 2**SUBPIXEL_BITS).astype(np.int32)
    cv2.fillPoly(cover, [points], 255, cv2.LINE_AA, SUBPIXEL_BITS)
    return cover


def _rule(rng: Rng) -> Array:
    """A hairpin, an accent, a volta or pedal bracket, or a dashed line."""
    right = int(log_uniform(rng, 1.3, 26) * FINE)
    bottom = int(rng.uniform(0.8, 1.6) * FINE)
    left = top = 3
    hairpin = [(right, top), (left, bottom // 2 + 1), (right, bottom)]
    volta = [(left, bottom), (left, top), (right, top), (right, bottom)]
    dashed = [(left, top), (right, top)]
    lean = int(rng.uniform(0, 0.4) * FINE)
    pedal = [(left, top), (left + lean, bottom), (right - lean, bottom), (right, top)]
    corners = pick(rng, (hairpin, hairpin, hairpin, volta, pedal, dashed))
    cover = np.zeros((bottom + 4, right + 4), np.uint8)
    cv2.polylines(cover, [np.array(corners, np.int32)], False, 255, pick(rng, (1, 2, 2, 3, 4)), cv2.LINE_AA)
    if corners is dashed:
        cover[:, np.arange(cover.shape[1]) % FINE > rng.uniform(0.15, 0.7) * FINE] = 0
    return cover[:, :: pick(rng, (-1, 1))]


THINGS = {_number: 0.25, _letter: 0.04, _framed: 0.08, _direction: 0.17, _title: 0.1, _slur: 0.18, _rule: 0.18}
"""How often each is printed."""
MAY_BE_IRREGULAR = (_number, _letter, _direction, _title)
"""Not what is framed: an unsteady ring round a number is a musician's."""


def printed_thing(rng: Rng, space: float, bitonal: bool, is_irregular: bool = False) -> Array:
    """Ink density, 0 to 1, of some type, an engraved slur or a ruled line."""
    thing = list(THINGS)[rng.choice(len(THINGS), p=list(THINGS.values()))]
    cover: Array = thing(rng).astype(np.float32) / 255
    if is_irregular and thing in MAY_BE_IRREGULAR:
        cover = _irregular(rng, cover)
    cover = cv2.GaussianBlur(cover, (0, 0), rng.uniform(0.5, 1.2))
    cover = cover * (1 + rng.uniform(0, 0.22) * field(rng, cover.shape, rng.uniform(1.5, 4)))
    if bitonal:
        cover = (cover > rng.uniform(0.25, 0.6)).astype(np.float32)
    return np.clip(rescale(cover, space / FINE), 0, 1)
