"""Choose the pixels on which features are measured."""

from collections.abc import Iterator

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import Components

SAMPLE = 1500
"""Pixels. About so many stand for a larger component of cut ink, which may be a whole system of print."""
BATCH_PIXELS = 300_000
"""Few enough to stay in the processor's cache."""
BATCH_COMPONENTS = 1 << 15
"""Few enough for a component's number and two grey levels to share 32 bits."""


def sampled_runs(components: Components, most: int | None) -> tuple[Pixels, Array]:
    """Runs and their owners, component by component. Those above `most` pixels give only every nth run."""
    order = components.order
    owner = components.owner[order]
    if most is None:
        return components.runs[order], owner
    every = -(-components.area // most)
    place_in_owner = np.arange(len(order)) - components.first[owner]
    kept = place_in_owner % every[owner] == 0
    return components.runs[order[kept]], owner[kept]


def batches(runs: Pixels, owner: Array) -> Iterator[tuple[Pixels, Array]]:
    """`sampled_runs` in batches of whole components, whose owners count from 0."""
    first_run = np.flatnonzero(np.diff(owner, prepend=-1))
    pixels_before = (np.cumsum(runs.lengths) - runs.lengths)[first_run]
    batch = pixels_before // BATCH_PIXELS + owner[first_run] // BATCH_COMPONENTS
    starts = first_run[np.flatnonzero(np.diff(batch, prepend=-1))]
    ends = [*starts[1:], len(owner)]
    for start, end in zip(starts, ends, strict=True):
        yield runs[start:end], owner[start:end] - owner[start]
