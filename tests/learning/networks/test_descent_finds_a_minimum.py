"""Muon's step, and a descent that is stopped and resumed."""

import pytest

torch = pytest.importorskip("torch")

from faam_review.learning.networks.descent import Descent  # noqa: E402
from faam_review.learning.networks.muon import orthogonalised  # noqa: E402


@pytest.mark.parametrize("shape", [(8, 30), (30, 8)])
def test_a_step_has_even_singular_values(shape):
    torch.manual_seed(0)
    lopsided = torch.randn(shape) * torch.logspace(0, 1.3, shape[1])
    values = torch.linalg.svdvals(orthogonalised(lopsided))
    assert values.min() > 0.6
    assert values.max() < 1.3


def descend(steps, checkpoint=None):
    torch.manual_seed(0)
    network = torch.nn.Sequential(torch.nn.Linear(4, 16), torch.nn.ReLU(), torch.nn.Linear(16, 1))
    inputs = torch.randn(64, 4)
    descent = Descent(network, 400, 0.1, checkpoint)
    losses = [descent.step((network(inputs) - inputs[:, :1].abs()).square().mean()) for _ in range(steps)]
    return descent, losses


def test_a_resumed_descent_ends_where_an_unbroken_one_does():
    _, unbroken = descend(400)
    stopped, _ = descend(150)
    _, resumed = descend(250, stopped.checkpoint())
    assert unbroken[-1] < unbroken[0] / 50
    assert resumed == pytest.approx(unbroken[150:])
