"""After Calvo-Zaragoza, Vigliensoni and Fujinaga 2017, but fully convolutional, so that a page takes seconds."""

from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.settings import setting
from faam_review.shipped import resource
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.onnx import likelihood_of
from faam_review.vision.page.scan import Scan, Window

WEIGHTS = resource("binarizer.onnx")
LIKELIHOOD = "Likelihood of ink"
FINEST = 16
"""A scan is halved for as long as its staff space stays above so many pixels."""


def working_step(scan: Scan) -> int:
    return scan.step_for(scan.space / FINEST)


def tones_of(window: Window) -> Image:
    """Grey as it is, grey on white paper, and the darkest colour on white paper."""
    blue, green, red = cv2.split(window.flat_image())
    return cv2.merge([window.grey, window.flat_grey(), cv2.min(cv2.min(blue, green), red)])


def planes(scan: Scan, tones: Image) -> Array:
    """The network's input, about 0 on paper and 1 on the page's darkest ink."""

    def measure() -> tuple[float, float]:
        return max(float(np.median(scan.sample(False))), 1), max(
            1 - float(np.percentile(scan.sample(True), 0.5)) / 255, 0.2
        )

    paper, depth = scan.remember("cnn tones", measure)
    white = np.array([paper, 255, 255], np.float32)[:, None, None]
    return np.asarray((1 - np.ascontiguousarray(tones.transpose(2, 0, 1)) / white) / np.float32(depth))


@dataclass(frozen=True)
class Cnn(Binarizer):
    name = "cnn"
    title = "Network"
    steps = (LIKELIHOOD,)
    grid = (("threshold", (0.1, 0.25, 0.5, 0.7, 0.85)),)

    threshold: float = setting(0.25, "Strictness", low=0.02, high=0.98, help="Lower it to keep fainter pencil.")
    weights: str = ""
    """A network that was adapted in this project, or nothing for the shipped one."""
    folder: Path | None = field(default=None, compare=False)

    @staticmethod
    def adapted(weights: str) -> "Cnn":
        """It has learnt where its source's strokes end, so it needs no lean to faint ink."""
        return Cnn(0.5, weights)

    def reach(self, scan: Scan) -> float:
        return 48 * working_step(scan)

    def stages(self, window: Window) -> Stages:
        scan, latest = window.scan, window.scan.remember("cnn latest", dict[object, Image])
        if (likelihood := latest.get(key := (window.box, window.step, self.weights))) is None:
            step = max(working_step(scan), window.step)
            work, zoom = scan.window(window.box, step), step // window.step
            file = self.folder / Path(self.weights).name if self.weights and self.folder else WEIGHTS
            likelihood = likelihood_of(file, tones_of(work), lambda tile: planes(scan, tile))
            x, y = ((window.box[i] - work.box[i]) // window.step for i in (0, 1))
            likelihood = cv2.copyMakeBorder(
                cv2.resize(likelihood, None, fx=zoom, fy=zoom), 0, zoom, 0, zoom, cv2.BORDER_REPLICATE
            )
            likelihood = likelihood[y : y + window.cells.height, x : x + window.cells.width]
            if len(latest) > 12:
                latest.clear()
            if not window.is_whole or window.box.area < 2e7:  # So that the slider need not run the network again.
                latest[key] = likelihood
        return Stages(likelihood > 255 * self.threshold, {LIKELIHOOD: 255 - likelihood})
