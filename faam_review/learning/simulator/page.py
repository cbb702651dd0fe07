"""Put print, handwriting, age and a scanner together."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator import ageing, fonts, signs
from faam_review.learning.simulator.chance import Rng, pick
from faam_review.learning.simulator.look_alikes import printed_thing
from faam_review.learning.simulator.pens import Pen, choose_pen, stroke


@dataclass(frozen=True)
class SimulatedMark:
    kind: str
    medium: str
    x: int
    y: int
    mask: Mask


@dataclass(frozen=True)
class SimulatedPage:
    image: Image
    handwriting: Mask
    marks: list[SimulatedMark]
    fading: float
    """The share of its darkness that the print has kept."""


def _place(rng: Rng, taken: Array, shape: tuple[int, ...], tries: int) -> tuple[slice, slice]:
    """The emptiest of a few random places; one try puts the mark anywhere, also over print."""
    h, w = min(shape[0], taken.shape[0]), min(shape[1], taken.shape[1])
    corners = rng.integers([taken.shape[0] - h + 1, taken.shape[1] - w + 1], size=(tries, 2))
    y, x = min(corners.tolist(), key=lambda c: taken[c[0] : c[0] + h, c[1] : c[1] + w].mean())
    return np.s_[y : y + h, x : x + w]


def simulate(
    rng: Rng,
    printed: Image,
    space: float,
    *,
    marks: int,
    furniture: int = 0,
    bitonal: bool = False,
    verso: Image | None = None,
    pens: Sequence[Pen] = (),
    blemishes: bool = True,
) -> SimulatedPage:
    """Write about `marks` marks on `printed`, a BGR page with `space` pixels a staff space.

    `furniture` is the number of printed look-alikes to add, and `verso` a page to show through.
    """
    page = printed * np.float32(1 / 255)
    paper = float(np.percentile(page[::8, ::8, 1], 80))
    taken = (page[..., 1] < 0.7 * paper).astype(np.float32)
    depth = 1 - float(np.percentile(page[::2, ::2, 1], 0.5)) / max(paper, 0.1)
    for _ in range(furniture):
        density = printed_thing(rng, space, bitonal)
        at = _place(rng, taken, density.shape, 4)
        density = density[: page[at].shape[0], : page[at].shape[1]]
        tone = 1 if bitonal else max(depth, 0.5) if rng.random() < 0.7 else rng.uniform(0.35, 0.8)
        ageing.shade(page[at], density * tone, np.ones(3))
        taken[at] += density
    fading = 1.0
    if not bitonal and paper > 0.93 and rng.random() < 0.8:
        fading = rng.uniform(0.55, 1)
        wear = 1 - np.abs(ageing.field(rng, page.shape, space * rng.uniform(0.12, 0.5))) * rng.uniform(0, 0.18)
        ink = cv2.merge([wear * float(min(k, 1)) for k in fading + rng.normal(0, 0.02, 3)])
        page = 1 - (1 - page) * ink
    handwriting = np.zeros(page.shape[:2], bool)
    written = []
    pens = pens or [choose_pen(rng, bitonal) for _ in range(3)]
    for _ in range(marks):
        pen = pick(rng, pens)
        kind, path = signs.invent(rng, pick(rng, fonts.installed(fonts.HANDS)))
        if pen.width > 0.3:  # Nobody writes small with a broad tip.
            path = path * min(pen.width / 0.3, 1.5)
        density, mask = stroke(rng, pen, path, space, bitonal)
        at = _place(rng, taken, mask.shape, pick(rng, (2, 4, 8) if bitonal else (1, 2, 5)))
        density, mask = (a[: page[at].shape[0], : page[at].shape[1]] for a in (density, mask))
        if density.sum() < 0.006 * space**2 * (4 if bitonal else 1) or not mask.any():
            continue
        ageing.shade(page[at], density, np.ones(3) if bitonal else pen.colour)
        handwriting[at] |= mask
        taken[at] += 0.5
        written.append(SimulatedMark(kind, pen.medium, at[1].start, at[0].start, mask))
    if verso is not None and not bitonal:
        ageing.show_through(rng, page, verso, space)
    if blemishes:
        ageing.blemish(rng, page, space, bitonal)
    if not bitonal and paper > 0.93 and rng.random() < 0.85:
        ageing.yellow(rng, page, space)
    return SimulatedPage(ageing.scan(rng, page, bitonal), handwriting, written, fading)
