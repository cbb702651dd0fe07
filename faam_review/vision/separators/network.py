"""The shipped U-Net."""

from dataclasses import dataclass
from functools import cache, partial

from faam_review.core.arrays import Image
from faam_review.core.progress import Progress
from faam_review.shipped import resource
from faam_review.vision.accelerators import fastest
from faam_review.vision.onnx import Run, on_the_processor
from faam_review.vision.page.paper import darkness
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.scouting import scouted_likelihood

EXACT_WEIGHTS = resource("separator.onnx")
"""For accelerators, and to train on from."""
WEIGHTS = resource("separator-8bit.onnx")
"""The same, rounded, and without the logits for a tile's rim."""
SCOUT = resource("scout-8bit.onnx")


@cache
def _shipped_separator() -> Run:
    return fastest(EXACT_WEIGHTS, on_the_processor(WEIGHTS))


@dataclass(frozen=True)
class Network(Separator):
    name = "network"
    title = "Its look (the usual)"
    exact = False

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        planes = partial(darkness, depth=scan.depth)
        level = scouted_likelihood(on_the_processor(SCOUT), _shipped_separator(), scan.level_flat, planes, progress)
        return scan.turn.back(level)
