"""Train the network that tells barlines from stems."""

import numpy as np
import torch
from torch import nn

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.learning.networks.barlines.lessons import Lessons
from faam_review.learning.networks.barlines.variants import SEEN, variant
from faam_review.learning.networks.descent import Descent
from faam_review.learning.networks.onnx_file import onnx_file

BATCH = 64
PEAK_RATE = 4e-3


def _layer(inputs: int, outputs: int, size: int) -> list[nn.Module]:
    return [nn.Conv2d(inputs, outputs, size, 2, size // 2, bias=False), nn.BatchNorm2d(outputs), nn.ReLU()]


def _network() -> nn.Module:
    """Nothing is pooled: where a stroke ends, to the pixel, is what matters most."""
    eyes = nn.Sequential(*_layer(1, 8, 5), *_layer(8, 16, 3), *_layer(16, 24, 3), *_layer(24, 32, 3), nn.Flatten())
    features = eyes.eval()(torch.zeros(1, 1, *SEEN[::-1])).shape[1]
    return nn.Sequential(eyes, nn.Linear(features, 32), nn.ReLU(), nn.Linear(32, 1)).train()


def _exported(network: nn.Module) -> bytes:
    return onnx_file(network, {"darkness": torch.zeros(1, 1, *SEEN[::-1])}, ["logit"], {0: "strokes"})


def train_barlines(lessons: Lessons, steps: int, seed: int, progress: Progress = silent) -> bytes:
    """The weights, as ONNX."""
    if not (len(lessons.barlines) and len(lessons.others) and len(lessons.backgrounds)):
        raise ReviewError("These scans have no barlines that run from staff to staff, as those of piano music do.")
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    descent = Descent(_network(), steps, PEAK_RATE)
    while descent.left:
        progress(descent.done / steps, "Learning what a barline looks like")
        pictures, labels = zip(*(variant(rng, lessons) for _ in range(BATCH)), strict=True)
        logits = descent.network(torch.from_numpy(np.stack(pictures))[:, None])[:, 0]
        descent.step(nn.functional.binary_cross_entropy_with_logits(logits, torch.tensor(labels).float()))
    return _exported(descent.average)
