"""Train the binarizer network, adapt it to a source, or train the paper's patch network."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress, silent
from faam_review.learning.networks.binarizer_pages import InkPage
from faam_review.learning.networks.unet import UNet, exported, load

WIDTHS = (16, 32, 48, 64)
CROP, BATCH = 96, 16
PATCH, PATCHES = 17, 256


def _descend(network: nn.Module, loss: Callable[[], Tensor], steps: int, rate: float, progress: Progress) -> None:
    optimizer = torch.optim.AdamW(network.parameters(), rate, weight_decay=0.02, fused=True)
    for step in range(steps):
        progress(step / steps, "Training the network")
        optimizer.param_groups[0]["lr"] = rate * min((step + 1) / (0.04 * steps), 1, (steps - step) / (0.6 * steps))
        optimizer.zero_grad()
        loss().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()
    network.eval()


def train_binarizer(
    pages: Sequence[InkPage], steps: int, start: Path | None = None, progress: Progress = silent
) -> bytes:
    """The network as ONNX: trained from nothing, or gently from the one in `start`."""
    torch.manual_seed(0)
    rng, network = np.random.default_rng(0), load(start, WIDTHS) if start else UNet(WIDTHS)
    network = network.to(memory_format=torch.channels_last)

    def loss() -> Tensor:
        crops = [pages[i].crop(rng, CROP) for i in rng.integers(len(pages), size=BATCH)]
        gain = np.exp(rng.normal(0, 0.12, (BATCH, 1, 1, 1))).astype(np.float32)
        logits = network(torch.from_numpy(np.stack([planes for planes, _ in crops]) * gain))
        truth, likelihood = torch.from_numpy(np.stack([ink for _, ink in crops])[:, None]).float(), logits.sigmoid()
        dice = 1 - (2 * (likelihood * truth).sum() + 50) / (likelihood.sum() + truth.sum() + 50)
        return 2 * functional.binary_cross_entropy_with_logits(logits, truth) + dice

    _descend(network, loss, steps, 7e-4 if start else 4e-3, progress)
    return exported(network)


def patches(page: InkPage, y: Array, x: Array) -> Array:
    """(n, 3, 17, 17) round the given pixels."""
    around = np.arange(PATCH) - PATCH // 2
    rows, columns = (
        np.clip(at[:, None] + around, 0, length - 1) for at, length in zip((y, x), page.ink.shape, strict=True)
    )
    return np.asarray(page.planes[:, rows[:, :, None], columns[:, None, :]].swapaxes(0, 1), np.float32)


def train_patch_network(pages: Sequence[InkPage], steps: int, progress: Progress = silent) -> nn.Module:
    """Calvo-Zaragoza and others 2017, section 2.1. It judges one pixel at a time, and so takes minutes a page."""
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    network = nn.Sequential(
        nn.Conv2d(3, 32, 3), nn.ReLU(), nn.MaxPool2d(2), nn.Conv2d(32, 32, 3), nn.ReLU(), nn.MaxPool2d(2),
        nn.Dropout(0.25), nn.Flatten(), nn.Linear(128, 128), nn.ReLU(), nn.Dropout(0.5), nn.Linear(128, 2),
    ).to(memory_format=torch.channels_last)  # fmt: skip

    def loss() -> Tensor:
        drawn = [
            (pages[i], rng.integers(pages[i].ink.shape, size=(PATCHES // 8, 2)).T)
            for i in rng.integers(len(pages), size=8)
        ]
        x = torch.from_numpy(np.concatenate([patches(page, *at) for page, at in drawn]))
        truth = torch.from_numpy(np.concatenate([page.ink[tuple(at)] for page, at in drawn])).long()
        return functional.cross_entropy(network(x.contiguous(memory_format=torch.channels_last)), truth)

    _descend(network, loss, steps, 3e-3, progress)
    return network
