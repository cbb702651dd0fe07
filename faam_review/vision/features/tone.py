"""The thesis's 25 features of tone, texture and colour. They are in the scan's own levels, 0 to 255."""

import numpy as np

from faam_review.core.arrays import Array
from faam_review.vision.features.grey_levels import Tones
from faam_review.vision.features.table import Column, FeatureTable

TONE = FeatureTable[Tones]()

EDGE = 50
"""The Sobel magnitude above which a pixel is an edge."""


@TONE.feature
def intensity_mean(tones: Tones) -> Column:
    return tones.grey.mean


@TONE.feature
def intensity_std(tones: Tones) -> Column:
    return tones.grey.deviation


@TONE.feature
def entropy(tones: Tones) -> Column:
    """Of the grey levels, in bits."""
    return tones.histogram_mean(-np.log2(tones.histogram))


@TONE.feature
def smoothness(tones: Tones) -> Column:
    """0 for a single tone, and towards 1 as the tones vary."""
    return 1 - 1 / (1 + tones.grey.variance)


@TONE.feature
def uniformity_energy_hist(tones: Tones) -> Column:
    """The chance that two of the pixels have the same grey level."""
    return tones.histogram_mean(tones.histogram)


@TONE.feature
def glcm_contrast(tones: Tones) -> Column:
    """The mean squared difference between neighbouring pixels."""
    return tones.texture.contrast


@TONE.feature
def glcm_correlation(tones: Tones) -> Column:
    """Between neighbouring pixels."""
    return tones.texture.correlation


@TONE.feature
def glcm_energy_asm(tones: Tones) -> Column:
    """The angular second moment: the chance that two pairs of neighbours have the same grey levels."""
    return tones.texture.energy


@TONE.feature
def glcm_homogeneity(tones: Tones) -> Column:
    """1 if all neighbours are alike, and towards 0 as they differ."""
    return tones.texture.homogeneity


@TONE.feature
def b_mean(tones: Tones) -> Column:
    return tones.blue.mean


@TONE.feature
def g_mean(tones: Tones) -> Column:
    return tones.green.mean


@TONE.feature
def r_mean(tones: Tones) -> Column:
    return tones.red.mean


@TONE.feature
def b_std(tones: Tones) -> Column:
    return tones.blue.deviation


@TONE.feature
def g_std(tones: Tones) -> Column:
    return tones.green.deviation


@TONE.feature
def r_std(tones: Tones) -> Column:
    return tones.red.deviation


@TONE.feature
def h_mean(tones: Tones) -> Column:
    """In OpenCV's hue, which runs to 180."""
    return tones.hue.mean


@TONE.feature
def s_mean(tones: Tones) -> Column:
    return tones.saturation.mean


@TONE.feature
def v_mean(tones: Tones) -> Column:
    return tones.value.mean


@TONE.feature
def h_std(tones: Tones) -> Column:
    return tones.hue.deviation


@TONE.feature
def s_std(tones: Tones) -> Column:
    return tones.saturation.deviation


@TONE.feature
def v_std(tones: Tones) -> Column:
    return tones.value.deviation


def _variance_between(tones: Tones, one: Array, other: Array) -> Column:
    return tones.spread(one.astype(np.int16) - other).variance


@TONE.feature
def color_var_gb(tones: Tones) -> Column:
    """The variance of the difference between green and blue. Like the next two, it is 0 in grey ink."""
    blue, green, _ = tones.planes
    return _variance_between(tones, blue, green)


@TONE.feature
def color_var_rb(tones: Tones) -> Column:
    blue, _, red = tones.planes
    return _variance_between(tones, blue, red)


@TONE.feature
def color_var_rg(tones: Tones) -> Column:
    _, green, red = tones.planes
    return _variance_between(tones, green, red)


@TONE.feature
def edge_density(tones: Tones) -> Column:
    """The share of the pixels that lie on an edge. Sobel's filter is written out, so that it runs only on ink."""
    grey = {offset: levels.astype(np.int16) for offset, levels in tones.around.items()}
    falling = grey[1, 1] - grey[-1, -1]
    rising = grey[-1, 1] - grey[1, -1]
    across = falling + rising + 2 * (grey[0, 1] - grey[0, -1])
    down = falling - rising + 2 * (grey[1, 0] - grey[-1, 0])
    return tones.mean(np.square(across, dtype=np.int32) + np.square(down, dtype=np.int32) > EDGE**2)
