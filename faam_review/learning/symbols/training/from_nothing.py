"""Train `Convolutions` and a linear head on glyphs."""

import math

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from faam_review.core.arrays import Array
from faam_review.core.progress import Progress
from faam_review.learning.networks.descent import Descent, fast_arithmetic
from faam_review.learning.symbols.classifier import Classifier
from faam_review.learning.symbols.convolutions import Convolutions
from faam_review.learning.symbols.training.drills import Drills, Schedule

FEWEST_STEPS = 60
"""An epoch. A small set is gone through several times, since the network has as much to learn from it."""
LABEL_SMOOTHING = 0.05


def train_convolutions(
    glyphs: Array, y: Array, classes: list[str], schedule: Schedule, progress: Progress
) -> Classifier:
    """`y` is the index of each glyph's class."""
    torch.manual_seed(0)
    describer = Convolutions()
    head = nn.Linear(describer.width, len(classes))
    steps_an_epoch = max(math.ceil(len(y) / schedule.batch), FEWEST_STEPS)
    descent = Descent(nn.Sequential(describer, head), steps_an_epoch * schedule.epochs, schedule.rate)
    drills = Drills(glyphs, y, schedule.batch)

    def learn(some: Array, truth: Array) -> Array:
        with fast_arithmetic():
            logits = descent.network(torch.from_numpy(some)).float()
        descent.step(functional.cross_entropy(logits, torch.from_numpy(truth), label_smoothing=LABEL_SMOOTHING))
        return np.asarray(logits.detach().softmax(dim=1).numpy())

    while descent.left:
        progress(descent.done / descent.steps, f"Epoch {descent.done // steps_an_epoch + 1} of {schedule.epochs}")
        drills.practise(learn)
    # The last step's weights, since a short run is over before their running average has caught up.
    return Classifier(describer, torch.cat([head.weight.T, head.bias[None]]).detach().numpy(), classes)
