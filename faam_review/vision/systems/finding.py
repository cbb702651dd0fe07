"""From a scan to its systems."""

from collections.abc import Callable

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.systems import Barline, PageSystems, Point, Staff, System
from faam_review.vision.page.scan import Scan
from faam_review.vision.systems.bands import SPACE, Band, bands_along
from faam_review.vision.systems.barlines import find_barlines, offsets
from faam_review.vision.systems.joining import join_staves
from faam_review.vision.systems.strokes import Strokes, find_strokes, lean_of
from faam_review.vision.systems.tracing import trace_staves

BEND = 10 * SPACE
"""Pixels between the points by which a staff's course is given."""

ToScan = Callable[[Array, Array], tuple[Point, ...]]


def _staff(band: Band, to_scan: ToScan, zoom: float) -> Staff:
    xs = np.linspace(band.start, band.end - 1, 2 + (band.end - band.start) // BEND)
    return Staff(to_scan(xs, band.trace.y_at(xs)), round(band.space * zoom, 2))


def _system(ink: Image, staves: list[Strokes], to_scan: ToScan, zoom: float) -> System:
    first, last = staves[0], staves[-1]
    barlines = []
    for x in find_barlines(ink, staves):
        top = x - 2 * first.band.space * first.lean
        bottom = x + offsets(staves)[-1] + 2 * last.band.space * last.lean
        ys = np.array([first.band.top(top), last.band.bottom(bottom)])
        barlines.append(Barline(*to_scan(np.array([top, bottom]), ys)))
    return System(tuple(_staff(staff.band, to_scan, zoom) for staff in staves), tuple(barlines))


def find_systems(scan: Scan, likelihood: Image | None = None) -> PageSystems:
    """`scan` is as `Pipeline.place` gives it. `likelihood` is the separator's, and tells pencil from barlines."""
    if not scan.has_staves:
        return PageSystems()
    ink = cv2.bitwise_not(cv2.cvtColor(scan.level_flat, cv2.COLOR_BGR2GRAY))
    bands = bands_along(ink, trace_staves(ink))
    if not bands:
        return PageSystems()
    height, width = scan.flat.shape[:2]
    writing = None if likelihood is None else scan.turn.level(cv2.resize(likelihood, (width, height)), outside=0)
    staves = [find_strokes(ink, writing, band, lean) for band, lean in zip(bands, lean_of(ink, bands), strict=True)]
    zoom = np.array([scan.box.width / width, scan.box.height / height])

    def to_scan(xs: Array, ys: Array) -> tuple[Point, ...]:
        points = (scan.turn.points_back(np.c_[xs, ys]) + 0.5) * zoom
        return tuple((x, y) for x, y in points.round(1).tolist())

    return PageSystems(tuple(_system(ink, system, to_scan, float(zoom.mean())) for system in join_staves(ink, staves)))
