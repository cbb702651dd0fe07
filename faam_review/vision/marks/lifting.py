"""Take handwriting off a picture of the page."""

import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.pixels import ROW, SHIFT, Pixels

WIDEST = 2.5
"""In staff spaces: print is not carried across a longer gap."""


def _bridged(image: Image, mask: Mask, space: float, paper: Array) -> Image:
    """Each masked run takes the lighter of its two neighbours, so it is dark only where print passes through."""
    runs, result = Pixels.of_mask(mask), image.copy()
    y, last = runs.starts >> SHIFT, image.shape[1] - 1
    fill = np.maximum(image[y, np.maximum(runs.starts % ROW - 1, 0)], image[y, np.minimum(runs.ends % ROW, last)])
    fill[runs.lengths > WIDEST * space] = paper
    result[mask] = np.repeat(fill, runs.lengths, axis=0)
    return result


def lift(image: Image, handwriting: Mask, space: float) -> Image:
    """A BGR `image` without its `handwriting`. Staff lines and stems that the strokes cross are mended."""
    if not handwriting.any():
        return image
    paper = np.percentile(image[::7, ::7].reshape(-1, 3), 70, axis=0).astype(np.uint8)
    across = _bridged(image, handwriting, space, paper)[handwriting]
    down = _bridged(image.swapaxes(0, 1), handwriting.T, space, paper).swapaxes(0, 1)[handwriting]
    runs, under = Pixels.of_mask(handwriting), image[handwriting]
    stroke, light = np.repeat(runs.connect()[1], runs.lengths), under.max(axis=1)
    shows_through = light < 0.45 * (np.bincount(stroke, light) / np.bincount(stroke))[stroke]
    darker = np.minimum(across, down)
    # Where one way is only a little darker, that is the stroke's own rim and no print.
    filled = np.where((darker.max(axis=1) < 0.8 * paper.max())[:, None], darker, np.maximum(across, down))
    result = image.copy()
    result[handwriting] = np.where(shows_through[:, None], under, filled)
    return result
