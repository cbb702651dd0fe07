"""Find how a page lies in its scan, and give the scan as the pipeline should see it."""

from dataclasses import replace

import cv2

from faam_review.core.arrays import Image
from faam_review.core.placement import Overrules, Placement
from faam_review.vision.page import paper_area
from faam_review.vision.page.angle import line_direction
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.polarity import is_negative
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.way_up import uprightness

OVERVIEW_PIXELS = 1_200_000
"""Enough to show the staff lines of a full score."""
SLIGHT_SKEW = 2.0
"""Degrees. The network was trained with as much, and turning a page blurs it a little."""
LARGEST_SKEW_OF_TEXT = 20.0
"""Degrees. Without staves to confirm it, a steeper direction may as well be the slant of a script."""
LINES_OF_TEXT = 6.0
LINES_OF_STAVES = 20.0
"""Strengths of a direction. Printed text has about 10, slanted writing up to 19, and staves 35 to 600."""
SURELY_UPSIDE_DOWN = -0.8
"""In `uprightness`. A page that lies level is far more often the right way up than not."""


def _overview(scan: Scan) -> Image:
    zoom = min((OVERVIEW_PIXELS / scan.box.area) ** 0.5, 1)
    step = scan.step_for(1 / zoom)
    return scan.remember("small overview", lambda: rescale(scan.grey(step), zoom * step))


def _along_its_lines(scan: Scan) -> Scan:
    """`scan` with the angle of its staves or its text, from -90 to 90 degrees."""
    lines = line_direction(_overview(scan))
    square = round(lines.angle / 90) * 90.0
    angle = lines.angle if abs(lines.angle - square) > SLIGHT_SKEW else square
    turned = scan.with_placement(replace(scan.placement, angle=angle))
    if abs(angle) < LARGEST_SKEW_OF_TEXT:
        return turned if lines.strength > LINES_OF_TEXT else scan
    return turned if lines.strength > LINES_OF_STAVES and turned.has_staves else scan


def _right_way_up(scan: Scan) -> Scan:
    if not scan.has_staves:
        return scan
    placement = scan.placement
    limit = SURELY_UPSIDE_DOWN if placement.quarter_turns == 0 else 0
    if uprightness(scan.level_flat, scan.depth) >= limit:
        return scan
    opposite = placement.angle + (180 if placement.angle <= 0 else -180)
    return scan.with_placement(replace(placement, angle=opposite))


def _on_its_paper(scan: Scan) -> Scan:
    step = scan.step_for(scan.space / paper_area.SPACE)
    small = rescale(scan.level(step), step * paper_area.SPACE / scan.space)
    return scan.with_placement(replace(scan.placement, paper=paper_area.find_paper(small)))


def _place(scan: Scan, overrules: Overrules) -> Scan:
    negative = is_negative(_overview(scan)) if overrules.negative is None else overrules.negative
    if negative:
        scan = Scan(cv2.bitwise_not(scan.image), placement=Placement(negative=True))
    if overrules.angle is None:
        scan = _along_its_lines(scan)
    else:
        scan = scan.with_placement(replace(scan.placement, angle=overrules.angle))
    if overrules.paper is None:
        scan = _on_its_paper(scan)
    else:
        scan = scan.with_placement(replace(scan.placement, paper=overrules.paper))
    return _right_way_up(scan) if overrules.angle is None else scan


def placed(scan: Scan, overrules: Overrules) -> Scan:
    """A scan as it was read, made positive and knowing its angle and its paper. Its pixels keep their places."""
    return scan.latest("placed", tuple(overrules.of_the_ink.values()), lambda: _place(scan, overrules))
