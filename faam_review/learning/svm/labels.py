"""A component's label: from the user's correction, else from the ground truth, else from the SVM."""

from collections.abc import Sequence

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.labels import Label, Source, Truth
from faam_review.core.pixels import Pixels
from faam_review.vision.pipeline import Analysis

FRINGE = 0.2
"""Staff spaces. A change of threshold may move the edge of a stroke so far."""
LEAST_COVERED = 0.25
"""Share of a component. With less of it in a correction, it is other ink and not the same stroke grown wider."""
NEARLY_ALL = 0.9
"""Share of a component. So much must lie within the fringe of a correction, which forgives a stray spur."""
MOSTLY = 0.5
"""Share of a component. With so much of it in a mark, it is part of that mark."""
GRAZING = 0.2
"""Share of a component. A staff system that runs through a few boxes is still print, once the marks are cut off it."""
LEAST_UNSURE = 0.3
"""Share of a component. With so much of it in an unsure region, it cannot be taken for print."""
LIKELY = 0.5
"""Logit of the separator's likelihood. Ink above it is handwriting, whatever else is in its box."""
FAR_LIKELIER = 1.5
"""Logits. Ink so far below the likeliest in its box is rather a bit of print."""


def _share_in(analysis: Analysis, pixels: Pixels) -> Array:
    """How much of each component lies in `pixels`, 0 to 1."""
    components = analysis.components
    return np.asarray(components.overlap(pixels) / components.area)


def _lies_in(analysis: Analysis, pixels: Pixels, share: float) -> Mask:
    """For each component, whether at least `share` of it lies in `pixels`."""
    components = analysis.components
    return np.asarray(components.overlap(pixels) >= share * components.area)


def covered(analysis: Analysis, pixels: Pixels) -> Mask:
    """For each component, whether it lies in `pixels` but for a fringe."""
    share = _share_in(analysis, pixels)
    is_covered = share >= 1
    partly = np.flatnonzero((share >= LEAST_COVERED) & ~is_covered)
    if len(partly):
        reach = max(round(FRINGE * analysis.space), 1)
        shared = pixels & analysis.components.pixels(partly)
        is_covered[partly] = _lies_in(analysis, shared.grown(reach), NEARLY_ALL)[partly]
    return is_covered


def _holds_middles(regions: Sequence[Pixels], boxes: Array) -> Mask:
    """(regions, boxes): whether the box round each region holds the middle of each of `boxes`."""
    bounds = np.array([region.box for region in regions])[:, None]
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    between = (bounds[..., :2] <= middles) & (middles <= bounds[..., 2:])
    return np.asarray(between.all(axis=2))


def written_in(analysis: Analysis, regions: Sequence[Pixels]) -> Array:
    """The indices of the components that rough boxes or polygons say are handwriting.

    Uncut ink counts if it lies wholly inside, as in the thesis. Of cut ink only the handwriting side counts, since
    a rough box also holds notes and bits of staff; and not what is barely over the cut beside far likelier strokes.
    """
    components = analysis.components
    share = _share_in(analysis, Pixels.union(regions))
    if not analysis.is_cut:
        return np.flatnonzero(share >= 1)
    inside = np.flatnonzero((share >= MOSTLY) & components.cut_off)
    if not len(inside):
        return inside
    likelihood = analysis.feature("likelihood")[inside]
    holds = _holds_middles(regions, components.boxes[inside])
    likeliest = np.where(holds, likelihood, -np.inf).max(axis=1, keepdims=True)
    near_likeliest = holds & (likelihood > likeliest - FAR_LIKELIER)
    return np.asarray(inside[(likelihood > LIKELY) | near_likeliest.any(axis=0)])


def _ground_truth_labels(analysis: Analysis, truth: Truth) -> Array:
    labels = np.zeros(len(analysis.components), np.uint8)
    if truth.complete:
        share = _share_in(analysis, truth.regions)
        outside = share < GRAZING if analysis.is_cut else share == 0
        labels[outside] = Label.PRINT
    labels[analysis.excluded] = Label.LEFT_OUT
    labels[written_in(analysis, truth.rough)] = Label.HANDWRITING
    labels[_lies_in(analysis, truth.exact, MOSTLY)] = Label.HANDWRITING
    unsure = _lies_in(analysis, truth.unsure, LEAST_UNSURE)
    labels[unsure & (labels != Label.HANDWRITING)] = Label.LEFT_OUT
    return labels


def _correction_labels(analysis: Analysis, truth: Truth) -> Array:
    """For each component, the label of the corrections that overlap it most."""
    labels = np.array(list(truth.corrections))
    overlaps = [analysis.components.overlap(pixels) for pixels in truth.corrections.values()]
    return np.asarray(labels[np.argmax(overlaps, axis=0)])


def label_components(analysis: Analysis, truth: Truth) -> tuple[Array, Array]:
    """Each component's `Label` and `Source`. It is UNKNOWN, with the source MODEL, where people have not said."""
    labels = _ground_truth_labels(analysis, truth)
    sources = np.where(labels == Label.UNKNOWN, Source.MODEL, Source.TRUTH).astype(np.uint8)
    if truth.corrected:
        corrected = covered(analysis, truth.corrected)
        labels[corrected] = _correction_labels(analysis, truth)[corrected]
        sources[corrected] = Source.CORRECTION
    return labels, sources
