"""Train the binarizer network, adapt it to a source, or train the paper's patch network."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent
from faam_review.learning.networks.binarizer.pages import InkPage
from faam_review.learning.networks.descent import Descent
from faam_review.learning.networks.unet import UNet, exported, load
from faam_review.vision.binarizers.cnn import BESIDE_THE_BED

WARM_UP = 0.04
"""Share of the steps in which the rate rises from nothing, while Adam learns the size of the gradients."""
COOL_DOWN = 0.6
"""Share of the steps in which it falls to nothing again, so that the weights settle."""
WEIGHT_DECAY = 0.02
LONGEST_GRADIENT = 1.0
"""A longer one is shortened, so that one odd batch cannot undo the training."""

WIDTHS = (16, 32, 48, 64)
"""Channels at each level. Half the separator's, since to tell ink from paper is the easier task."""
CROP = 128
"""Pixels: a multiple of 16, as the U-Net needs."""
BATCH = 8
"""Crops a step."""
FIRST_RATE = 1.2e-2
LATER_RATE = 4e-3
"""Muon's, from nothing and from a trained network."""
ADAPTING_RATE = 7e-4
"""Adam's. It is low, so that a few corrected pages do not wipe out what the network knows."""
CONTRAST_SPREAD = 0.15
"""Of the logarithm of a crop's contrast, since a page's darkest ink is only estimated."""
ENTROPY_WEIGHT = 2
"""Beside the Dice loss, which keeps the rare ink from being outweighed by the paper."""
DICE_SMOOTHING = 50
"""Pixels. It keeps the loss steady on a batch with hardly any ink."""

PATCH = 17
"""Pixels: the side of what the patch network sees."""
PATCH_PAGES = 8
"""Pages a step."""
PATCHES_A_PAGE = 32
PATCH_RATE = 3e-3


def _share_of_rate(step: int, steps: int) -> float:
    rising = (step + 1) / (WARM_UP * steps)
    falling = (steps - step) / (COOL_DOWN * steps)
    return min(rising, 1, falling)


def _descend(network: nn.Module, loss: Callable[[], Tensor], steps: int, rate: float, progress: Progress) -> None:
    """`loss` draws a new batch each time."""
    optimizer = torch.optim.AdamW(network.parameters(), rate, weight_decay=WEIGHT_DECAY, fused=True)
    for step in range(steps):
        progress(step / steps, "Training the network")
        optimizer.param_groups[0]["lr"] = rate * _share_of_rate(step, steps)
        optimizer.zero_grad()
        loss().backward()
        nn.utils.clip_grad_norm_(network.parameters(), LONGEST_GRADIENT)
        optimizer.step()
    network.eval()


def _crop_batch(rng: np.random.Generator, pages: Sequence[InkPage]) -> tuple[Tensor, Tensor]:
    """Planes (batch, 3, side, side), and their ink (batch, 1, side, side) as 0 or 1."""
    crops = [pages[index].crop(rng, CROP) for index in rng.integers(len(pages), size=BATCH)]
    planes = np.stack([planes for planes, _ in crops])
    ink = np.stack([ink for _, ink in crops])
    contrast = np.exp(rng.normal(0, CONTRAST_SPREAD, (BATCH, 1, 1, 1))).astype(np.float32)
    return torch.from_numpy(planes * contrast), torch.from_numpy(ink[:, None]).float()


def _ink_loss(logits: Tensor, ink: Tensor) -> Tensor:
    likelihood = logits.sigmoid()
    shared = (likelihood * ink).sum()
    dice = (2 * shared + DICE_SMOOTHING) / (likelihood.sum() + ink.sum() + DICE_SMOOTHING)
    entropy = functional.binary_cross_entropy_with_logits(logits, ink)
    return ENTROPY_WEIGHT * entropy + (1 - dice)


def _network_and_loss(pages: Sequence[InkPage], start: Path | None) -> tuple[nn.Module, Callable[[], Tensor]]:
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    network = load(start, WIDTHS) if start else UNet(WIDTHS)
    network = network.to(memory_format=torch.channels_last)

    def loss() -> Tensor:
        planes, ink = _crop_batch(rng, pages)
        return _ink_loss(network(planes), ink)

    return network, loss


def _file_of(network: nn.Module) -> bytes:
    model = onnx.load_from_string(exported(network))
    onnx.helper.set_model_props(model, {BESIDE_THE_BED: "yes"})
    return bytes(model.SerializeToString())


def train_binarizer(
    pages: Sequence[InkPage], steps: int, start: Path | None = None, progress: Progress = silent
) -> bytes:
    """The network as ONNX, after a long training: from nothing, or on from the one in `start`."""
    network, loss = _network_and_loss(pages, start)
    descent = Descent(network, steps, LATER_RATE if start else FIRST_RATE)
    while descent.left:
        progress(descent.done / steps, "Training the network")
        descent.step(loss())
    return _file_of(descent.average)


def adapted_binarizer(pages: Sequence[InkPage], steps: int, start: Path, progress: Progress = silent) -> bytes:
    """The network in `start`, bent gently to a few pages. The steps are too few for `Descent` to warm up in."""
    network, loss = _network_and_loss(pages, start)
    _descend(network, loss, steps, ADAPTING_RATE, progress)
    return _file_of(network)


def patches(page: InkPage, y: Array, x: Array) -> Array:
    """float32 (n, 3, `PATCH`, `PATCH`) round the given pixels. The page's rim is repeated beyond it."""
    height, width = page.ink.shape
    around = np.arange(PATCH) - PATCH // 2
    rows = np.clip(y[:, None] + around, 0, height - 1)
    columns = np.clip(x[:, None] + around, 0, width - 1)
    by_plane = page.planes[:, rows[:, :, None], columns[:, None, :]]
    return np.asarray(by_plane.swapaxes(0, 1), np.float32)


def _patch_batch(rng: np.random.Generator, pages: Sequence[InkPage]) -> tuple[Tensor, Tensor]:
    """Patches at random, and whether the middle of each is ink."""
    drawn = []
    ink = []
    for index in rng.integers(len(pages), size=PATCH_PAGES):
        page = pages[index]
        y, x = rng.integers(page.ink.shape, size=(PATCHES_A_PAGE, 2)).T
        drawn.append(patches(page, y, x))
        ink.append(page.ink[y, x])
    planes = torch.from_numpy(np.concatenate(drawn)).contiguous(memory_format=torch.channels_last)
    return planes, torch.from_numpy(np.concatenate(ink)).long()


def _patch_network() -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(3, 32, 3),
        nn.ReLU(),
        nn.MaxPool2d(2),
        nn.Conv2d(32, 32, 3),
        nn.ReLU(),
        nn.MaxPool2d(2),
        nn.Dropout(0.25),
        nn.Flatten(),
        nn.Linear(128, 128),
        nn.ReLU(),
        nn.Dropout(0.5),
        nn.Linear(128, 2),
    )


def train_patch_network(pages: Sequence[InkPage], steps: int, progress: Progress = silent) -> nn.Module:
    """From `patches` to the logits (n, 2) of paper and ink, after Calvo-Zaragoza and others 2017, section 2.1.

    It judges one pixel at a time, and so takes minutes a page.
    """
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    network = _patch_network().to(memory_format=torch.channels_last)

    def loss() -> Tensor:
        planes, ink = _patch_batch(rng, pages)
        return functional.cross_entropy(network(planes), ink)

    _descend(network, loss, steps, PATCH_RATE, progress)
    return network
