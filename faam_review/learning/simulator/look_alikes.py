"""Printed things that look like handwriting, laid on in any tone so that tone alone tells nothing."""

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.simulator import fonts
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.pens import FINE
from faam_review.learning.simulator.signs import WORDS
from faam_review.vision.page.paper import rescale


def _type(rng: Rng) -> Array:
    roll, size = rng.random(), log_uniform(rng, 1.4, 2.8)
    if roll < 0.45:
        words = str(rng.integers(1, 6) if roll < 0.25 else rng.integers(200))
    elif roll < 0.55:
        words, size = pick(rng, "ABCDEFGHIKLMNOPV"), log_uniform(rng, 2, 4.5)
    else:
        words = " ".join(pick(rng, WORDS) for _ in range(rng.integers(1, 4)))
        if roll > 0.88:
            words, size = pick(rng, (words.upper(), words.title())), log_uniform(rng, 2, 7)
    cover = fonts.typeset(pick(rng, fonts.installed(fonts.TYPES)), words)
    x, y, w, h = cv2.boundingRect(cover)
    cover = np.pad(cover[y : y + h, x : x + w], 24)
    if roll < 0.55 and rng.random() < 0.25:  # A rehearsal mark or a string number.
        if rng.random() < 0.6:
            cv2.rectangle(cover, (10, 10), (w + 38, h + 38), 255, int(rng.integers(2, 6)))
        else:
            cv2.circle(cover, (w // 2 + 24, h // 2 + 24), min(w, h) // 2 + 21, 255, 3, cv2.LINE_AA)
    return rescale(cover, size * FINE / fonts.EM)


def _slur(rng: Rng) -> Array:
    length = log_uniform(rng, 2.5, 26) * FINE
    t = np.linspace(0, 1, 40)
    arch = 1 - np.abs(2 * t - 1) ** rng.uniform(2, 3.2)
    y = arch * pick(rng, (-1, 1)) * rng.uniform(0.2, 0.6) * (length * FINE) ** 0.5 + t * length * rng.normal(0, 0.15)
    swell = 0.4 + np.sin(np.pi * t) * rng.uniform(0.04, 0.12) * FINE
    outline = np.r_[np.c_[t * length, y - swell], np.c_[t * length, y + swell][::-1]]
    outline += 4 - outline.min(axis=0)
    cover = np.zeros((outline.max(axis=0)[::-1] + 5).astype(int), np.uint8)
    cv2.fillPoly(cover, [np.rint(outline * 16).astype(np.int32)], 255, cv2.LINE_AA, 4)
    return cover


def _rule(rng: Rng) -> Array:
    """A hairpin, an accent, a volta bracket or a dashed line."""
    w, h = int(log_uniform(rng, 1.3, 26) * FINE), int(rng.uniform(0.8, 1.6) * FINE)
    hairpin = [(w, 3), (3, h // 2 + 1), (w, h)]
    corners = pick(rng, (hairpin, hairpin, hairpin, [(3, h), (3, 3), (w, 3), (w, h)], [(3, 3), (w, 3)]))
    cover = np.zeros((h + 4, w + 4), np.uint8)
    cv2.polylines(cover, [np.array(corners, np.int32)], False, 255, pick(rng, (1, 2, 2, 3)), cv2.LINE_AA)
    if len(corners) == 2:
        cover[:, np.arange(w + 4) % FINE > rng.uniform(0.15, 0.7) * FINE] = 0
    return cover[:, :: pick(rng, (-1, 1))]


def printed_thing(rng: Rng, space: float, bitonal: bool) -> Array:
    """Ink density, 0 to 1, of some type, an engraved slur or a ruled line."""
    cover: Array = pick(rng, (_type, _type, _type, _slur, _rule))(rng).astype(np.float32) / 255
    cover = cv2.GaussianBlur(cover, (0, 0), rng.uniform(0.5, 1.2))
    cover = cover * (1 + rng.uniform(0, 0.22) * field(rng, cover.shape, rng.uniform(1.5, 4)))
    if bitonal:
        cover = (cover > rng.uniform(0.25, 0.6)).astype(np.float32)
    return np.clip(rescale(cover, space / FINE), 0, 1)
