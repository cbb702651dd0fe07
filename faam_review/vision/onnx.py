"""Run a fully convolutional network over a page, in tiles, through ONNX Runtime."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.vision.tiling import tiles_over

Run = Callable[[Array], Array]
"""A network: from planes (channels, height, width) to a map of logits, which may lack a rim."""
Planes = Callable[[Image], Array]
"""Turns a tile of an image into a network's input."""
Provider = tuple[str, dict[str, str]]
"""ONNX Runtime's name for what runs a network, and its options."""

LARGEST_TILE = 1_200_000
"""Pixels that the network is given at once, which bounds its memory."""
WHITE = (255, 255, 255)
MOST_WORKERS = 8
OVERLAP = 48
"""Pixels of the neighbouring tiles that the network sees too, so that tiles leave no seams."""
GRID = 16
"""Pixels. The network halves its input several times, so the sides of a tile are multiples of this."""
FORMAT_VERSION = 1
"""The newest version of a network's file that this program can run."""
NO_VERSION = 1 << 30
"""A version from here up is taken for a placeholder, in a file that states none."""
ONLY_FATAL = 4
"""One of ONNX Runtime's log levels. Its errors reach us as exceptions."""
PROCESSOR: Provider = ("CPUExecutionProvider", {})


def new_session(weights: Path, threads: int, provider: Provider = PROCESSOR) -> Any:
    """An `onnxruntime.InferenceSession`."""
    import onnxruntime

    # For Windows's own tracing, which heeds no variable, and for a program that imported it before this package.
    onnxruntime.disable_telemetry_events()
    onnxruntime.set_default_logger_severity(ONLY_FATAL)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = ONLY_FATAL
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave the cores to the window.
    try:
        session = onnxruntime.InferenceSession(weights.read_bytes(), options, [provider], enable_fallback=0)
    except Exception as error:  # Its errors have no common class.
        raise ReviewError(f"{weights} could not be loaded as a network: {error}") from error
    if session.get_modelmeta().version in range(FORMAT_VERSION + 1, NO_VERSION):
        raise ReviewError(f"{weights} was made by a newer faam-review. Update the program to use it.")
    return session


@lru_cache(8)
def session_of(weights: Path, threads: int) -> Any:
    """On the processor. The latest few are kept, since opening one is slow."""
    return new_session(weights, threads)


def on_the_processor(weights: Path) -> Run:
    session = session_of(weights, threads=1)
    return lambda darkness: session.run(None, {"darkness": darkness[None]})[0][0, 0]


@cache
def _tile_workers() -> ThreadPoolExecutor:
    """Most tiles are too small to share between cores. All pages use these threads, which bounds the memory."""
    return ThreadPoolExecutor(min(max(cv2.getNumThreads(), 1), MOST_WORKERS), "tiles")


def middle_of(logits: Array, height: int, width: int) -> Array:
    top = (logits.shape[0] - height) // 2
    left = (logits.shape[1] - width) // 2
    return logits[top : top + height, left : left + width]


class NetworkMap:
    """A network's likelihood over an image, from 0 to 255. It is 0 wherever it has not been filled in."""

    def __init__(
        self, network: Run, image: Image, planes: Planes, overlap: int = OVERLAP, step: int = 1, on_white: bool = False
    ) -> None:
        """One logit is for `step` pixels a side. The image is mirrored at its edges, unless it lies `on_white`."""
        self._network = network
        self._planes = planes
        self._overlap = overlap
        self._step = step
        height, width = self._shape = image.shape[:2]
        below = overlap + -height % GRID
        right = overlap + -width % GRID
        border = cv2.BORDER_CONSTANT if on_white else cv2.BORDER_REFLECT
        self._padded = cv2.copyMakeBorder(image, overlap, below, overlap, right, border, value=WHITE)
        rows, columns = image[::GRID, ::GRID].shape[:2]
        self._map = np.zeros((rows * GRID // step, columns * GRID // step), np.uint8)
        self.is_open: Mask = np.ones((rows, columns), bool)
        """For each cell of `GRID` pixels a side, whether it is still to be filled in."""

    @property
    def likelihood(self) -> Image:
        height, width = (math.ceil(side / self._step) for side in self._shape)
        return np.ascontiguousarray(self._map[:height, :width])

    def _fill_tile(self, cells: Box) -> None:
        tile = Box(*(GRID * edge for edge in cells))
        seen = self._padded[tile.y0 : tile.y1 + 2 * self._overlap, tile.x0 : tile.x1 + 2 * self._overlap]
        own = Box(*(edge // self._step for edge in tile))
        logits = middle_of(self._network(self._planes(seen)), own.height, own.width)
        self._map[own.slices] = 128 + 127.5 * np.tanh(0.5 * logits)  # The sigmoid, in a form that cannot overflow.
        self.is_open[cells.slices] = False

    def fill(self, cells: Mask, progress: Progress = silent) -> None:
        """At least these cells."""
        tiles = tiles_over(cells & self.is_open, self._overlap // GRID, LARGEST_TILE // GRID**2)
        for done, _ in enumerate(_tile_workers().map(self._fill_tile, tiles)):
            progress(done / len(tiles), "Looking for handwriting")


def likelihood_of(weights: Path, image: Image, planes: Planes, progress: Progress = silent) -> Image:
    """0 to 255 for each pixel."""
    page = NetworkMap(on_the_processor(weights), image, planes)
    page.fill(page.is_open, progress)
    return page.likelihood
