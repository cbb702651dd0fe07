"""Vary the picture of a stroke as engravers, musicians and scanners do."""

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.learning.networks.barlines.lessons import HALF_WIDTH as WIDE
from faam_review.learning.networks.barlines.lessons import Lessons
from faam_review.learning.simulator.chance import Rng
from faam_review.vision.systems.bands import SPACE
from faam_review.vision.systems.judging import HALF_HEIGHT, HALF_WIDTH

SHAPE = (2 * HALF_HEIGHT + 1, 2 * WIDE + 1)
SEEN = (2 * HALF_WIDTH + 1, 2 * HALF_HEIGHT + 1)
"""Width and height."""
HALF_A_STAFF = 2 * SPACE
FINE = 4
"""Bits of a coordinate that lie after the point, for OpenCV's drawing."""

# How often each thing happens. The ranges below were set by eye, beside real scans.
BARLINES = 0.4
MADE_STEMS = 0.12
PENCIL_LINES = 0.06
CROWDED = 0.35
SCRIBBLED = 0.3
TRACED = 0.08
BLURRED = 0.5
BITONAL = 0.3


def _any(rng: Rng, pictures: Array) -> Array:
    return np.array(pictures[rng.integers(len(pictures))])


def _drawn(picture: Array, points: Array, tone: float, width: int) -> Array:
    stroke = np.zeros(SHAPE, np.uint8)
    cv2.polylines(stroke, [np.round(points * 2**FINE).astype(np.int32)], False, (tone,), width, cv2.LINE_AA, FINE)
    return cv2.max(picture, stroke)


def _with_a_notehead(rng: Rng, barline: Array) -> Array:
    """The hardest of stems: one that spans the staff exactly. Few pages have many."""
    size = rng.uniform(0.7, 1.1) * SPACE
    middle = (WIDE - 0.55 * size, HALF_HEIGHT + HALF_A_STAFF + rng.choice((-SPACE / 2, 0, 0, SPACE / 2)))
    head = (middle, (1.3 * size, 0.85 * size), -rng.uniform(15, 35))
    tone = float(barline[:, WIDE].max())
    return cv2.ellipse(barline, head, (tone,), int(rng.choice((-1, -1, 1, 2))), cv2.LINE_AA)


def _upright_in_pencil(rng: Rng, picture: Array, tone: float) -> Array:
    """No hand stops at both outer lines, or keeps quite straight."""
    top, bottom = rng.permutation([rng.uniform(-3, 20), rng.uniform(7, 20)])
    ys = np.linspace(-HALF_A_STAFF - top, HALF_A_STAFF + bottom, 8)
    xs = rng.normal(0, 0.8) + rng.normal(0, 0.04) * ys + rng.normal(0, 0.001) * ys**2
    return _drawn(picture, np.c_[WIDE + xs, HALF_HEIGHT + ys], tone, int(rng.integers(1, 4)))


def _scribbled(rng: Rng, picture: Array) -> Array:
    """Handwriting, or a slur."""
    steps = np.linspace(0, 1, 10)[:, None]
    start, bend, end = rng.uniform(-0.3, 1.3, (3, 2)) * SHAPE[::-1]
    curve = (1 - steps) ** 2 * start + 2 * steps * (1 - steps) * bend + steps**2 * end
    return _drawn(picture, curve, rng.uniform(60, 255), int(rng.integers(1, 3)))


def _crowded(rng: Rng, picture: Array, neighbour: Array) -> Array:
    """With other signs close by, which do not touch the stroke."""
    edge = WIDE + int(rng.integers(5, 11))
    start = int(rng.integers(WIDE - 14, WIDE - 4))
    picture[:, edge:] = np.maximum(picture[:, edge:], neighbour[:, start : start + SHAPE[1] - edge])
    return picture


def _scanned(rng: Rng, picture: Array) -> Array:
    zoom_x, zoom_y, lean = rng.uniform(0.75, 1.3), rng.normal(1, 0.015), rng.normal(0, 0.02)
    to_source = np.array([[zoom_x, lean, 0], [0, zoom_y, 0]])
    to_source[:, 2] = rng.normal((WIDE, HALF_HEIGHT), 0.6) - to_source[:, :2] @ (HALF_WIDTH, HALF_HEIGHT)
    warped = cv2.warpAffine(picture, to_source, SEEN, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    seen: Array = warped / np.float32(255)
    if rng.random() < BLURRED:
        seen = cv2.GaussianBlur(seen, (7, 7), rng.uniform(0.4, 1.3))
    if rng.random() < BITONAL:
        threshold = rng.uniform(0.25, 0.7) * min(np.median(seen[:, HALF_WIDTH]) + 0.15, 1)
        seen = np.clip(0.5 + 4 * (seen - threshold), 0, 1)
    return np.asarray(seen ** rng.uniform(0.75, 1.4) * rng.uniform(0.7, 1.2), np.float32)


def _stroke(rng: Rng, lessons: Lessons) -> tuple[Array, bool]:
    chance = rng.random()
    if chance < BARLINES:
        barline = _any(rng, lessons.barlines)
        if rng.random() < TRACED:
            barline = _upright_in_pencil(rng, barline, rng.uniform(0.2, 0.55) * np.median(barline[:, WIDE]))
        return barline, True
    if chance < BARLINES + MADE_STEMS:
        return _with_a_notehead(rng, _any(rng, lessons.barlines)), False
    if chance < BARLINES + MADE_STEMS + PENCIL_LINES:
        return _upright_in_pencil(rng, _any(rng, lessons.backgrounds), rng.uniform(60, 255)), False
    return _any(rng, lessons.others), False


def variant(rng: Rng, lessons: Lessons) -> tuple[Array, bool]:
    """A picture as the network takes it, and whether it is of a barline."""
    picture, is_barline = _stroke(rng, lessons)
    for _ in ("right", "left"):
        if rng.random() < CROWDED:
            picture = _crowded(rng, picture, _any(rng, lessons.others))
        picture = cv2.flip(picture, -1)
    if rng.random() < 1 / 2:
        picture = cv2.flip(picture, -1)  # Half a turn makes a stem that goes up of one that goes down.
    while rng.random() < SCRIBBLED:
        picture = _scribbled(rng, picture)
    return _scanned(rng, picture), is_barline
