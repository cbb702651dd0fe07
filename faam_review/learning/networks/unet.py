"""A U-Net for the separator and the binarizer. It works at half resolution and below, where it is cheap."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.learning.networks.layers import layer
from faam_review.learning.networks.onnx_file import onnx_file, read_weights

WIDTHS = (32, 64, 96, 128)
"""Channels at each level, from the finest."""
PLANES = 4
LIGHT_GAIN = 6
"""The fourth plane spreads out the lightest tones by so much, since faint pencil lies there."""
FIRST_LOGIT = -3.5
"""About 3 %. An untrained network starts from the share of pixels that is written on."""


def with_light_tones(darkness: Tensor) -> Tensor:
    """All `PLANES`, from the three of darkness."""
    light_tones = torch.tanh(LIGHT_GAIN * darkness[:, 1:2])
    return torch.cat([darkness, light_tones], 1).contiguous(memory_format=torch.channels_last)


class UNet(nn.Module):
    """Darkness (batch, 3, height, width) to one logit a pixel. Height and width are multiples of 16."""

    def __init__(self, widths: Sequence[int] = WIDTHS, folded: bool = False) -> None:
        """In a `folded` network, as in an ONNX file, batch normalisation is part of the convolutions."""
        super().__init__()
        step = partial(layer, folded=folded)
        first, second, third, fourth = widths
        self.down = nn.ModuleList(
            [
                nn.Sequential(step(PLANES, first, size=4, stride=2), step(first, first)),
                nn.Sequential(step(first, second, stride=2), step(second, second)),
                nn.Sequential(step(second, third, stride=2), step(third, third)),
                nn.Sequential(step(third, fourth, stride=2), step(fourth, fourth), step(fourth, fourth, dilation=2)),
            ]
        )
        self.narrow = nn.ModuleList(nn.Conv2d(wide, narrow, 1) for wide, narrow in pairwise(reversed(widths)))
        self.up = nn.ModuleList(step(width, width) for width in (third, second, first))
        self.head = nn.Conv2d(first, 2 * 2, 3, padding=1)  # A logit for each pixel under a cell of half resolution.
        nn.init.constant_(self.head.get_parameter("bias"), FIRST_LOGIT)

    def encoded(self, darkness: Tensor) -> list[Tensor]:
        """The features of each level, from the coarsest."""
        x = with_light_tones(darkness)
        levels = []
        for stage in self.down:
            x = stage(x)
            levels.append(x)
        return levels[::-1]

    def forward(self, darkness: Tensor) -> Tensor:
        x, *skips = self.encoded(darkness)
        for narrow, stage, skip in zip(self.narrow, self.up, skips, strict=True):
            x = stage(functional.interpolate(narrow(x), scale_factor=2.0) + skip)
        return functional.pixel_shuffle(self.head(x), 2)


def exported(network: nn.Module) -> bytes:
    """ONNX that takes pages of any size."""
    return onnx_file(network, {"darkness": torch.zeros(1, 3, 96, 96)}, ["logit"], {2: "height", 3: "width"})


def load(path: Path, widths: Sequence[int]) -> UNet:
    """The network that `exported` gave, to train further."""
    network = UNet(widths, folded=True)
    in_order = [
        *network.down,
        *(part for pair in zip(network.narrow, network.up, strict=True) for part in pair),
        network.head,
    ]
    read_weights(path, in_order)
    return network
