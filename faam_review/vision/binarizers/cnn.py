"""After Calvo-Zaragoza, Vigliensoni and Fujinaga 2017, but fully convolutional, so that a page takes seconds."""

from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.settings import setting
from faam_review.shipped import resource
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.onnx import OVERLAP, likelihood_of, session_of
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
BED = 50
"""A grey level. Where the paper seems darker, there is none: it is the scanner's bed, or a binding."""
BED_RIM = np.ones((13, 13), np.uint8)
"""Cells of the paper's map, which make a staff space and a half each way: the leaf's dark edge is no ink either."""
LEAST_LEAF = 0.1
"""The share of a scan that must be left beside the bed. Otherwise the page is just very dark."""
BESIDE_THE_BED = "tones beside the bed"
"""In a network's metadata. One that was adapted without it has learnt from the tones of the whole scan."""
MOST_KEPT = 12
LARGEST_KEPT = 20_000_000
"""How many likelihoods a scan keeps, and the pixels from which that of a whole page is not among them."""


def working_step(scan: Scan) -> int:
    """The pyramid level that the network sees."""
    return scan.step_for(scan.space / FINEST)


def tones_of(window: Window) -> Image:
    """Grey as it is, grey on white paper, and the darkest colour on white paper."""
    return cv2.merge([window.grey, window.flat_grey(), darkest_colour(window.flat_image())])


def _on_the_leaf(scan: Scan, sample: Image) -> Array:
    leaf = cv2.erode(scan.paper_grey, BED_RIM)
    is_leaf = cv2.resize(leaf, sample.shape[::-1], interpolation=cv2.INTER_NEAREST) > BED
    return sample[is_leaf] if is_leaf.mean() > LEAST_LEAF else sample


def _paper_and_depth(scan: Scan, beside_the_bed: bool) -> tuple[float, float]:
    """The paper's grey level, and the darkness of the darkest ink from 0 to 1."""
    grey, flat = scan.sample(flattened=False), scan.sample(flattened=True)
    if beside_the_bed:
        grey, flat = _on_the_leaf(scan, grey), _on_the_leaf(scan, flat)
    darkest = float(np.percentile(flat, DARKEST_PERCENTILE))
    return max(float(np.median(grey)), 1), max(1 - darkest / 255, LEAST_DEPTH)


def planes(scan: Scan, tones: Image, beside_the_bed: bool = True) -> Array:
    """The network's input, (3, height, width): about 0 on paper and 1 on the page's darkest ink."""
    paper, depth = scan.remember(("cnn tones", beside_the_bed), lambda: _paper_and_depth(scan, beside_the_bed))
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
        notes = session_of(self._file, threads=1).get_modelmeta().custom_metadata_map
        coarse = likelihood_of(self._file, tones_of(seen), lambda tile: planes(scan, tile, BESIDE_THE_BED in notes))
        zoom = seen.step // window.step
        fine = cv2.resize(coarse, None, fx=zoom, fy=zoom)
        fine = cv2.copyMakeBorder(fine, 0, zoom, 0, zoom, cv2.BORDER_REPLICATE)  # Halving drops odd rows and columns.
        x = (window.box.x0 - seen.box.x0) // window.step
        y = (window.box.y0 - seen.box.y0) // window.step
        return fine[y : y + window.cells.height, x : x + window.cells.width]
