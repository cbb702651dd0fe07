"""The thesis's 15 features of outline. Proportions and directions are those on the level page."""

import numpy as np

from faam_review.vision.features.geometry import Geometry
from faam_review.vision.features.table import Column, FeatureTable

OUTLINE = FeatureTable[Geometry]()

ROUNDING_ERROR = 1e-24
"""A symmetric shape's invariants are zero but for this, which the logarithm would blow up."""


def _signed_log(invariant: Column) -> Column:
    size = np.abs(invariant)
    return np.where(size < ROUNDING_ERROR, 0, -np.sign(invariant) * np.log10(size + 1e-30))


@OUTLINE.feature
def hu_0(geometry: Geometry) -> Column:
    """Hu's first invariant: how far the ink is spread about its centre."""
    return _signed_log(geometry.hu[0])


@OUTLINE.feature
def hu_1(geometry: Geometry) -> Column:
    """How much further it is spread one way than the other."""
    return _signed_log(geometry.hu[1])


@OUTLINE.feature
def hu_2(geometry: Geometry) -> Column:
    """How three-cornered it is."""
    return _signed_log(geometry.hu[2])


@OUTLINE.feature
def hu_3(geometry: Geometry) -> Column:
    """How lopsided it is."""
    return _signed_log(geometry.hu[3])


@OUTLINE.feature
def hu_4(geometry: Geometry) -> Column:
    """How its lopsidedness lies to its corners."""
    return _signed_log(geometry.hu[4])


@OUTLINE.feature
def hu_5(geometry: Geometry) -> Column:
    """How its lopsidedness lies to its long axis."""
    return _signed_log(geometry.hu[5])


@OUTLINE.feature
def hu_6(geometry: Geometry) -> Column:
    """The one invariant that changes its sign in a mirror."""
    return _signed_log(geometry.hu[6])


@OUTLINE.feature
def aspect_ratio(geometry: Geometry) -> Column:
    """Width against height."""
    return geometry.width / geometry.height


@OUTLINE.feature
def solidity(geometry: Geometry) -> Column:
    """The share of the convex hull that the outline encloses."""
    return geometry.enclosed_area / np.maximum(geometry.hull_area, 1)


@OUTLINE.feature
def eccentricity(geometry: Geometry) -> Column:
    """Of the ellipse with the same moments: 0 for a disc and 1 for a line."""
    gap = np.hypot(geometry.stretch, geometry.slant)
    return np.sqrt(2 * gap / np.maximum(geometry.spread + gap, 1e-12))


@OUTLINE.feature
def compactness(geometry: Geometry) -> Column:
    """The squared perimeter against the area: low for a blob, high for a thin or ragged stroke."""
    return geometry.perimeter**2 / geometry.area


@OUTLINE.feature
def equivalent_diameter(geometry: Geometry) -> Column:
    """Of a disc with the same area, in pixels."""
    return np.sqrt(4 * geometry.area / np.pi)


@OUTLINE.feature
def orientation(geometry: Geometry) -> Column:
    """Radians from the staves to the long axis, clockwise, from -pi/2 to pi/2."""
    in_scan = np.arctan2(geometry.slant, geometry.stretch) / 2
    if not geometry.angle:
        return in_scan
    return (in_scan - np.radians(geometry.angle) + np.pi / 2) % np.pi - np.pi / 2


@OUTLINE.feature
def perimeter(geometry: Geometry) -> Column:
    """The length of the outer outline, in pixels."""
    return geometry.perimeter


@OUTLINE.feature
def component_area_normalized(geometry: Geometry) -> Column:
    """The share of the page that the component covers."""
    return geometry.area / geometry.page_area
