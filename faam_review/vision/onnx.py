"""Run a fully convolutional network over a page, in tiles, through ONNX Runtime."""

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
OVERLAP = 48
GRID = 16
FORMAT_VERSION = 1


@lru_cache(4)
def _session(weights: Path, threads: int) -> Any:
    import onnxruntime

    # For Windows's own tracing, which heeds no variable, and for a program that imported it before this package.
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave the cores to the window.
    try:
        session = onnxruntime.InferenceSession(weights.read_bytes(), options, providers=["CPUExecutionProvider"])
    except Exception as error:  # Its errors have no common class.
        raise ReviewError(f"{weights} could not be loaded as a network: {error}") from error
    if session.get_modelmeta().version in range(FORMAT_VERSION + 1, 1 << 30):
        raise ReviewError(f"{weights} was made by a newer faam-review. Update the program to use it.")
    return session


def _cuts(length: int) -> list[tuple[int, int]]:
    edges = np.linspace(0, length // GRID, -(-length // TILE) + 1).astype(int) * GRID
    return list(pairwise(edges.tolist()))


def likelihood_of(weights: Path, image: Image, planes: Callable[[Image], Array], progress: Progress = silent) -> Image:
    """0 to 255 for each pixel. `planes` turns a tile of `image` into the network's input."""
    height, width = image.shape[:2]
    padded = cv2.copyMakeBorder(image, 0, -height % GRID, 0, -width % GRID, cv2.BORDER_REPLICATE)
    likelihood, session = np.zeros(padded.shape[:2], np.uint8), _session(weights, max(cv2.getNumThreads(), 1))
    tiles = list(product(_cuts(padded.shape[0]), _cuts(padded.shape[1])))
    for done, ((y0, y1), (x0, x1)) in enumerate(tiles):
        progress(done / len(tiles), "Looking for handwriting")
        top, left = max(y0 - OVERLAP, 0), max(x0 - OVERLAP, 0)
        tile = planes(padded[top : y1 + OVERLAP, left : x1 + OVERLAP])
        logit = session.run(None, {"darkness": tile[None]})[0][0, 0, y0 - top : y1 - top, x0 - left : x1 - left]
        likelihood[y0:y1, x0:x1] = 128 + 127.5 * np.tanh(0.5 * logit)
    return np.ascontiguousarray(likelihood[:height, :width])
