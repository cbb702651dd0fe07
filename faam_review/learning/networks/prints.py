"""Unmarked print for the simulator to write on."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.simulator import engraver
from faam_review.learning.simulator.chance import Rng, field
from faam_review.vision.page.paper import flatten, print_depth, rescale
from faam_review.vision.page.staves import staff_space, usual_space

STORED_SPACE = 14.0
"""Pixels a staff space: a little finer than the network sees, so that a tile can be enlarged."""
BITONAL_SPACE = 20.0
"""Pixels a staff space. Bitonal scanners seldom give fewer."""
WHITE_PAPER = 250
"""A scan whose median grey is lighter has lost its paper."""
COPIES_WITH_PAPER = 3
"""Scans that have paper of their own are the rarest and teach the most, so they count so many times."""

# A bitonal scanner, set by eye beside real scans. All but the lengths are shares of the print's darkness.
BLUR = (0.6, 1.3)
"""Pixels."""
GRAIN = (0.05, 0.2)
GRAIN_PIXELS = 2.5
UNEVEN_LIGHT = 0.08
LIGHT_SPACES = 15
THRESHOLD = (0.3, 0.58)


@dataclass(frozen=True, eq=False)
class Print:
    """An unmarked page at `STORED_SPACE`."""

    image: Image
    depth: float
    bitonal: bool


def _thresholded(rng: Rng, page: Image, space: float, depth: float) -> Image:
    """A BGR page as a bitonal scanner would have it, thresholded at its own resolution."""
    fine = max(space, BITONAL_SPACE)
    grey = flatten(rescale(cv2.cvtColor(page, cv2.COLOR_BGR2GRAY), fine / space), fine)
    dark: Array = cv2.GaussianBlur(1 - grey / np.float32(255), (0, 0), rng.uniform(*BLUR)) / depth
    grain = rng.uniform(*GRAIN) * field(rng, dark.shape, GRAIN_PIXELS)
    uneven_light = UNEVEN_LIGHT * field(rng, dark.shape, LIGHT_SPACES * fine)
    is_ink = dark * (1 + grain + uneven_light) > rng.uniform(*THRESHOLD)
    two_tone = np.where(is_ink, 0, 255).astype(np.uint8)
    return cv2.cvtColor(rescale(two_tone, STORED_SPACE / fine), cv2.COLOR_GRAY2BGR)


def _versions(rng: Rng, page: Image, space: float) -> list[Print]:
    image = rescale(page, STORED_SPACE / space)
    depth = print_depth(flatten(image, STORED_SPACE))
    grey = cv2.cvtColor(page, cv2.COLOR_BGR2GRAY)
    copies = COPIES_WITH_PAPER if np.median(grey) < WHITE_PAPER else 1
    return [Print(image, depth, False)] * copies + [Print(_thresholded(rng, page, space, depth), 1.0, True)]


def gather(scans: Iterable[Image], engraved: int, seed: int) -> list[Print]:
    """Prints from unmarked BGR scans, and from `engraved` pages of random music: each as it is, and bitonal."""
    rng = np.random.default_rng(seed)
    prints = []
    for page in scans:
        grey = cv2.cvtColor(page, cv2.COLOR_BGR2GRAY)
        prints += _versions(rng, page, staff_space(grey) or usual_space(grey.shape))
    for _ in range(engraved):
        prints += _versions(rng, cv2.cvtColor(engraver.engrave(rng), cv2.COLOR_GRAY2BGR), engraver.SPACE)
    return prints
