"""A small convolutional network as a describer of glyphs. It needs the extra `symbols`, but no download."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent
from faam_review.learning.networks.layers import layer
from faam_review.learning.symbols.views import VIEWS, mean_descriptors

WIDTHS = (32, 64, 128)
"""Channels at a quarter, an eighth and a sixteenth of the glyph's resolution."""
PEAK_SHARE = 0.25
"""A channel's peak is about four times its mean."""


class _Residual(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.change = layer(width, width)

    def forward(self, planes: Tensor) -> Tensor:
        changed: Tensor = planes + self.change(planes)
        return changed


class Convolutions(nn.Module):
    """From uint8 glyphs (n, side, side) to the mean and the peak of each channel."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse = WIDTHS
        self.width = 2 * coarse
        self.layers = nn.Sequential(
            layer(1, fine, size=8, stride=4),
            _Residual(fine),
            layer(fine, middle, stride=2),
            _Residual(middle),
            _Residual(middle),
            layer(middle, coarse, stride=2),
            _Residual(coarse),
            _Residual(coarse),
        ).to(memory_format=torch.channels_last)

    def forward(self, glyphs: Tensor) -> Tensor:
        planes = self.layers((glyphs[:, None] / 255).contiguous(memory_format=torch.channels_last))
        return torch.cat([planes.mean((2, 3)), PEAK_SHARE * planes.amax((2, 3))], 1)

    @torch.no_grad()
    def describe(self, glyphs: Array, progress: Progress = silent, quickly: bool = False) -> Array:
        """float32 (glyphs, `width`). It averages several views, unless it is to answer `quickly`."""
        self.eval()
        views = VIEWS[:1] if quickly else VIEWS
        return mean_descriptors(lambda some: self(torch.from_numpy(some)).numpy(), self.width, glyphs, views, progress)

    def arrays(self) -> dict[str, Array]:
        return {name: np.atleast_1d(tensor.numpy()) for name, tensor in self.state_dict().items()}

    @staticmethod
    def of_arrays(arrays: Mapping[str, Array]) -> Convolutions:
        """The reverse of `arrays`. It raises ValueError for any others."""
        network = Convolutions()
        try:
            network.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})
        except RuntimeError as error:
            raise ValueError("its layers do not fit together") from error
        return network
