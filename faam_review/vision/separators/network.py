"""The shipped U-Net."""

from dataclasses import dataclass
from pathlib import Path

from faam_review.core.arrays import Image
from faam_review.core.progress import Progress, silent
from faam_review.shipped import resource
from faam_review.vision.onnx import likelihood_of
from faam_review.vision.page.paper import darkness
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator

WEIGHTS = resource("separator-8bit.onnx")
"""Rounded from `separator.onnx`, which is kept to train on from."""


def likelihood_by(weights: Path, scan: Scan, progress: Progress = silent) -> Image:
    level = likelihood_of(weights, scan.level_flat, lambda tile: darkness(tile, scan.depth), progress)
    return scan.turn.back(level)


@dataclass(frozen=True)
class Network(Separator):
    name = "network"
    title = "Its look (the usual)"
    exact = False

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        return likelihood_by(WEIGHTS, scan, progress)
