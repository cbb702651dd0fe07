"""The scout: a network of a fourteenth of the separator's cost, which says where that is worth running."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.learning.networks.descent import Descent, fast_arithmetic
from faam_review.learning.networks.layers import layer
from faam_review.learning.networks.separator.batches import batches
from faam_review.learning.networks.separator.tiles import Material, tiles
from faam_review.learning.networks.unet import FIRST_LOGIT, PLANES, exported, with_light_tones
from faam_review.vision.onnx import GRID

WIDTHS = (32, 48, 64)
"""Channels at a quarter, an eighth and a sixteenth of the resolution."""
ROUND = 500
"""Steps between two checkpoints."""
BATCH = 24
POOL = 800
PEAK_RATE = 1e-2
FEWEST_PIXELS = 4
"""Of handwriting, in a cell that is to be found. A cell with fewer teaches nothing."""
SURROUNDINGS = 5
"""Cells a side, among which the written ones share their weight."""
WEIGHT_OF_A_MARK = 16
"""Against that of a cell of print. A mark that the scout misses is lost, and a false alarm only costs time."""


class Scout(nn.Module):
    """Darkness (batch, 3, height, width) to one logit for each cell of `GRID` pixels a side."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse = WIDTHS
        head = nn.Conv2d(coarse, 1, 1)
        nn.init.constant_(head.get_parameter("bias"), FIRST_LOGIT)
        self.layers = nn.Sequential(
            layer(PLANES, fine, size=6, stride=4),
            layer(fine, middle, stride=2),
            layer(middle, middle),
            layer(middle, coarse, stride=2),
            layer(coarse, coarse),
            layer(coarse, coarse),
            head,
        )

    def forward(self, darkness: Tensor) -> Tensor:
        logits: Tensor = self.layers(with_light_tones(darkness))
        return logits


def _loss(network: nn.Module, batch: Tensor) -> Tensor:
    written_pixels, unknown_pixels = (
        functional.avg_pool2d(plane, GRID, divisor_override=1) for plane in (batch[:, 3:4], 1 - batch[:, 4:])
    )
    is_written = (written_pixels >= FEWEST_PIXELS).float()
    is_print = (written_pixels + unknown_pixels == 0).float()
    # One cell of a long line is enough, since the separator follows it from there. A dot has only the one.
    company = functional.avg_pool2d(is_written, SURROUNDINGS, 1, SURROUNDINGS // 2, divisor_override=1)
    weight = is_print + is_written * WEIGHT_OF_A_MARK / company.clamp(min=1)
    with fast_arithmetic():
        logits = network(batch[:, :3])
    return functional.binary_cross_entropy_with_logits(logits.float(), is_written, weight)


def train_scout(
    material: Material, steps: int, seed: int, checkpoint: bytes | None, report: Callable[[str], None]
) -> Iterator[tuple[bytes, bytes]]:
    """After every round, the network as ONNX and a checkpoint."""
    torch.manual_seed(seed)
    network = Scout().to(memory_format=torch.channels_last)
    descent = Descent(network, steps, PEAK_RATE, checkpoint)
    rng = np.random.default_rng((seed, descent.done))
    source = batches(rng, tiles(rng, material, hard=()), BATCH, POOL, fresh=1)
    while descent.left:
        losses = [descent.step(_loss(network, batch)) for batch in islice(source, min(ROUND, descent.left))]
        yield exported(descent.average), descent.checkpoint()
        report(f"step {descent.done} of {steps}: loss {np.mean(losses):.3f}")
