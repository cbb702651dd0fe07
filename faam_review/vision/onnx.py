"""Run a fully convolutional network over a page, in tiles, through ONNX Runtime."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent

TILE = 1100
"""Pixels. About the longest side that the network is given at once, which bounds its memory."""
OVERLAP = 48
"""Pixels of the neighbouring tiles that the network sees too, so that tiles leave no seams."""
GRID = 16
"""Pixels. The network halves its input several times, so the sides of a tile are multiples of this."""
FORMAT_VERSION = 1
"""The newest version of a network's file that this program can run."""
NO_VERSION = 1 << 30
"""A version from here up is taken for a placeholder, in a file that states none."""
ONLY_ERRORS = 3
"""One of ONNX Runtime's log levels."""


@lru_cache(4)
def session_of(weights: Path, threads: int) -> Any:
    """An `onnxruntime.InferenceSession` on the CPU. The latest few are kept, since opening one is slow."""
    import onnxruntime

    # For Windows's own tracing, which heeds no variable, and for a program that imported it before this package.
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = ONLY_ERRORS
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave the cores to the window.
    try:
        session = onnxruntime.InferenceSession(weights.read_bytes(), options, providers=["CPUExecutionProvider"])
    except Exception as error:  # Its errors have no common class.
        raise ReviewError(f"{weights} could not be loaded as a network: {error}") from error
    if session.get_modelmeta().version in range(FORMAT_VERSION + 1, NO_VERSION):
        raise ReviewError(f"{weights} was made by a newer faam-review. Update the program to use it.")
    return session


def _cuts(length: int) -> list[tuple[int, int]]:
    """Where each tile starts and ends, along a side whose `length` is a multiple of `GRID`."""
    count = math.ceil(length / TILE)
    edges = np.linspace(0, length // GRID, count + 1).astype(int) * GRID
    return list(pairwise(edges.tolist()))


def likelihood_of(weights: Path, image: Image, planes: Callable[[Image], Array], progress: Progress = silent) -> Image:
    """0 to 255 for each pixel. `planes` turns a tile of `image` into the network's input."""
    session = session_of(weights, max(cv2.getNumThreads(), 1))
    height, width = image.shape[:2]
    padded = cv2.copyMakeBorder(image, 0, -height % GRID, 0, -width % GRID, cv2.BORDER_REPLICATE)
    likelihood = np.zeros(padded.shape[:2], np.uint8)
    tiles = list(product(_cuts(padded.shape[0]), _cuts(padded.shape[1])))
    for done, ((y0, y1), (x0, x1)) in enumerate(tiles):
        progress(done / len(tiles), "Looking for handwriting")
        top = max(y0 - OVERLAP, 0)
        left = max(x0 - OVERLAP, 0)
        tile = planes(padded[top : y1 + OVERLAP, left : x1 + OVERLAP])
        output = session.run(None, {"darkness": tile[None]})[0]
        logit = output[0, 0, y0 - top : y1 - top, x0 - left : x1 - left]
        likelihood[y0:y1, x0:x1] = 128 + 127.5 * np.tanh(0.5 * logit)  # The sigmoid, in a form that cannot overflow.
    return np.ascontiguousarray(likelihood[:height, :width])
