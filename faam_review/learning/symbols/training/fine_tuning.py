"""Train a transformer and a linear head on glyphs, with early stopping. Needs the extra `symbols`."""

import copy
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.training.drills import Drills, Schedule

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


class _Epoch(NamedTuple):
    score: float
    number: int
    head: Array
    weights: dict[str, Any]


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
        """Take one step. Returns the shares that it gave to the classes before."""
        logits = self.head(self.spread(self.backbone.features(glyphs)))
        loss = functional.cross_entropy(logits, torch.from_numpy(y), label_smoothing=LABEL_SMOOTHING)
        self.optimizer.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.backbone.model.parameters(), LONGEST_GRADIENT)
        self.optimizer.step()
        return np.asarray(logits.detach().softmax(dim=1).numpy())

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
    learner = _Learner(backbone, classes)
    drills = Drills(glyphs, y, schedule.batch)
    steps_an_epoch = math.ceil(len(y) / schedule.batch)
    steps = steps_an_epoch * schedule.epochs
    patience = max(PATIENCE, schedule.epochs // 2)
    best = _Epoch(score=-1, number=0, head=np.zeros(0), weights={})

    for epoch in range(schedule.epochs):
        backbone.model.train()
        for step in range(epoch * steps_an_epoch, (epoch + 1) * steps_an_epoch):
            progress(step / steps, f"Epoch {epoch + 1} of {schedule.epochs}")
            learner.set_rates(_rate_at(step, steps, schedule.rate), _rate_at(step, steps, HEAD_RATE))
            drills.practise(learner.learn)

        head = learner.folded_head()
        score = validate(epoch, head)
        if score > best.score:
            best = _Epoch(score, epoch, head, copy.deepcopy(backbone.model.state_dict()))
        elif epoch - best.number >= patience:
            break

    backbone.model.load_state_dict(best.weights)
    return best.head
