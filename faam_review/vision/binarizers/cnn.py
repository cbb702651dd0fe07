"""After Calvo-Zaragoza, Vigliensoni and Fujinaga 2017, but fully convolutional, so that a page takes seconds."""

from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.settings import setting
from faam_review.shipped import resource
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.onnx import OVERLAP, likelihood_of
from faam_review.vision.page.paper import darkest_colour
from faam_review.vision.page.scan import Scan, Window

WEIGHTS = resource("binarizer.onnx")
LIKELIHOOD = "How like ink it is"
FINEST = 16
"""A scan is halved for as long as its staff space stays above so many pixels."""
DARKEST_PERCENTILE = 0.5
"""Of a page's pixels: the tone that stands for its darkest ink."""
LEAST_DEPTH = 0.2
"""So that the grain of a blank page is not stretched into ink."""
MOST_KEPT = 12
LARGEST_KEPT = 20_000_000
"""How many likelihoods a scan keeps, and the pixels from which that of a whole page is not among them."""


def working_step(scan: Scan) -> int:
    """The pyramid level that the network sees."""
    return scan.step_for(scan.space / FINEST)


def tones_of(window: Window) -> Image:
    """Grey as it is, grey on white paper, and the darkest colour on white paper."""
    return cv2.merge([window.grey, window.flat_grey(), darkest_colour(window.flat_image())])


def _paper_and_depth(scan: Scan) -> tuple[float, float]:
    """The paper's grey level, and the darkness of the darkest ink from 0 to 1."""
    paper = float(np.median(scan.sample(flattened=False)))
    darkest = float(np.percentile(scan.sample(flattened=True), DARKEST_PERCENTILE))
    return max(paper, 1), max(1 - darkest / 255, LEAST_DEPTH)


def planes(scan: Scan, tones: Image) -> Array:
    """The network's input, (3, height, width): about 0 on paper and 1 on the page's darkest ink."""
    paper, depth = scan.remember("cnn tones", lambda: _paper_and_depth(scan))
    white = np.array([paper, 255, 255], np.float32)[:, None, None]
    darkness = 1 - np.ascontiguousarray(tones.transpose(2, 0, 1)) / white
    return darkness / np.float32(depth)


@dataclass(frozen=True)
class Cnn(Binarizer):
    name = "cnn"
    title = "Learnt from examples"
    steps = (LIKELIHOOD,)
    grid = (("threshold", (0.1, 0.25, 0.5, 0.7, 0.85)),)

    threshold: float = setting(0.25, "Strictness", low=0.02, high=0.98, help="Lower it to keep fainter pencil.")
    weights: str = ""
    """A network that was adapted in this project, or nothing for the shipped one."""
    folder: Path | None = field(default=None, compare=False)
    """Where the project keeps such networks."""

    @staticmethod
    def adapted(weights: str) -> "Cnn":
        """It has learnt where its source's strokes end, so it needs no lean to faint ink."""
        return Cnn(threshold=0.5, weights=weights)

    def reach(self, scan: Scan) -> float:
        return OVERLAP * working_step(scan)

    def stages(self, window: Window) -> Stages:
        likelihood = self._kept_likelihood(window)
        return Stages(likelihood > 255 * self.threshold, {LIKELIHOOD: 255 - likelihood})

    @property
    def _file(self) -> Path:
        if self.weights and self.folder:
            return self.folder / Path(self.weights).name
        return WEIGHTS

    def _kept_likelihood(self, window: Window) -> Image:
        """The latest are kept, so that the slider need not run the network again."""
        kept = window.scan.remember("cnn latest", dict[object, Image])
        key = (window.box, window.step, self.weights)
        likelihood = kept.get(key)
        if likelihood is None:
            likelihood = self._likelihood(window)
            if len(kept) > MOST_KEPT:
                kept.clear()
            if not window.is_whole or window.box.area < LARGEST_KEPT:
                kept[key] = likelihood
        return likelihood

    def _likelihood(self, window: Window) -> Image:
        """0 to 255 for each cell of `window`, which may be finer than what the network sees."""
        scan = window.scan
        seen = scan.window(window.box, max(working_step(scan), window.step))
        coarse = likelihood_of(self._file, tones_of(seen), lambda tile: planes(scan, tile))
        zoom = seen.step // window.step
        fine = cv2.resize(coarse, None, fx=zoom, fy=zoom)
        fine = cv2.copyMakeBorder(fine, 0, zoom, 0, zoom, cv2.BORDER_REPLICATE)  # Halving drops odd rows and columns.
        x = (window.box.x0 - seen.box.x0) // window.step
        y = (window.box.y0 - seen.box.y0) // window.step
        return fine[y : y + window.cells.height, x : x + window.cells.width]
