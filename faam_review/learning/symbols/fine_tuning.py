"""Train a transformer and a linear head on glyphs, with early stopping. Needs the extra `symbols`."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
import torch
from torch.nn import functional

from faam_review.learning.symbols.transformer import Backbone
from faam_review.progress import Progress
from faam_review.vision.arrays import Array, Image

PATIENCE = 3
HEAD_RATE = 2e-3


@dataclass(frozen=True)
class Schedule:
    rate: float
    batch: int
    epochs: int


def _jittered(rng: np.random.Generator, glyph: Image) -> Image:
    side = len(glyph)
    linear = np.eye(2) * rng.uniform(0.88, 1.06) + rng.normal(0, 0.06, (2, 2))
    shift = side / 2 - linear @ (side / 2, side / 2) + rng.normal(0, 0.02 * side, 2)
    return cv2.warpAffine(glyph, np.c_[linear, shift], (side, side))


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
        [{"params": backbone.model.parameters()}, {"params": head.parameters()}], weight_decay=0.05, fused=True
    )
    backbone.model.embeddings.requires_grad_(False)  # On white paper, each step there would shift every patch at once.
    batches = -(-len(y) // schedule.batch)
    steps = batches * schedule.epochs
    best: tuple[float, int, Array, object] = -1, 0, np.zeros(0), None
    for epoch in range(schedule.epochs):
        backbone.model.train()
        for step, rows in enumerate(np.array_split(rng.permutation(len(y)), batches), epoch * batches):
            progress(step / steps, f"Epoch {epoch + 1} of {schedule.epochs}")
            rate = schedule.rate * min((step + 1) / (0.06 * steps), (steps - step) / (0.94 * steps))
            optimizer.param_groups[0]["lr"], optimizer.param_groups[1]["lr"] = rate, HEAD_RATE * rate / schedule.rate
            logits = head(spread(backbone.features(np.stack([_jittered(rng, glyph) for glyph in glyphs[rows]]))))
            optimizer.zero_grad()
            functional.cross_entropy(logits, torch.from_numpy(y[rows]), label_smoothing=0.05).backward()
            torch.nn.utils.clip_grad_norm_(backbone.model.parameters(), 1.0)
            optimizer.step()
        folded = head.weight / (spread.running_var + spread.eps).sqrt()
        weights = torch.cat([folded.T, (head.bias - folded @ spread.running_mean)[None]]).detach().numpy()
        if (score := validate(epoch, weights)) > best[0]:
            best = score, epoch, weights, copy.deepcopy(backbone.model.state_dict())
        elif epoch - best[1] >= PATIENCE:
            break
    backbone.model.load_state_dict(best[3])
    return best[2]
