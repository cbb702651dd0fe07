"""Train the separator network on simulated marks, in rounds that each mine new hard negatives."""

import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn
from torch.utils.data import DataLoader, IterableDataset

from faam_review.core.arrays import Array
from faam_review.learning.networks.separator_tiles import STORED_SPACE, TILE, Print, tiles
from faam_review.learning.networks.unet import UNet, exported
from faam_review.vision.page.paper import WORKING_SPACE, darkness, flatten, rescale

ROUND = 500
CROP, BATCH = 160, 10
POOL = 96
FRESH_TILES = 2
PEAK_RATE = 2.5e-3
MINED_PAGES = 12


class _Batches(IterableDataset[tuple[Array, Array]]):
    """Crops from a pool of tiles that is renewed as it goes, since a tile is dear to simulate."""

    def __init__(self, seed: Sequence[int], prints: Sequence[Print], hard: Sequence[tuple[int, int, int]]) -> None:
        self.seed, self.prints, self.hard = seed, prints, hard

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        cv2.setNumThreads(0)
        rng = np.random.default_rng(self.seed)
        source = tiles(rng, self.prints, self.hard)
        pool = [next(source) for _ in range(POOL)]
        while True:
            pool = pool[FRESH_TILES:] + [next(source) for _ in range(FRESH_TILES)]
            corners = np.clip(rng.integers(-40, TILE - CROP + 40, (BATCH, 2)), 0, TILE - CROP)
            crops = [
                [plane[:, y : y + CROP, x : x + CROP] for plane in pool[i]]
                for i, (y, x) in zip(rng.choice(POOL, BATCH, replace=False), corners, strict=True)
            ]
            yield np.stack([c[0] for c in crops]), np.stack([c[1] for c in crops])


def _fast_arithmetic() -> torch.autocast:
    """bfloat16 where the processor has it; elsewhere it is emulated, and slower than float32."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


def _loss(logits: Tensor, truth: Tensor) -> Tensor:
    likelihood = logits.sigmoid()
    dice = 1 - (2 * (likelihood * truth).sum() + 50) / (likelihood.sum() + truth.sum() + 50)
    # A fingering counts as much as a highlighted bar, so each of its few pixels must weigh more.
    crowding = functional.avg_pool2d(functional.avg_pool2d(truth, 4), 9, 1, 4)
    weight = functional.interpolate((0.22 / (crowding + 1e-3)).clamp(1, 4), scale_factor=4.0)
    return 4 * functional.binary_cross_entropy_with_logits(logits, truth, pos_weight=weight) + dice


@torch.no_grad()
def _false_alarms(network: nn.Module, source: Print) -> list[list[int]]:
    """Where on an unmarked page the network sees handwriting: the 30 largest places."""
    flat = flatten(rescale(source.image, WORKING_SPACE / STORED_SPACE), WORKING_SPACE)
    x = torch.from_numpy(darkness(flat[: flat.shape[0] // 16 * 16, : flat.shape[1] // 16 * 16], source.depth))
    with _fast_arithmetic():
        alarm = (network.eval()(x[None])[0, 0] > -0.5).numpy()
    _, _, stats, centres = cv2.connectedComponentsWithStats(alarm.view(np.uint8))
    worst = [i for i in np.argsort(-stats[:, 4])[1:31] if stats[i, 4] >= 8]
    return [[int(v * STORED_SPACE / WORKING_SPACE) for v in centres[i]] for i in worst]


def train(
    prints: Sequence[Print], steps: int, seed: int, checkpoint: Path, report: Callable[[str], None]
) -> Iterator[tuple[bytes, bytes]]:
    """After every round, the network as ONNX and a checkpoint. It resumes from `checkpoint` if that is there."""
    torch.manual_seed(seed)
    torch.set_num_threads(max(torch.get_num_threads() - 1, 1))  # One core simulates.
    network = UNet().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(0.996), use_buffers=True)
    optimizer = torch.optim.AdamW(network.parameters(), PEAK_RATE, (0.9, 0.98), weight_decay=0.03, fused=True)
    parts = {"network": network, "average": average, "optimizer": optimizer}
    step, alarms = 0, {}
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        for name, part in parts.items():
            part.load_state_dict(saved[name])
        step, alarms = saved["step"], saved["alarms"]
    while step < steps:
        hard = [(i, x, y) for i, places in alarms.items() if i < len(prints) for x, y in places]
        loader = DataLoader(_Batches((seed, step), prints, hard), None, num_workers=1, prefetch_factor=32)
        losses = []
        for _, (x, truth) in zip(range(min(ROUND, steps - step)), loader, strict=False):
            optimizer.param_groups[0]["lr"] = PEAK_RATE * min((step + 1) / 200, 1, (steps - step) / (0.45 * steps))
            with _fast_arithmetic():
                logits = network(x)
            loss = _loss(logits.float(), truth)
            optimizer.zero_grad()
            loss.backward()  # type: ignore[no-untyped-call]
            nn.utils.clip_grad_norm_(network.parameters(), 2.0)
            optimizer.step()
            average.update_parameters(network)
            losses.append(loss.item())
            step += 1
        mined = np.random.default_rng((seed, step)).permutation(len(prints))[:MINED_PAGES].tolist()
        alarms.update({i: _false_alarms(average.module, prints[i]) for i in mined})
        state = {name: part.state_dict() for name, part in parts.items()} | {"step": step, "alarms": alarms}
        torch.save(state, stored := io.BytesIO())
        yield exported(average.module), stored.getvalue()
        rate = np.mean([len(alarms[i]) for i in mined])
        report(f"step {step} of {steps}: loss {np.mean(losses):.3f}, {rate:.1f} false alarms a training page")
