"""Train the recognizer on simulated groupings, and towards the end on real ones too."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from faam_review.learning.networks.descent import Descent, fast_arithmetic
from faam_review.learning.networks.recognizer.lessons import Lessons
from faam_review.learning.networks.recognizer.network import RecognizerNetwork, from_onnx, to_onnx
from faam_review.learning.simulator.chance import Rng

ROUND = 1000
"""Steps between two checkpoints."""
BATCH = 128
FIRST_RATE = 1e-2
LATER_RATE = 4e-3
"""For a network that has been trained before."""
REAL_FROM = 0.6
"""The share of the steps after which real marks join in. They are few, and would be learnt by heart."""
REAL_A_BATCH = 20
WEIGHT_OF_KINDS = 0.5
SMOOTHING = 0.03
"""Simulated kinds are surer than real ones, so the network is kept from certainty."""


def _loss(network: nn.Module, batch: Lessons) -> Tensor:
    with fast_arithmetic():
        logits, _ = network(torch.from_numpy(batch.pictures), torch.from_numpy(batch.measures))
    logits = logits.float()
    truth = torch.from_numpy(np.c_[batch.unity, batch.wholeness].astype(np.float32))
    grouping = 2 * functional.binary_cross_entropy_with_logits(logits[:, :2], truth)
    named = torch.from_numpy(batch.kinds.any(axis=1))
    log_shares = logits[named, 2:].log_softmax(1)
    is_right = torch.from_numpy(batch.kinds)[named]
    any_right = log_shares.masked_fill(~is_right, -torch.inf).logsumexp(1)
    naming = -((1 - SMOOTHING) * any_right + SMOOTHING * log_shares.mean(1)).sum() / max(len(log_shares), 1)
    return grouping + WEIGHT_OF_KINDS * naming


def _batch(rng: Rng, simulated: Lessons, real: Lessons | None) -> Lessons:
    if not real:
        return simulated[rng.integers(len(simulated), size=BATCH)]
    some_simulated = simulated[rng.integers(len(simulated), size=BATCH - REAL_A_BATCH)]
    return Lessons.joined([some_simulated, real[rng.integers(len(real), size=REAL_A_BATCH)]])


def train_recognizer(
    simulated: Lessons,
    real: Lessons | None,
    steps: int,
    seed: int,
    checkpoint: bytes | None,
    report: Callable[[str], None],
    start: Path | None = None,
) -> Iterator[tuple[bytes, bytes]]:
    """After every round, the network as ONNX and a checkpoint. It goes on from the weights in `start`, if given."""
    torch.manual_seed(seed)
    network = from_onnx(start) if start else RecognizerNetwork()
    network = network.to(memory_format=torch.channels_last)
    descent = Descent(network, steps, LATER_RATE if start else FIRST_RATE, checkpoint)
    while descent.left:
        rng = np.random.default_rng((seed, descent.done))
        real_now = real if descent.done >= REAL_FROM * steps else None
        batches = (_batch(rng, simulated, real_now) for _ in range(min(ROUND, descent.left)))
        losses = [descent.step(_loss(network, batch)) for batch in batches]
        yield to_onnx(descent.average), descent.checkpoint()
        report(f"step {descent.done} of {steps}: loss {np.mean(losses):.3f}")
