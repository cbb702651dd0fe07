"""Batches of crops from a pool of tiles. A tile is dear to simulate, so it serves several times."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import torch
from torch import Tensor

from faam_review.core.arrays import Array
from faam_review.learning.networks.separator.tiles import TILE
from faam_review.learning.simulator.chance import Rng

CROP = 160
"""Pixels a side."""


def batches(rng: Rng, tiles: Iterator[Array], size: int, pool_size: int, fresh: int) -> Iterator[Tensor]:
    """Endless (size, 5, CROP, CROP). After each, `fresh` tiles replace the oldest of the pool."""
    pool = list(islice(tiles, size))  # It fills as the training goes.
    while True:
        pool = (pool + list(islice(tiles, fresh)))[-pool_size:]
        # Drawn from a wider range and pushed back, or the rim of a tile would seldom be seen.
        corners = np.clip(rng.integers(-CROP // 4, TILE - CROP + CROP // 4, (size, 2)), 0, TILE - CROP)
        chosen = rng.choice(len(pool), size, replace=False)
        crops = [pool[at][:, y : y + CROP, x : x + CROP] for at, (y, x) in zip(chosen, corners, strict=True)]
        yield torch.from_numpy(np.stack(crops))
