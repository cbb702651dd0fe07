"""Find the paper in a scan, without the scanner's bed, the binding's boards or a colour chart.

Leaving out real paper loses handwriting, while keeping some bed only costs a false mark. So in doubt, it is paper.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.placement import WHOLE_SCAN, PaperArea
from faam_review.vision.page.paper import lightest_colour

SPACE = 3
"""Pixels a staff space at which the paper is looked for."""
WIDEST_INK = 1.5
"""Staff spaces. Anything narrower is wiped off, which leaves paper, bed and the patches of a chart."""
STEP = 0.16
"""A change of tone within three pixels, as a share of the lighter tone, that is an edge and no shadow."""
NOISE = 8
"""Grey levels by which even a plain black bed varies."""
INK = 0.2
"""By how much of its tone ink is darker than its paper."""
DARKEST_PAPER = 0.5
"""Against the main sheet's tone: a flap, a mount or a pasted slip is at least this light."""
SAME_PAPER = 0.85
"""Against the main sheet's tone: another part of the same sheet is at least this light."""
SECOND_SHEET = 0.15
"""A region with this share of the main sheet's ink, or twice this share of its area, is a sheet too."""
CREASE = 2.5
"""Staff spaces. Paper-like regions this close to a sheet belong to it."""
SMALLEST_FLAP = 6.0
"""Square staff spaces."""
RIM = 0.7
"""Staff spaces of the paper's edge that go with the bed, since its shadow and its tears look like pencil."""
LEAST_PAPER = 0.1
"""If less of the scan seems to be paper, this is no page on a bed."""
LEAST_LEFT_OUT = 0.004
"""If less of the scan would be left out, it is all taken."""

SQUARENESS = 0.8
"""The share of its enclosing rectangle that a chart's patch fills."""
LONGEST_PATCH = 3.0
"""A patch's length against its width."""
COLOURFUL = 70
"""Saturation, out of 255."""
HUE_SECTOR = 20
"""In OpenCV's hue, which runs to 180."""
FEWEST_HUES = 4
"""Sectors that a group of patches must show to be a chart, and no stamp or coloured initial."""
LARGEST_PATCH = 0.01
"""As a share of the scan."""
PATCH_GAP = 3
"""Staff spaces, beyond a patch's own side, within which another is of the same chart."""
CARD_MARGIN = 2
"""Staff spaces, beyond half a patch, by which the card reaches out on each side."""


def _square(spaces: float) -> Array:
    side = int(spaces * SPACE) | 1
    return np.ones((side, side), np.uint8)


@dataclass(frozen=True, eq=False)
class Regions:
    """The areas of a scan that no edge crosses, once the ink is wiped off. Region 0 is the edges themselves."""

    wiped: Image
    numbers: Array
    """The region of each pixel."""
    area: Array
    sides: Array
    """(n, 2): the width and height of each region's box."""
    tone: Array
    ink: Array
    """How many of each region's pixels are ink."""

    @staticmethod
    def of(small: Image) -> "Regions":
        wiped = cv2.morphologyEx(small, cv2.MORPH_CLOSE, _square(WIDEST_INK))
        lightest = cv2.dilate(wiped, None)  # type: ignore[call-overload]
        darkest = cv2.erode(wiped, None)  # type: ignore[call-overload]
        edges = lightest_colour(lightest - darkest) > np.float32(STEP) * lightest_colour(lightest) + NOISE
        count, numbers, boxes, _ = cv2.connectedComponentsWithStats((~edges).view(np.uint8), connectivity=4)
        grey = cv2.cvtColor(wiped, cv2.COLOR_BGR2GRAY)
        inked = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY) < (1 - INK) * grey - NOISE
        area = boxes[:, cv2.CC_STAT_AREA]
        tone = np.bincount(numbers.ravel(), grey.ravel(), count) / np.maximum(area, 1)
        ink = np.bincount(numbers[inked], minlength=count)
        area[0] = tone[0] = ink[0] = 0
        return Regions(wiped, numbers, area, boxes[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]], tone, ink)


