"""A separator that gives no logits for the rim of a tile, which is only there to be seen. That saves a fifth."""

from torch import Tensor, nn
from torch.nn import functional

from faam_review.learning.networks.unet import UNet
from faam_review.vision.onnx import GRID
from faam_review.vision.separators.scouting import CONTEXT


def _without_rim(planes: Tensor, rim: int) -> Tensor:
    return planes[..., rim:-rim, rim:-rim]


class Trimmed(nn.Module):
    """Its logits are those of `network`, less `CONTEXT` pixels on each side."""

    def __init__(self, network: UNet) -> None:
        super().__init__()
        self.network = network

    def forward(self, darkness: Tensor) -> Tensor:
        network = self.network
        x, *skips = network.encoded(darkness)
        step = GRID
        trimmed = 0
        for narrow, stage, skip in zip(network.narrow, network.up, skips, strict=True):
            rim = CONTEXT - step  # One cell more than the tile is all that the finer levels reach.
            x = narrow(_without_rim(x, (rim - trimmed) // step))
            step //= 2
            x = stage(functional.interpolate(x, scale_factor=2.0) + _without_rim(skip, rim // step))
            trimmed = rim
        return _without_rim(functional.pixel_shuffle(network.head(x), 2), CONTEXT - trimmed)
