"""What makes ink hard to tell from paper: worse than `simulator.ageing` does to a score.

Pages are float32 BGR, 0 to 1, and are changed in place. Lengths are in pixels, since the pages need have no staves.
The ranges are no measurements. They are wide, so that the network meets worse than it will be given.
"""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.learning.simulator.ageing import RUST, VERSO_INK, shade
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick

PAPER_REACH = 31
"""Wider than a stroke, so that the lightest tone within it is paper."""


def _blurred(density: Array, sigma: float) -> Array:
    return cv2.GaussianBlur(density, (0, 0), sigma)


def _clouds(rng: Rng, shape: tuple[int, ...], cell: float) -> Array:
    """Noise of about unit spread with detail at every smaller scale, whose outlines are ragged."""
    roughness = rng.uniform(0.15, 0.45)
    layers = (roughness**octave * field(rng, shape, max(cell / 3**octave, 1.5)) for octave in range(4))
    return np.asarray(sum(layers))


def _across(rng: Rng, shape: tuple[int, ...], place: float) -> Array:
    """How far each pixel lies beyond a line that is about parallel to a side, `place` of the way towards it."""
    height, width = shape[:2]
    angle = rng.integers(4) * np.pi / 2 + rng.normal(0, 0.03)
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    x = np.arange(width, dtype=np.float32) - width / 2
    y = np.arange(height, dtype=np.float32)[:, None] - height / 2
    return np.asarray(cos * x + sin * y - (place - 0.5) * (abs(cos) * width + abs(sin) * height))


def paper_of(page: Array) -> Array:
    reach = (PAPER_REACH, PAPER_REACH)
    return cv2.blur(cv2.dilate(cv2.blur(page, (5, 5)), np.ones(reach, np.uint8)), reach)


def fade(rng: Rng, page: Array, ink: Mask) -> None:
    """The ink grows pale in patches, as when a pen runs dry, while the paper keeps its grain."""
    patches = field(rng, page.shape, cell=log_uniform(rng, 15, 200))
    lost = np.clip(rng.uniform(0.05, 0.35) + 0.22 * patches, 0, 0.62)
    near_ink = _blurred(cv2.dilate(ink.view(np.uint8), np.ones((5, 5), np.uint8)).astype(np.float32), 1)
    page += (paper_of(page) - page) * (lost * near_ink)[..., None]


def halo(rng: Rng, page: Array, ink: Mask) -> None:
    """Iron gall creeps into the paper round its strokes."""
    creep = _blurred(ink.astype(np.float32), log_uniform(rng, 2, 7))
    patches = np.clip(0.7 + 0.5 * field(rng, page.shape, log_uniform(rng, 30, 200)), 0, 1.3)
    shade(page, creep * patches * rng.uniform(0.2, 0.6), RUST ** rng.uniform(0, 1))


def show_through(rng: Rng, page: Array, verso: Array, depth: float) -> None:
    """`verso` is the density of the other side's ink, about 1 in its strokes, and `depth` that of this side's.

    The darker it shows, the more it is blurred or mottled: else nothing could tell the two sides apart.
    """
    strength = rng.uniform(0.12, 0.75)
    ghost = _blurred(np.ascontiguousarray(verso[:, ::-1]), log_uniform(rng, 0.4 + strength, 2.6))
    if rng.random() < 0.5:  # It has soaked through, and spread along the fibres.
        fibres = 1 + rng.uniform(0.1, 0.45) * field(rng, page.shape, log_uniform(rng, 1.5, 6))
        ghost = np.tanh(rng.uniform(1, 2.2) * ghost * fibres)
    thinness = np.clip(0.9 + rng.uniform(0.05, 0.35) * _clouds(rng, page.shape, log_uniform(rng, 15, 150)), 0, 1.15)
    shade(page, ghost * thinness * (depth * strength), VERSO_INK ** rng.uniform(0, 2.5))


def stain(rng: Rng, page: Array) -> None:
    """Water, grease or mould, perhaps with a dark line where the damp stopped."""
    cell = log_uniform(rng, 25, 350)
    damp = (_clouds(rng, page.shape, cell) - rng.uniform(0.2, 1.9)) * cell
    soaked = np.clip(damp / log_uniform(rng, 3, 80), 0, 1)
    density = soaked * rng.uniform(0.1, 0.6) * (1 + 0.15 * _clouds(rng, page.shape, 30))
    if rng.random() < 0.5:
        density += soaked * np.exp(-np.abs(damp) / log_uniform(rng, 6, 40)) * rng.uniform(0.1, 0.5)
    shade(page, np.clip(density, 0, 0.72), RUST ** rng.uniform(0, 1.2))


