"""Train a transformer and a linear head on glyphs, with early stopping. Needs the extra `symbols`."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np
import torch
from torch.nn import functional

from faam_review.core.arrays import Array, Image
from faam_review.core.progress import Progress
from faam_review.learning.symbols.transformer import Backbone

PATIENCE = 3
"""Epochs without a gain before it stops; half the epochs in a long run, whose gains come as the rate falls."""
HEAD_RATE = 3e-3


@dataclass(frozen=True)
class Schedule:
    rate: float
    batch: int
    epochs: int


def _jittered(rng: np.random.Generator, glyph: Image) -> Image:
    """Scaled, slanted, shifted and gently bent."""
    side = len(glyph)
    linear = np.eye(2) * rng.uniform(0.92, 1.1) + rng.normal(0, (0.08, 0.08, 0.07, 0.04)).reshape(2, 2)
    grid = np.stack(np.meshgrid(*2 * [np.arange(side, dtype=np.float32) - side / 2]), axis=2)
    bend = cv2.resize(rng.normal(0, 0.016 * side, (4, 4, 2)), (side, side), interpolation=cv2.INTER_CUBIC)
    moved = cv2.transform(grid, np.c_[linear, side / 2 + rng.normal(0, 0.025 * side, 2)]) + bend.astype(np.float32)
    return cv2.remap(glyph, moved[..., 0], moved[..., 1], cv2.INTER_LINEAR)


def _batches(rng: np.random.Generator, doubt: Array, size: int) -> Iterator[Array]:
    """Endless. Every row once, and then a third at a time, drawn mostly from those that are still in `doubt`."""
    rows: Array = np.arange(len(doubt))
    while True:
        yield from np.array_split(rng.permutation(rows), max(len(rows) // size, 1))
        chance = doubt + 0.1
        rows = rng.choice(len(doubt), min(max(len(doubt) // 3, size), len(doubt)), False, chance / chance.sum())


def fine_tune(
    backbone: Backbone, glyphs: Array, y: Array, classes: int, schedule: Schedule,
    validate: Callable[[int, Array], float], progress: Progress,
) -> Array:  # fmt: skip
    """Leaves `backbone` at its best epoch, and returns that epoch's head: (features + 1, classes).

    `validate` takes the epoch and the head, and gives the score to go by.
    """
    torch.manual_seed(0)
    rng, head = np.random.default_rng(0), torch.nn.Linear(backbone.width, classes)
    torch.nn.init.zeros_(head.weight)
    # Line drawings all look much alike to a network from photographs. Unless its features are spread, it stalls.
    spread = torch.nn.BatchNorm1d(backbone.width, affine=False)
    optimizer = torch.optim.AdamW(
        [{"params": backbone.model.parameters()}, {"params": head.parameters()}],
        betas=(0.9, 0.99),
        weight_decay=0.05,
        fused=True,
    )
    backbone.model.embeddings.requires_grad_(False)  # Each step there would shift every patch at once.
    doubt, each = np.ones(len(y)), -(-len(y) // schedule.batch)
    batches, steps = _batches(rng, doubt, schedule.batch), each * schedule.epochs
    best: tuple[float, int, Array, object] = -1, 0, np.zeros(0), None
    for epoch in range(schedule.epochs):
        backbone.model.train()
        for step, rows in zip(range(epoch * each, (epoch + 1) * each), batches, strict=False):
            progress(step / steps, f"Epoch {epoch + 1} of {schedule.epochs}")
            rate = schedule.rate * min((step + 1) / (0.06 * steps), (steps - step) / (0.94 * steps))
            optimizer.param_groups[0]["lr"], optimizer.param_groups[1]["lr"] = rate, HEAD_RATE * rate / schedule.rate
            logits = head(spread(backbone.features(np.stack([_jittered(rng, glyph) for glyph in glyphs[rows]]))))
            optimizer.zero_grad()
            functional.cross_entropy(logits, torch.from_numpy(y[rows]), label_smoothing=0.05).backward()
            torch.nn.utils.clip_grad_norm_(backbone.model.parameters(), 1.0)
            optimizer.step()
            doubt[rows] += 0.7 * (1 - logits.detach().softmax(1).numpy()[np.arange(len(rows)), y[rows]] - doubt[rows])
        folded = head.weight / (spread.running_var + spread.eps).sqrt()
        weights = torch.cat([folded.T, (head.bias - folded @ spread.running_mean)[None]]).detach().numpy()
        if (score := validate(epoch, weights)) > best[0]:
            best = score, epoch, weights, copy.deepcopy(backbone.model.state_dict())
        elif epoch - best[1] >= max(PATIENCE, schedule.epochs // 2):
            break
    backbone.model.load_state_dict(best[3])
    return best[2]
