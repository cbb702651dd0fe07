"""Find the signs that stand on a page several times, exactly alike. A punch or a font does that, and no hand does."""

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.vision.components.connected import Components
from faam_review.vision.features.sampling import BATCH_PIXELS

GRID = 16
"""Cells a side of the picture by which two shapes are compared."""
RADII = 4
"""The picture's side, in root mean square distances of a shape's pixels from its centre."""
ALIKE = 0.93
"""The correlation above which two pictures are copies. Of 340 real handwritten signs, none had two such."""
SIZE_SLACK = 0.05
"""By which the logarithms of two copies' radii may differ."""
MOST_SIGNS = 2000
"""A page, which bounds the time on a grainy one. Those on the handwriting side come first."""


def _pictures(components: Components, chosen: Array) -> tuple[Array, Array]:
    """Of sorted components: (n, GRID²), each shape centred and scaled, with mean 0 and length 1; and their radii."""
    runs = components.runs_of(chosen)
    y, x = components.runs[runs].points()
    owner = np.repeat(np.searchsorted(chosen, components.owner[runs]), components.runs.lengths[runs])

    def mean(values: Array) -> Array:
        return np.bincount(owner, values) / components.area[chosen]

    across = x - mean(x)[owner]
    down = y - mean(y)[owner]
    radii = np.sqrt(mean(across**2 + down**2))
    places = np.stack([across, down]) / radii[owner] * (GRID / RADII) + (GRID - 1) / 2
    corners = np.clip(np.floor(places), 0, GRID - 2)
    column, row = corners
    right, lower = np.clip(places - corners, 0, 1)
    cell = ((owner * GRID + row) * GRID + column).astype(np.intp)

    # Each pixel is shared between four cells, so that a shift by a fraction of one changes little.
    left = 1 - right
    upper = 1 - lower
    shares = {0: left * upper, 1: right * upper, GRID: left * lower, GRID + 1: right * lower}
    cells = [np.bincount(cell + step, share, len(chosen) * GRID**2) for step, share in shares.items()]
    pictures = np.sum(cells, axis=0, dtype=np.float32).reshape(len(chosen), -1)
    pictures -= pictures.mean(axis=1, keepdims=True)
    return pictures / np.linalg.norm(pictures, axis=1, keepdims=True), radii


def count_copies(components: Components, is_sign: Mask) -> Array:
    """For each cut-off sign, how many other signs are its copies, on either side of the cut. 0 for all else."""
    copies = np.zeros(len(components), int)
    if not (is_sign & components.cut_off).any():
        return copies
    signs = np.flatnonzero(is_sign)
    cut_off_first = np.argsort(~components.cut_off[signs], kind="stable")
    signs = np.sort(signs[cut_off_first[:MOST_SIGNS]])
    batches = np.split(signs, np.flatnonzero(np.diff(np.cumsum(components.area[signs]) // BATCH_PIXELS)) + 1)
    pictures, radii = map(np.concatenate, zip(*(_pictures(components, batch) for batch in batches), strict=True))
    asked = components.cut_off[signs]
    is_alike = pictures[asked] @ pictures.T > ALIKE
    is_as_large = np.abs(np.log(radii[asked, None] / radii)) <= SIZE_SLACK
    copies[signs[asked]] = (is_alike & is_as_large).sum(axis=1) - 1  # Each finds itself too.
    return copies