def _sheets(regions: Regions) -> Mask:
    """The region with most ink, those that are like a facing page, and the light ones that adjoin these."""
    main = int(regions.ink.argmax())
    light = regions.tone >= DARKEST_PAPER * regions.tone[main]
    inked = regions.ink >= SECOND_SHEET * regions.ink[main]
    large = regions.area >= 2 * SECOND_SHEET * regions.area[main]
    # The margin round a title page's dark frame, where owners sign.
    around = (regions.sides > regions.sides[main]).all(axis=1) & (regions.tone >= SAME_PAPER * regions.tone[main])
    sheets = (inked | (large & light) | around)[regions.numbers]
    flaps = (light & (regions.area >= SMALLEST_FLAP * SPACE**2))[regions.numbers]
    bridged = cv2.morphologyEx((sheets | flaps).view(np.uint8), cv2.MORPH_CLOSE, _square(CREASE))
    _, group = cv2.connectedComponents(bridged, connectivity=4)
    return np.isin(group, np.unique(group[sheets])) & (sheets | flaps)


class _Patch(NamedTuple):
    outline: Array
    side: float
    hue: int | None
    """Its sector, or None if it is grey."""


def _patches(regions: Regions, hsv: Image) -> list[_Patch]:
    """The plain, squarish regions."""
    fits = (regions.area >= SPACE**2) & (regions.area < LARGEST_PATCH * regions.numbers.size)
    outlines, _ = cv2.findContours(fits[regions.numbers].view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    patches = []
    for outline in outlines:
        (x, y), sides, _ = cv2.minAreaRect(outline)
        filled = cv2.contourArea(outline) >= SQUARENESS * sides[0] * sides[1]
        if filled and 0 < max(sides) <= LONGEST_PATCH * min(sides):
            hue, saturation, _ = hsv[int(y), int(x)].tolist()
            sector = hue // HUE_SECTOR if saturation > COLOURFUL else None
            patches.append(_Patch(outline, min(sides), sector))
    return patches


def _charts(regions: Regions) -> list[Array]:
    """The corners of each colour chart: a group of patches in many hues, with the card round them."""
    hsv = cv2.cvtColor(regions.wiped, cv2.COLOR_BGR2HSV)
    sectors = hsv[..., 0][hsv[..., 1] > COLOURFUL] // HUE_SECTOR
    if np.count_nonzero(np.bincount(sectors)) < FEWEST_HUES:
        return []
    patches = _patches(regions, hsv)
    reach = np.zeros(regions.numbers.shape, np.uint8)
    for patch in patches:
        cv2.drawContours(reach, [patch.outline], 0, color=1, thickness=round(patch.side) + PATCH_GAP * SPACE)
    _, group_of = cv2.connectedComponents(reach)
    groups: dict[int, list[_Patch]] = {}
    for patch in patches:
        x, y = patch.outline[0, 0]
        groups.setdefault(group_of[y, x], []).append(patch)
    charts = []
    for group in groups.values():
        outlines, sides, hues = zip(*group, strict=True)
        if len(set(hues) - {None}) >= FEWEST_HUES:
            middle, (width, height), angle = cv2.minAreaRect(np.concatenate(outlines))
            card = float(np.median(sides)) + 2 * CARD_MARGIN * SPACE
            charts.append(cv2.boxPoints((middle, (width + card, height + card), angle)))
    return charts


def _outlines(paper: Image) -> PaperArea:
    height, width = paper.shape
    # With a rim that repeats the edge, an outline along the scan's edge lies on it and not half a pixel inside.
    padded = cv2.copyMakeBorder(paper, 1, 1, 1, 1, cv2.BORDER_REPLICATE)
    contours, _ = cv2.findContours(padded, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    corners = (cv2.approxPolyDP(contour, 1, True)[:, 0] for contour in contours)
    shares = (np.round((points - 0.5) / (width, height), 5) for points in corners if len(points) > 2)
    return tuple(tuple((x, y) for x, y in outline.tolist()) for outline in shares)


def find_paper(small: Image) -> PaperArea:
    """Of a positive BGR scan at `SPACE` pixels a staff space."""
    regions = Regions.of(small)
    if not regions.ink.any():
        return WHOLE_SCAN
    paper = np.zeros(small.shape[:2], np.uint8)
    outlines, _ = cv2.findContours(_sheets(regions).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.fillConvexPoly(paper, cv2.convexHull(np.concatenate(outlines)), 1)
    for chart in _charts(regions):
        cv2.fillConvexPoly(paper, np.rint(chart).astype(np.int32), 0)
    if not LEAST_PAPER < paper.mean() < 1 - LEAST_LEFT_OUT:
        return WHOLE_SCAN
    return _outlines(cv2.erode(paper, _square(2 * RIM - 1)))
