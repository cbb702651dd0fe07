"""Muon (Jordan and others, 2024): momentum whose step has all its singular values evened out.

PyTorch's own takes no convolutions, and always works in bfloat16, which most processors only emulate.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM = 0.95
POLYNOMIAL = (3.4445, -4.7750, 2.0315)
ITERATIONS = 5
"""Of Newton and Schulz's method, which with these coefficients brings singular values to roughly 1."""
TINY = 1e-12


def orthogonalised(matrix: Tensor) -> Tensor:
    """With the same singular vectors, and singular values near 1."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    first, third, fifth = POLYNOMIAL
    matrix = matrix / (matrix.norm() + TINY)
    for _ in range(ITERATIONS):
        gram = matrix @ matrix.T
        matrix = first * matrix + (third * gram + fifth * gram @ gram) @ matrix
    return matrix


class Muon(torch.optim.Optimizer):
    """The rate is the size of a step against that of the weights, which stay as large as they were.

    So one rate suits all layers, also where batch normalisation was folded into them.
    """

    def __init__(self, weights: Iterable[Tensor], rate: float) -> None:
        super().__init__(weights, {"lr": rate})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        for group in self.param_groups:
            for weight in group["params"]:
                momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
                momentum.lerp_(weight.grad, 1 - MOMENTUM)
                looking_ahead = weight.grad.lerp(momentum, MOMENTUM)
                direction = orthogonalised(looking_ahead.flatten(1)).reshape(weight.shape)
                size = weight.norm()
                weight -= group["lr"] * size / (direction.norm() + TINY) * direction
                weight *= size / weight.norm()