def fibres(rng: Rng, page: Array) -> None:
    """Coarse paper, parchment or papyrus: streaks both ways, and grain."""
    height, width = page.shape[:2]
    light = 1 + log_uniform(rng, 0.01, 0.06) * _clouds(rng, page.shape, log_uniform(rng, 2, 30))
    for is_level in (True, False):
        along, across = log_uniform(rng, 10, 150), log_uniform(rng, 1.5, 7)
        rows, columns = (across, along) if is_level else (along, across)
        coarse = rng.standard_normal((int(height / rows) + 2, int(width / columns) + 2), np.float32)
        light += log_uniform(rng, 0.005, 0.08) * cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)
    tint = rng.uniform(0.55, 1) * RUST[::-1] ** rng.uniform(0, 0.6)
    page *= cv2.merge([light * float(share) for share in tint])


def crease(rng: Rng, page: Array) -> None:
    """A fold or the edge of a piece of tape: a line with a shadow on one side."""
    beyond = _across(rng, page.shape, rng.uniform(0.2, 0.8))
    beyond += log_uniform(rng, 0.3, 4) * _clouds(rng, page.shape, 80)
    line = np.exp(-np.abs(beyond) / log_uniform(rng, 0.8, 5)) * (1 + 0.4 * field(rng, page.shape, 25))
    shadow = np.clip(beyond, 0, 1) * np.exp(-np.abs(beyond) / log_uniform(rng, 5, 200))
    shade(page, line * rng.uniform(0.05, 0.45) + shadow * rng.uniform(0, 0.3), RUST ** rng.uniform(0, 0.6))


def _cover(page: Array, ink: Mask, share: Array, tones: Array) -> None:
    page += (tones - page) * share[..., None]
    ink &= share < 0.5


def _bed(rng: Rng, shape: tuple[int, ...]) -> Array:
    """What a leaf lies on: mostly black, else a cover or a white sheet."""
    tone = pick(rng, (rng.uniform(0, 0.1), rng.uniform(0.05, 0.25), rng.uniform(0.05, 0.5), rng.uniform(0.6, 1)))
    cloth = 1 + log_uniform(rng, 0.01, 0.15) * _clouds(rng, shape, log_uniform(rng, 2, 40))
    return cv2.merge([cloth * float(tone * share) for share in RUST[::-1] ** rng.uniform(-0.1, 0.6)])


def border(rng: Rng, page: Array, ink: Mask) -> None:
    """The leaf ends: at the leaves beneath it and the scanner's bed, or in the shadow of the binding.

    What lay beyond is taken out of `ink`.
    """
    beyond = _across(rng, page.shape, rng.uniform(0.65, 0.98))
    beyond += log_uniform(rng, 0.3, 10) * _clouds(rng, page.shape, log_uniform(rng, 30, 200))
    margin = np.clip((beyond + rng.uniform(0, 40)) / 3, 0, 1)
    bare = np.median(page[::8, ::8], axis=(0, 1)) * (1 + 0.015 * field(rng, page.shape, 3))[..., None]
    _cover(page, ink, margin, bare)
    grime = np.exp(-np.abs(beyond) / log_uniform(rng, 3, 70)) * (1 + 0.25 * _clouds(rng, page.shape, 20))
    shade(page, np.clip(grime * rng.uniform(-0.3, 0.7), 0, 0.9), RUST ** rng.uniform(0, 0.7))
    offset = 0.0
    for _ in range(pick(rng, (0, 0, 1, 1, 3, 6))):
        wavy = beyond - offset + field(rng, page.shape, 90)
        edge = np.clip(1.3 - np.abs(wavy) / log_uniform(rng, 1, 7), 0, 1)
        strength = np.clip(rng.uniform(0.2, 0.9) + 0.15 * field(rng, page.shape, 40), 0, 0.95)
        shade(page, edge * strength, RUST ** rng.uniform(0, 0.4))
        offset += log_uniform(rng, 3, 18)
    if rng.random() < 0.8:
        _cover(page, ink, np.clip((beyond - offset) / log_uniform(rng, 1, 8), 0, 1), _bed(rng, page.shape))


def holes(rng: Rng, page: Array, ink: Mask) -> None:
    """Parts of the leaf are lost, and a light backing shows behind their shadows. They are taken out of `ink`."""
    cell = log_uniform(rng, 30, 200)
    inside = (_clouds(rng, page.shape, cell) - rng.uniform(0.9, 1.8)) * cell / 2
    shadow = 1 - rng.uniform(0, 0.6) * np.exp(-np.abs(inside) / log_uniform(rng, 1.5, 6))
    _cover(page, ink, np.clip(inside, 0, 1), (shadow * rng.uniform(0.7, 1))[..., None])
