"""From a scan to its systems."""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.systems import Barline, PageSystems, Point, Staff, System
from faam_review.vision.page.scan import Scan
from faam_review.vision.systems.bands import SPACE, Band, bands_along
from faam_review.vision.systems.barlines import Columns, extent, find_barlines, line_up
from faam_review.vision.systems.barring import judge_page
from faam_review.vision.systems.joining import Scores, join_staves
from faam_review.vision.systems.strokes import Gap, Strokes, find_gaps, find_strokes, lean_of
from faam_review.vision.systems.tracing import trace_staves

LONGEST_SIDE = 32_767
"""Pixels. OpenCV resamples nothing as long, which only a roll of 2,700 staff spaces is."""
BEND = 10 * SPACE
"""Pixels between the points by which a staff's course is given."""


def staves_on(scan: Scan) -> tuple[Image, list[Strokes]]:
    """The darkness of the level page, and its staves from the top down."""
    ink = cv2.bitwise_not(cv2.cvtColor(scan.level_flat, cv2.COLOR_BGR2GRAY))
    bands = bands_along(ink, trace_staves(ink))
    lean = lean_of(ink, bands)
    return ink, [find_strokes(ink, band, lean) for band in bands]


def _zoom(scan: Scan) -> Array:
    """Pixels of the scan for one of the flat page, across and down."""
    return np.array([scan.box.width, scan.box.height]) / scan.flat.shape[1::-1]


def _in_the_scan(scan: Scan, xs: Array, ys: Array) -> tuple[Point, ...]:
    points = (scan.turn.points_back(np.c_[xs, ys]) + 0.5) * _zoom(scan)
    return tuple((x, y) for x, y in points.round(1).tolist())


def _staff(scan: Scan, band: Band, start: float, end: float) -> Staff:
    xs = np.linspace(start, end, 2 + int(abs(end - start) // BEND))
    return Staff(_in_the_scan(scan, xs, band.trace.y_at(xs)), round(float(band.space * _zoom(scan).mean()), 2))


def _barline(scan: Scan, columns: Columns, column: int) -> Barline:
    first, last = columns.staves[0], columns.staves[-1]
    top = columns.xs[0, column] - 2 * first.band.space * first.lean
    bottom = columns.xs[-1, column] + 2 * last.band.space * last.lean
    return Barline(*_in_the_scan(scan, np.r_[top, bottom], np.r_[first.band.top(top), last.band.bottom(bottom)]))


def _system(scan: Scan, staves: list[Strokes], gaps: list[Gap], scores: Scores) -> System:
    columns = line_up(staves, gaps, scores)
    ends = columns.xs[:, np.round(extent(columns, scores)).astype(int)]
    return System(
        tuple(_staff(scan, staff.band, *span) for staff, span in zip(staves, ends, strict=True)),
        tuple(_barline(scan, columns, column) for column in find_barlines(columns, gaps, scores)),
    )


def find_systems(scan: Scan, likelihood: Image | None = None) -> PageSystems:
    """`scan` is as `Pipeline.place` gives it. `likelihood` is the separator's, and tells pencil from barlines."""
    if not scan.has_staves or max(scan.level_flat.shape) >= LONGEST_SIDE:
        return PageSystems()
    ink, staves = staves_on(scan)
    writing = None
    if likelihood is not None:
        writing = scan.turn.level(cv2.resize(likelihood, scan.flat.shape[1::-1]), outside=0)
    gaps = find_gaps(ink, staves)
    scores = judge_page(staves, gaps, scan.depth, writing)
    return PageSystems(tuple(_system(scan, system, gaps, scores) for system in join_staves(ink, staves, gaps, scores)))
