"""Unmarked print to write on, and the simulated tiles that the network learns from."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.simulator import engraver
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick
from faam_review.learning.simulator.page import simulate
from faam_review.vision.page.paper import WORKING_SPACE, darkness, flatten, print_depth, rescale
from faam_review.vision.page.staves import staff_space, usual_space

TILE = 320
STORED_SPACE = 14.0


@dataclass(frozen=True)
class Print:
    """An unmarked page at `STORED_SPACE`."""

    image: Image
    depth: float
    bitonal: bool


def versions(rng: Rng, page: Image, space: float) -> list[Print]:
    """A BGR page as it is, and as a bitonal scanner would have it, thresholded at its own resolution."""
    image = rescale(page, STORED_SPACE / space)
    fine = max(space, 20.0)
    grey = flatten(rescale(cv2.cvtColor(page, cv2.COLOR_BGR2GRAY), fine / space), fine)
    depth = print_depth(flatten(image, STORED_SPACE))
    dark: Array = cv2.GaussianBlur(1 - grey / np.float32(255), (0, 0), rng.uniform(0.6, 1.3)) / depth
    dark *= 1 + rng.uniform(0.05, 0.2) * field(rng, dark.shape, 2.5) + 0.08 * field(rng, dark.shape, 15 * fine)
    two_tone = rescale(np.where(dark > rng.uniform(0.3, 0.58), 0, 255).astype(np.uint8), STORED_SPACE / fine)
    return [Print(image, depth, False), Print(cv2.cvtColor(two_tone, cv2.COLOR_GRAY2BGR), 1.0, True)]


def _cut(rng: Rng, image: Image, centre: Array | None = None) -> Image:
    if centre is None:
        centre = rng.uniform(0.06, 0.94, 2) * image.shape[1::-1]
    zoom = WORKING_SPACE / STORED_SPACE * log_uniform(rng, 0.82, 1.22)
    warp: Array = cv2.getRotationMatrix2D(centre.tolist(), rng.normal(0, 1.3), zoom)
    warp[:, 2] += TILE / 2 - centre
    return cv2.warpAffine(image, warp, (TILE, TILE), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def tiles(rng: Rng, prints: Sequence[Print], hard: Sequence[tuple[int, int, int]]) -> Iterator[tuple[Array, Array]]:
    """Endless (darkness, truth). A quarter lie round `hard`: (print, x, y) that the network took for handwriting."""
    while True:
        if hard and rng.random() < 0.25:
            index, x, y = pick(rng, hard)
            source, centre = prints[index], rng.normal((x, y), 50)
        else:
            source, centre = pick(rng, prints), None
            if source.bitonal and rng.random() < 0.5:
                continue
        page = simulate(
            rng,
            _cut(rng, source.image, centre),
            WORKING_SPACE,
            marks=pick(rng, (0, 3, 5, 7, 9, 12)),
            furniture=pick(rng, (0, 1, 3, 5)),
            bitonal=source.bitonal,
            verso=_cut(rng, pick(rng, prints).image) if rng.random() < 0.2 else None,
        )
        depth = float(np.clip(source.depth * page.fading * rng.uniform(0.88, 1.08), 0.4, 1))
        yield darkness(flatten(page.image, WORKING_SPACE), depth), page.handwriting[None].astype(np.float32)


def gather(scans: Iterable[Image], engraved: int, seed: int) -> list[Print]:
    """Prints from unmarked BGR scans, and from `engraved` pages of random music.

    Scans that have paper of their own are the rarest and teach the most, so they count three times.
    """
    rng = np.random.default_rng(seed)
    prints = []
    for page in scans:
        grey = cv2.cvtColor(page, cv2.COLOR_BGR2GRAY)
        as_it_is, two_tone = versions(rng, page, staff_space(grey) or usual_space(grey.shape))
        prints += [as_it_is] * (3 if np.median(grey) < 250 else 1) + [two_tone]
    for _ in range(engraved):
        prints += versions(rng, cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR), engraver.SPACE)
    return prints
