"""Train the separator network, in rounds that each mine new hard negatives."""

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.core.arrays import Array
from faam_review.learning.networks.descent import Descent, fast_arithmetic
from faam_review.learning.networks.prints import STORED_SPACE, Print
from faam_review.learning.networks.separator.batches import batches
from faam_review.learning.networks.separator.tiles import Material, tiles
from faam_review.learning.networks.unet import WIDTHS, UNet, exported, load
from faam_review.vision.onnx import GRID
from faam_review.vision.page.paper import WORKING_SPACE, darkness, flatten, rescale

ROUND = 500
"""Steps between two checkpoints."""
BATCH = 10
POOL = 96
"""Tiles from which crops are taken."""
FRESH_TILES = 3
"""Into the pool at each step."""
FIRST_RATE = 1e-2
LATER_RATE = 3.5e-3
"""For a network that has been trained before."""
MINED_PAGES = 30
"""A round."""
ALARM_LOGIT = -1.5
"""Below even odds, since the ink is cut at a low likelihood."""
SMALLEST_ALARM = 8
"""Pixels."""
ALARMS_A_PAGE = 20
ROOMY = 0.22
"""Where handwriting covers less than this share of its surroundings, its pixels weigh more."""
MOST_WEIGHT = 10
"""About that of a dot."""
CELL = 4
SURROUNDINGS = 9
"""So many cells a side, of so many pixels, make three staff spaces."""
DICE_SMOOTHING = 50
WEIGHT_OF_ENTROPY = 4


def _loss(network: nn.Module, batch: Tensor) -> Tensor:
    planes, truth, known = batch.split([3, 1, 1], dim=1)
    with fast_arithmetic():
        logits = network(planes)
    logits = logits.float()
    likelihood = logits.sigmoid() * known
    shared = (likelihood * truth).sum()
    dice = 1 - (2 * shared + DICE_SMOOTHING) / (likelihood.sum() + truth.sum() + DICE_SMOOTHING)
    # A fingering counts as much as a highlighted bar, so each of its few pixels must weigh more.
    cells = functional.avg_pool2d(truth, CELL)
    crowding = functional.avg_pool2d(cells, SURROUNDINGS, stride=1, padding=SURROUNDINGS // 2)
    weight = functional.interpolate((ROOMY / crowding).clamp(1, MOST_WEIGHT), scale_factor=float(CELL))
    entropy = functional.binary_cross_entropy_with_logits(logits, truth, known, pos_weight=weight)
    return WEIGHT_OF_ENTROPY * entropy + dice


@torch.no_grad()
def _false_alarms(network: nn.Module, source: Print) -> list[list[int]]:
    """The x and y of the largest places on an unmarked page where the network sees handwriting."""
    flat = flatten(rescale(source.image, WORKING_SPACE / STORED_SPACE), WORKING_SPACE)
    height, width = (side // GRID * GRID for side in flat.shape[:2])
    planes = torch.from_numpy(darkness(flat[:height, :width], source.depth))
    with fast_arithmetic():
        alarm: Array = (network.eval()(planes[None])[0, 0] > ALARM_LOGIT).numpy()
    _, _, stats, middles = cv2.connectedComponentsWithStats(alarm.view(np.uint8))
    areas = stats[1:, cv2.CC_STAT_AREA]
    worst = np.argsort(-areas)[:ALARMS_A_PAGE]
    worst = worst[areas[worst] >= SMALLEST_ALARM]
    return list((middles[1:][worst] * STORED_SPACE / WORKING_SPACE).astype(int).tolist())


def train_separator(
    material: Material,
    steps: int,
    seed: int,
    start: Path | None,
    checkpoint: bytes | None,
    report: Callable[[str], None],
    rate: float | None = None,
) -> Iterator[tuple[bytes, bytes]]:
    """After every round, the network as ONNX and a checkpoint. It goes on from the weights in `start`, if given."""
    torch.manual_seed(seed)
    network = load(start, WIDTHS) if start else UNet()
    network = network.to(memory_format=torch.channels_last)
    descent = Descent(network, steps, rate or (LATER_RATE if start else FIRST_RATE), checkpoint)
    prints = material.prints
    alarms = descent.notes
    while descent.left:
        rng = np.random.default_rng((seed, descent.done))
        length = min(ROUND, descent.left)
        if start or descent.done:  # An untrained network has no opinions worth mining.
            for index in rng.permutation(len(prints))[:MINED_PAGES].tolist():
                alarms[index] = _false_alarms(descent.average, prints[index])
        hard = [(index, x, y) for index, places in alarms.items() if index < len(prints) for x, y in places]
        source = batches(rng, tiles(rng, material, hard), BATCH, POOL, FRESH_TILES)
        losses = [descent.step(_loss(network, batch)) for batch in islice(source, length)]
        yield exported(descent.average), descent.checkpoint()
        report(f"step {descent.done} of {steps}: loss {np.mean(losses):.3f}, {len(hard)} hard negatives")
