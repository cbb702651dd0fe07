"""The shipped U-Net."""

from dataclasses import dataclass

from faam_review.core.arrays import Image
from faam_review.core.progress import Progress
from faam_review.shipped import resource
from faam_review.vision.onnx import likelihood_of
from faam_review.vision.page.paper import darkness
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator

WEIGHTS = resource("separator.onnx")


@dataclass(frozen=True)
class Network(Separator):
    name = "network"
    title = "Network"
    exact = False

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        level = likelihood_of(WEIGHTS, scan.level_flat, lambda tile: darkness(tile, scan.depth), progress)
        return scan.turn.back(level)
