"""The recognizer's network."""

from functools import partial
from pathlib import Path

import torch
from torch import Tensor, nn

from faam_review.learning.networks.layers import layer
from faam_review.learning.networks.onnx_file import onnx_file, read_weights
from faam_review.vision.marks.recognizer import FEATURES, KINDS
from faam_review.vision.marks.sketch import MEASURES, VIEW

WIDTHS = (24, 48, 72)
RULER = 64
"""Units that take in the measures."""
SHRINKAGE = 16
"""Of each side of the picture, from the first layer to the last."""


class RecognizerNetwork(nn.Module):
    """From `Sketch.views` to logits (unity, wholeness, and each of `KINDS`), and the features behind them."""

    def __init__(self, folded: bool = False) -> None:
        super().__init__()
        step = partial(layer, folded=folded)
        fine, middle, coarse = WIDTHS
        self.eye = nn.Sequential(
            step(2, fine, 4, 2),
            step(fine, middle, stride=2),
            step(middle, middle),
            step(middle, coarse, stride=2),
            step(coarse, coarse),
            step(coarse, coarse, stride=2),
            nn.Flatten(),
        )
        seen = coarse * VIEW[0] * VIEW[1] // SHRINKAGE**2
        self.ruler = nn.Sequential(nn.Linear(MEASURES, RULER), nn.ReLU(True))
        self.head = nn.Sequential(
            nn.Linear(seen + RULER, FEATURES),
            nn.ReLU(True),
            nn.Linear(FEATURES, FEATURES),
            nn.ReLU(True),
            nn.Linear(FEATURES, 2 + len(KINDS)),
        )

    def forward(self, pictures: Tensor, measures: Tensor) -> tuple[Tensor, Tensor]:
        # The root keeps thin strokes visible in a picture that was shrunk a lot.
        planes = (pictures.permute(0, 3, 1, 2).float() / 255).sqrt()
        features = self.head[:-1](torch.cat([self.eye(planes), self.ruler(measures)], 1))
        return self.head[-1](features), features


def to_onnx(network: nn.Module) -> bytes:
    pictures = torch.zeros(2, VIEW[1], VIEW[0], 2, dtype=torch.uint8)
    examples = {"pictures": pictures, "measures": torch.zeros(2, MEASURES)}
    return onnx_file(network, examples, ["logits", "features"], {0: "groupings"})


def from_onnx(path: Path) -> RecognizerNetwork:
    """To train further."""
    network = RecognizerNetwork(folded=True)
    read_weights(path, [network.eye, network.ruler, network.head])
    return network


def averaged(first: Path, second: Path) -> bytes:
    """ONNX with the mean of their weights. The second must have been trained on from the first."""
    mean = from_onnx(first)
    other = from_onnx(second).state_dict()
    mean.load_state_dict({name: (weight + other[name]) / 2 for name, weight in mean.state_dict().items()})
    return to_onnx(mean)
