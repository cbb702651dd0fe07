"""The shipped U-Net, run in tiles through ONNX Runtime."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.progress import Progress
from faam_review.shipped import resource
from faam_review.vision.arrays import Image
from faam_review.vision.paper import darkness
from faam_review.vision.scan import Scan
from faam_review.vision.separators.base import Separator

WEIGHTS = resource("separator.onnx")
TILE = 1100
OVERLAP = 48
GRID = 16


@cache
def _session(weights: Path, threads: int) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # Leave the cores to the window.
    return onnxruntime.InferenceSession(weights.read_bytes(), options, providers=["CPUExecutionProvider"])


def _cuts(length: int) -> list[tuple[int, int]]:
    edges = np.linspace(0, length // GRID, -(-length // TILE) + 1).astype(int) * GRID
    return list(pairwise(edges.tolist()))


@dataclass(frozen=True)
class Network(Separator):
    name = "network"
    title = "Network"

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        height, width = scan.flat.shape[:2]
        flat = cv2.copyMakeBorder(scan.flat, 0, -height % GRID, 0, -width % GRID, cv2.BORDER_REPLICATE)
        likelihood = np.zeros(flat.shape[:2], np.uint8)
        session = _session(WEIGHTS, max(cv2.getNumThreads(), 1))
        tiles = list(product(_cuts(flat.shape[0]), _cuts(flat.shape[1])))
        for done, ((y0, y1), (x0, x1)) in enumerate(tiles):
            progress(done / len(tiles), "Looking for handwriting")
            top, left = max(y0 - OVERLAP, 0), max(x0 - OVERLAP, 0)
            tile = darkness(flat[top : y1 + OVERLAP, left : x1 + OVERLAP], scan.depth)
            logit = session.run(None, {"darkness": tile[None]})[0][0, 0, y0 - top : y1 - top, x0 - left : x1 - left]
            likelihood[y0:y1, x0:x1] = 128 + 127.5 * np.tanh(0.5 * logit)
        return np.ascontiguousarray(likelihood[:height, :width])
