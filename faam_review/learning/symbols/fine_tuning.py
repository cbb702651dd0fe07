"""Train a transformer and a linear head on glyphs, with early stopping. Needs the extra `symbols`."""

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from faam_review.core.arrays import Array, Image
from faam_review.core.progress import Progress
from faam_review.learning.symbols.backbone import Backbone

PATIENCE = 3
"""Epochs without a gain before it stops; half the epochs in a long run, whose gains come as the rate falls."""
HEAD_RATE = 3e-3
"""At its peak. It is far above the transformer's, since the head starts from nothing."""
WARM_UP = 0.06
"""Share of the steps in which the rate rises. In the rest it falls to nothing."""
BETAS = (0.9, 0.99)
"""Of AdamW. The second is lower than usual, since a run is short."""
WEIGHT_DECAY = 0.05
LABEL_SMOOTHING = 0.05
LONGEST_GRADIENT = 1.0
"""A longer one is shortened, so that one odd batch cannot undo the pretraining."""

SCALES = (0.92, 1.1)
DISTORTION = ((0.08, 0.08), (0.07, 0.04))
"""The spread of each entry of a jitter's matrix: the width and the slant; the tilt and the height."""
BEND = 0.016
"""Share of a glyph's side: the spread of the shift at each of `BEND_KNOTS` knots a side."""
BEND_KNOTS = 4
SHIFT = 0.025
"""Share of a glyph's side."""

LEAST_DOUBT = 0.1
"""Added to each glyph's doubt, 0 to 1, so that a known one still comes round."""
DOUBT_RENEWAL = 0.7
"""How much the latest try counts in a glyph's doubt. Not all, since its jitter may have been lucky."""


@dataclass(frozen=True)
class Schedule:
    rate: float
    """The transformer's learning rate at its peak."""
    batch: int
    """Glyphs a step."""
    epochs: int


class _Epoch(NamedTuple):
    score: float
    number: int
    head: Array
    weights: dict[str, Any]


def _jittered(rng: np.random.Generator, glyph: Image) -> Image:
    """Scaled, slanted, shifted and gently bent."""
    side = len(glyph)
    linear = np.eye(2) * rng.uniform(*SCALES) + rng.normal(0, DISTORTION)
    knots = rng.normal(0, BEND * side, (BEND_KNOTS, BEND_KNOTS, 2))
    bend = cv2.resize(knots, (side, side), interpolation=cv2.INTER_CUBIC).astype(np.float32)
    middle = side / 2 + rng.normal(0, SHIFT * side, 2)

    from_middle = np.arange(side, dtype=np.float32) - side / 2
    grid = np.stack(np.meshgrid(from_middle, from_middle), axis=2)
    sources = cv2.transform(grid, np.column_stack([linear, middle])) + bend
    return cv2.remap(glyph, sources[..., 0], sources[..., 1], cv2.INTER_LINEAR)


def _batches(rng: np.random.Generator, doubt: Array, size: int) -> Iterator[Array]:
    """Endless. Every row once, and then a third at a time, drawn mostly from those that are still in `doubt`.

    The caller keeps `doubt` up to date, in place.
    """
    count = len(doubt)
    third = min(max(count // 3, size), count)
    rows: Array = np.arange(count)
    while True:
        yield from np.array_split(rng.permutation(rows), max(len(rows) // size, 1))
        chance = doubt + LEAST_DOUBT
        rows = rng.choice(count, third, replace=False, p=chance / chance.sum())


def _rate_at(step: int, steps: int, peak: float) -> float:
    rising = (step + 1) / (WARM_UP * steps)
    falling = (steps - step) / ((1 - WARM_UP) * steps)
    return peak * min(rising, falling)


class _Learner:
    """A backbone with a linear head, and the optimizer of both."""

    def __init__(self, backbone: Backbone, classes: int) -> None:
        self.backbone = backbone
        self.head = nn.Linear(backbone.width, classes)
        nn.init.zeros_(self.head.weight)
        # Line drawings all look much alike to a network from photographs. Unless its features are spread, it stalls.
        self.spread = nn.BatchNorm1d(backbone.width, affine=False)
        parts = [{"params": backbone.model.parameters()}, {"params": self.head.parameters()}]
        self.optimizer = torch.optim.AdamW(parts, betas=BETAS, weight_decay=WEIGHT_DECAY, fused=True)
        backbone.model.embeddings.requires_grad_(False)  # Each step there would shift every patch at once.

    def set_rates(self, of_backbone: float, of_head: float) -> None:
        backbone, head = self.optimizer.param_groups
        backbone["lr"] = of_backbone
        head["lr"] = of_head

    def learn(self, glyphs: Array, y: Array) -> Array:
        """Take one step. Returns how much it doubted each glyph's true class before, 0 to 1."""
        logits = self.head(self.spread(self.backbone.features(glyphs)))
        loss = functional.cross_entropy(logits, torch.from_numpy(y), label_smoothing=LABEL_SMOOTHING)
        self.optimizer.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.backbone.model.parameters(), LONGEST_GRADIENT)
        self.optimizer.step()
        shares = logits.detach().softmax(dim=1).numpy()
        return np.asarray(1 - shares[np.arange(len(y)), y])

    def folded_head(self) -> Array:
        """As `Classifier.head`, with the spreading of the features worked into it."""
        deviation = (self.spread.running_var + self.spread.eps).sqrt()
        weight = self.head.weight / deviation
        bias = self.head.bias - weight @ self.spread.running_mean
        return np.asarray(torch.cat([weight.T, bias[None]]).detach().numpy())


def fine_tune(
    backbone: Backbone,
    glyphs: Array,
    y: Array,
    classes: int,
    schedule: Schedule,
    validate: Callable[[int, Array], float],
    progress: Progress,
) -> Array:
    """Leaves `backbone` at its best epoch, and returns that epoch's head: (features + 1, classes).

    `y` is the index of each glyph's class. `validate` takes the epoch and the head, and gives a score of 0 or more.
    """
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    learner = _Learner(backbone, classes)
    doubt = np.ones(len(y))
    batches = _batches(rng, doubt, schedule.batch)
    steps_an_epoch = math.ceil(len(y) / schedule.batch)
    steps = steps_an_epoch * schedule.epochs
    patience = max(PATIENCE, schedule.epochs // 2)
    best = _Epoch(score=-1, number=0, head=np.zeros(0), weights={})

    for epoch in range(schedule.epochs):
        backbone.model.train()
        for step in range(epoch * steps_an_epoch, (epoch + 1) * steps_an_epoch):
            progress(step / steps, f"Epoch {epoch + 1} of {schedule.epochs}")
            learner.set_rates(_rate_at(step, steps, schedule.rate), _rate_at(step, steps, HEAD_RATE))
            rows = next(batches)
            jittered = np.stack([_jittered(rng, glyph) for glyph in glyphs[rows]])
            latest_doubt = learner.learn(jittered, y[rows])
            doubt[rows] += DOUBT_RENEWAL * (latest_doubt - doubt[rows])

        head = learner.folded_head()
        score = validate(epoch, head)
        if score > best.score:
            best = _Epoch(score, epoch, head, copy.deepcopy(backbone.model.state_dict()))
        elif epoch - best.number >= patience:
            break

    backbone.model.load_state_dict(best.weights)
    return best.head
