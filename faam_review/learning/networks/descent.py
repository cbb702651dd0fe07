"""Gradient descent that can be stopped after any round, and resumed."""

import io
from typing import Any

import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from faam_review.learning.networks.muon import Muon

WARM_UP = 200
"""Steps over which the rate rises to its peak."""
COOLING = 0.8
"""The last share of the steps, over which the rate falls to nothing."""
MEMORY = 0.996
"""Of the running average of the weights, which is what ships: it is steadier than the last step's."""
ADAM_SHARE = 0.12
"""Of Muon's rate. Adam moves what Muon cannot: biases, normalisations and the last layer."""
MOMENTA = (0.9, 0.98)
LONGEST_GRADIENT = 2.0


def fast_arithmetic() -> torch.autocast:
    """bfloat16 where the processor has it; elsewhere it is emulated, and slower than float32."""
    return torch.autocast("cpu", torch.bfloat16, enabled=torch.cpu._is_avx512_bf16_supported())


class Descent:
    def __init__(self, network: nn.Module, steps: int, peak_rate: float, checkpoint: bytes | None = None) -> None:
        self.network = network
        self.steps = steps
        self.peak_rate = peak_rate
        self.done = 0
        self.notes: dict[Any, Any] = {}
        """Plain values that the caller wants back when it resumes."""
        self._average = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(MEMORY), use_buffers=True)
        *hidden, last = (weight for weight in network.parameters() if weight.ndim > 1)
        others = [weight for weight in network.parameters() if weight.ndim == 1]
        self._muon = Muon(hidden, peak_rate)
        self._adam = torch.optim.Adam([last, *others], betas=MOMENTA)
        self._parts = {"network": network, "average": self._average, "muon": self._muon, "adam": self._adam}
        if checkpoint:
            self._resume(checkpoint)

    @property
    def average(self) -> nn.Module:
        return self._average.module

    @property
    def left(self) -> int:
        return max(self.steps - self.done, 0)

    def step(self, loss: Tensor) -> float:
        warming = (self.done + 1) / WARM_UP
        cooling = self.left / (COOLING * self.steps)
        rate = self.peak_rate * min(warming, 1, cooling)
        self._muon.param_groups[0]["lr"] = rate
        self._adam.param_groups[0]["lr"] = rate * ADAM_SHARE
        self.network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.network.parameters(), LONGEST_GRADIENT)
        with fast_arithmetic():
            self._muon.step()
        self._adam.step()
        self._average.update_parameters(self.network)
        self.done += 1
        return float(loss.item())

    def checkpoint(self) -> bytes:
        state = {name: part.state_dict() for name, part in self._parts.items()}
        stored = io.BytesIO()
        # Checkpoints of version 0.1.0 have these keys.
        torch.save(state | {"step": self.done, "alarms": self.notes}, stored)
        return stored.getvalue()

    def _resume(self, checkpoint: bytes) -> None:
        saved = torch.load(io.BytesIO(checkpoint), weights_only=True)
        for name, part in self._parts.items():
            if name in saved:  # Version 0.1.0 had another optimizer, whose momentum is soon made up for.
                part.load_state_dict(saved[name])
        self.done = saved["step"]
        self.notes = saved["alarms"]
