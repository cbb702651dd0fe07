"""Run a network on a graphics card or Apple's accelerator, where the installed ONNX Runtime offers one."""

import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.onnx import Run, middle_of, new_session

PROVIDERS: dict[str, dict[str, str]] = {
    # By default it times its algorithms anew for each size of tile.
    "CUDAExecutionProvider": {"cudnn_conv_algo_search": "HEURISTIC"},
    "DmlExecutionProvider": {},
    "CoreMLExecutionProvider": {},
}
"""With their options, in the order in which they are tried."""
WARM_UP = (80, 80)
TRIAL_TILES = ((128, 160), (224, 144), (320, 416))
"""Heights and widths. They differ, as a page's do, since a new size costs some accelerators more than they save."""
COMPARED = (64, 64)
LEAST_AGREEMENT = 0.9
"""The correlation of an accelerator's logits with the processor's, below which its driver is at fault."""


class _Accelerated:
    """Leaves the work to the processor from its first failure on, as when the card's memory runs out."""

    def __init__(self, session: Any, processor: Run) -> None:
        self._session = session
        self._processor = processor
        self._in_use = threading.Lock()  # DirectML takes one call at a time.
        self.has_failed = False

    def __call__(self, darkness: Array) -> Array:
        if not self.has_failed:
            try:
                with self._in_use:
                    return np.asarray(self._session.run(None, {"darkness": darkness[None]})[0][0, 0])
            except Exception:  # Its errors have no common class.
                self.has_failed = True
        return self._processor(darkness)


def _stripes(height: int, width: int) -> Array:
    """Grey, wavy strokes, in which a separator finds something."""
    y, x = np.indices((height, width), np.float32)
    return np.stack([0.5 * np.clip(4 * np.sin(x / 5 + 2 * np.sin(y / 9)) - 3, 0, 1)] * 3)


def _trial(network: Run) -> tuple[float, Array]:
    """The seconds that it takes for the `TRIAL_TILES`, and the logits in their middles."""
    network(_stripes(*WARM_UP))
    tiles = [_stripes(*shape) for shape in TRIAL_TILES]
    began = time.perf_counter()
    logits = [network(tile) for tile in tiles]
    return time.perf_counter() - began, np.array([middle_of(one, *COMPARED) for one in logits]).ravel()


def fastest(weights: Path, processor: Run) -> Run:
    """`weights` on the first accelerator that gives what `processor` gives, and sooner. Else `processor`."""
    import onnxruntime

    offered = onnxruntime.get_available_providers()
    for provider in (name for name in PROVIDERS if name in offered):
        try:
            session = new_session(weights, threads=1, provider=(provider, PROVIDERS[provider]))
        except Exception:  # A missing driver, mostly.
            continue
        accelerated = _Accelerated(session, processor)
        seconds, logits = _trial(accelerated)
        usual_seconds, usual_logits = _trial(processor)
        agrees = np.isfinite(logits).all() and np.corrcoef(logits, usual_logits)[0, 1] >= LEAST_AGREEMENT
        if agrees and seconds < usual_seconds and not accelerated.has_failed:
            return accelerated
    return processor
