"""Pencil, ink, crayon and highlighter: turn a path into the light that it takes from the page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick

FINE = 24
"""Pixels a staff space at which strokes are drawn, before they are scaled to the page."""
FRINGE = 5
"""Fine pixels round a stroke, for its soft edge and its swelling."""
VARIATION = (0.85, 1.15)
"""Times a pen's width or strength, from one mark to the next."""
SWELLING = 0.7
"""How much pressure widens a stroke, beside how much it darkens it."""
COVER_AT_RADIUS = 0.7
"""Of a stroke's soft edge, which therefore lies mostly outside its radius."""
BRIDGED = 11
"""Fine pixels. The true mask spans a gap of about this length that a bitonal scanner leaves in a stroke."""
SOAKED = 1.3
"""The strength of a felt tip or a tablet's stylus. Its stroke is as solid as print, and only its shape tells."""
TRUE_COVER = 0.3
"""Share of a pixel. With more of it under the pen, it is in the true mask."""

COLOURS = (
    (0.9, 0.92, 0.2),  # dark red
    (0.75, 0.8, 0.1),  # red
    (0.25, 0.7, 0.9),  # blue
    (0.45, 0.85, 0.95),  # dark blue
    (0.75, 0.35, 0.9),  # green
    (0.4, 0.9, 0.6),  # violet
    (0.95, 0.85, 0.65),  # brown
    (0.95, 0.55, 0.1),  # orange
)
"""The share of blue, green and red light that each takes."""
HIGHLIGHTS = (
    (0.9, 0.06, 0.03),  # yellow
    (0.15, 0.22, 0.8),  # blue
    (0.25, 0.6, 0.04),  # pink
    (0.7, 0.08, 0.55),  # green
    (0.85, 0.35, 0.03),  # orange
)


@dataclass(frozen=True)
class Pen:
    medium: str
    width: float
    """Staff spaces."""
    strength: float
    """The usual density of its strokes, 0 to 1."""
    grain: float
    """How much the paper's tooth varies the density, as a share of it."""
    unevenness: float
    """How much the hand's pressure does."""
    colour: Array
    """The share of blue, green and red light that it takes at full density."""

    @property
    def is_black(self) -> bool:
        return self.medium in ("ink", "felt tip")


Draw: TypeAlias = Callable[[Rng], float]


def _uniform(low: float, high: float) -> Draw:
    return lambda rng: rng.uniform(low, high)


def _log_uniform(low: float, high: float) -> Draw:
    return lambda rng: log_uniform(rng, low, high)


def _always(value: float) -> Draw:
    return lambda _: value


@dataclass(frozen=True)
class _Medium:
    """How the pens of one medium are drawn, and their share of all pens."""

    name: str
    share: float
    width: Draw
    strength: Draw
    grain: Draw
    unevenness: float
    palette: str = "grey"


MEDIA = (
    _Medium(
        "pencil",
        share=0.3,
        width=_log_uniform(0.07, 0.2),
        strength=_log_uniform(0.12, 0.8),
        grain=_uniform(0.08, 0.3),
        unevenness=0.25,
    ),
    _Medium(
        "soft pencil",
        share=0.21,
        width=_uniform(0.18, 0.48),
        strength=_uniform(0.18, 0.75),
        grain=_uniform(0.12, 0.45),
        unevenness=0.25,
    ),
    _Medium(
        "ink",
        share=0.1,
        width=_log_uniform(0.08, 0.36),
        strength=_uniform(0.75, 1),
        grain=_always(0.05),
        unevenness=0.08,
    ),
    _Medium(
        "felt tip",
        share=0.1,
        width=_log_uniform(0.09, 0.36),
        strength=_always(SOAKED),
        grain=_always(0),
        unevenness=0.02,
    ),
    _Medium(
        "coloured ink",
        share=0.11,
        width=_log_uniform(0.08, 0.4),
        strength=_uniform(0.55, 1),
        grain=_always(0.06),
        unevenness=0.12,
        palette="colour",
    ),
    _Medium(
        "crayon",
        share=0.12,
        width=_uniform(0.13, 0.55),
        strength=_uniform(0.3, 0.9),
        grain=_uniform(0.15, 0.5),
        unevenness=0.22,
        palette="colour",
    ),
    _Medium(
        "highlighter",
        share=0.06,
        width=_uniform(0.45, 1.4),
        strength=_uniform(0.5, 1),
        grain=_always(0.05),
        unevenness=0.12,
        palette="highlight",
    ),
)
BITONAL_MEDIA = (
    _Medium(
        "pencil",
        share=0.45,
        width=_log_uniform(0.08, 0.26),
        strength=_uniform(0.42, 0.95),
        grain=_uniform(0.15, 0.45),
        unevenness=0.22,
    ),
    _Medium(
        "ink",
        share=0.35,
        width=_log_uniform(0.09, 0.3),
        strength=_always(1.0),
        grain=_always(0.08),
        unevenness=0.08,
    ),
    _Medium(
        "felt tip",
        share=0.2,
        width=_log_uniform(0.09, 0.3),
        strength=_always(SOAKED),
        grain=_always(0),
        unevenness=0.02,
    ),
)
"""A bitonal scanner keeps no colour, and drops faint pencil altogether."""


