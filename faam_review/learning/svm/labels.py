"""A component's label: from the user's correction, else from the ground truth, else from the SVM."""

from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.labels import Label, Source, Truth
from faam_review.core.pixels import Pixels
from faam_review.vision.pipeline import Analysis

FRINGE = 0.2
"""In staff spaces: how far a change of threshold may move the edge of a stroke."""
LIKELY, FAR_LIKELIER = 0.5, 1.5
"""In logits of the separator's likelihood."""


def covered(analysis: Analysis, pixels: Pixels) -> Mask:
    """The components that lie in `pixels` but for a fringe."""
    components = analysis.components
    share = components.overlap(pixels) / components.area
    result = share >= 1
    partly = np.flatnonzero((share >= 0.25) & ~result)
    if len(partly):
        reach = max(round(FRINGE * analysis.space), 1)
        near = (pixels & components.pixels(partly)).grown(reach)
        result[partly] = (components.overlap(near) >= 0.9 * components.area)[partly]
    return np.asarray(result)


def written_in(analysis: Analysis, regions: Sequence[Pixels]) -> Array:
    """The components that rough boxes or polygons say are handwriting.

    Uncut ink counts if it lies wholly inside, as in the thesis. Of cut ink only the handwriting side counts, since
    a rough box also holds notes and bits of staff; and not what is barely over the cut beside far likelier strokes.
    """
    components = analysis.components
    share = components.overlap(Pixels.union(regions)) / components.area
    if not analysis.is_cut:
        return np.flatnonzero(share >= 1)
    inside = np.flatnonzero((share >= 0.5) & components.cut_off)
    if not len(inside):
        return inside
    boxes, likely = np.array([region.box for region in regions])[:, None], analysis.feature("likelihood")[inside]
    middles = (components.boxes[inside, :2] + components.boxes[inside, 2:]) / 2
    holds = ((boxes[..., :2] <= middles) & (middles <= boxes[..., 2:])).all(axis=2)
    bar = np.where(holds, likely, -np.inf).max(axis=1, keepdims=True) - FAR_LIKELIER
    return np.asarray(inside[(likely > LIKELY) | (holds & (likely > bar)).any(axis=0)])


def label_components(analysis: Analysis, truth: Truth) -> tuple[Array, Array]:
    """Each component's `Label` and `Source`. It is UNKNOWN, with the source MODEL, where people have not said."""
    components = analysis.components
    share = components.overlap(truth.regions) / components.area
    labels = np.zeros(len(components), np.uint8)
    if truth.complete:
        # A staff system that runs through a few boxes is still print, once the marks are cut off it.
        labels[share < 0.2 if analysis.is_cut else share == 0] = Label.PRINT
    labels[written_in(analysis, truth.rough)] = Label.HANDWRITING
    labels[components.overlap(truth.exact) >= 0.5 * components.area] = Label.HANDWRITING
    unsure = (components.overlap(truth.unsure) >= 0.3 * components.area) & (labels != Label.HANDWRITING)
    labels[unsure] = Label.LEFT_OUT
    sources = np.where(labels, Source.TRUTH, Source.MODEL).astype(np.uint8)
    if truth.corrected:
        adopted = covered(analysis, truth.corrected)
        most = np.argmax([components.overlap(pixels) for pixels in truth.corrections.values()], axis=0)
        labels[adopted], sources[adopted] = np.array(list(truth.corrections))[most[adopted]], Source.CORRECTION
    return labels, sources
