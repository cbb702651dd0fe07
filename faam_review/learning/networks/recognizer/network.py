"""The recognizer's network."""

import torch
from torch import Tensor, nn

from faam_review.learning.networks.onnx_file import onnx_file
from faam_review.vision.marks.recognizer import FEATURES, KINDS
from faam_review.vision.marks.sketch import MEASURES, VIEW

WIDTHS = (24, 48, 72)
RULER = 64
"""Units that take in the measures."""
SHRINKAGE = 16
"""Of each side of the picture, from the first layer to the last."""


def _layer(inputs: int, outputs: int, size: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, size, stride, (size - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(True))


class RecognizerNetwork(nn.Module):
    """From `Sketch.views` to logits (unity, wholeness, and each of `KINDS`), and the features behind them."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse = WIDTHS
        self.eye = nn.Sequential(
            _layer(2, fine, 4, 2),
            _layer(fine, middle, stride=2),
            _layer(middle, middle),
            _layer(middle, coarse, stride=2),
            _layer(coarse, coarse),
            _layer(coarse, coarse, stride=2),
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