def _choose_medium(rng: Rng, media: Sequence[_Medium]) -> _Medium:
    bounds = np.cumsum([medium.share for medium in media[:-1]])
    return media[int(np.searchsorted(bounds, rng.random()))]


def choose_pen(rng: Rng, bitonal: bool) -> Pen:
    """Any pen that would show on such a scan."""
    colours = {
        "grey": 1 + rng.normal(0, 0.035, 3),
        "colour": np.array(pick(rng, COLOURS)) + rng.normal(0, 0.07, 3),
        "highlight": np.array(pick(rng, HIGHLIGHTS)) + rng.normal(0, 0.04, 3),
    }
    medium = _choose_medium(rng, BITONAL_MEDIA if bitonal else MEDIA)
    return Pen(
        medium=medium.name,
        width=medium.width(rng),
        strength=medium.strength(rng),
        grain=medium.grain(rng),
        unevenness=medium.unevenness,
        colour=colours[medium.palette],
    )


def _distance_to(path: Array, margin: int) -> Array:
    """In fine pixels, on a canvas with `margin` of them round the path."""
    x, y = (np.rint(path * FINE).astype(int) + margin).T
    off_the_path = np.ones((y.max() + margin + 1, x.max() + margin + 1), np.uint8)
    off_the_path[y, x] = 0
    return cv2.distanceTransform(off_the_path, cv2.DIST_L2, 3)


def _fine_stroke(rng: Rng, pen: Pen, path: Array) -> tuple[Array, Array]:
    """The density, and how much of each pixel the pen has covered: both 0 to 1, at `FINE` pixels a staff space."""
    radius = pen.width * rng.uniform(*VARIATION) * FINE / 2
    distance = _distance_to(path, margin=int(radius) + FRINGE)

    pressure = field(rng, distance.shape, cell=FINE * rng.uniform(0.8, 3))
    pressed_radius = radius * (1 + SWELLING * pen.unevenness * pressure)
    edge_width = 1 + radius * pen.grain * 2
    cover = np.clip((pressed_radius - distance) / edge_width + COVER_AT_RADIUS, 0, 1)

    tooth = field(rng, distance.shape, cell=rng.uniform(1.3, 3.2))
    strength = pen.strength * rng.uniform(*VARIATION) * (1 + pen.unevenness * pressure)
    strength *= 1 + pen.grain * tooth
    return np.clip(cover * strength, 0, 1), cover


def stroke(rng: Rng, pen: Pen, path: Array, space: float, bitonal: bool) -> tuple[Array, Mask]:
    """Ink density (0 to 1) and the true mask, at `space` pixels a staff space.

    `path` is (n, 2) in staff spaces, with its box at the origin.
    Where a bitonal scanner drops a stretch of the stroke altogether, the mask drops it too.
    """
    density, cover = _fine_stroke(rng, pen, path)
    if bitonal:
        density = (density > 0.5).astype(np.float32)
        near_ink = cv2.dilate(density, np.ones((BRIDGED, BRIDGED), np.uint8))
        cover = np.maximum(cover * near_ink, density)
    else:
        density = cv2.GaussianBlur(density, (0, 0), sigmaX=rng.uniform(0.4, 1.3))
    height, width = density.shape
    size = (round(width * space / FINE), round(height * space / FINE))
    density = cv2.resize(density, size, interpolation=cv2.INTER_AREA)
    cover = cv2.resize(cover, size, interpolation=cv2.INTER_AREA)
    return density, cover > TRUE_COVER
