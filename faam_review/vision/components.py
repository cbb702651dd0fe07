"""Components: connected pieces of ink, each on one side of the separator's cut."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from faam_review.vision.arrays import Array, Image, Mask
from faam_review.vision.pixels import ROW, SHIFT, Box, Pixels, spans
from faam_review.vision.rings import ring_parts
from faam_review.vision.scan import Scan
from faam_review.vision.settings import setting

CUT = 11
BESIDE = 0.4
"""Within half a staff space of a stroke, the cut is this share of that stroke's likelihood."""
SURE = 100
SHARE = 0.4
LOOSE, RINGED = 3.5, 7.0
"""Lengths in staff spaces."""
FAINTEST = 240
"""The lightest grey, on white paper, that can be part of a faint stroke."""


@dataclass(frozen=True)
class Cutting:
    """How ink becomes components."""

    speck: float = setting(
        0.2, "Ignore specks", high=1, unit="staff spaces", help="Pieces of ink smaller than this square are dropped."
    )
    faint: bool = setting(
        True, "Add faint strokes", help="Adds strokes that the separator is sure of, though the threshold lost them."
    )
    speck_pixels: int = setting(
        4, "Smallest piece", low=1, high=100, unit="px", help="Pieces with fewer pixels are dropped.", advanced=True
    )


@dataclass(frozen=True, eq=False)
class Components:
    runs: Pixels
    owner: Array
    """The component of each run."""
    cut_off: Mask
    """For each component, whether it lies on the handwriting side of the cut."""

    def __len__(self) -> int:
        return len(self.cut_off)

    @cached_property
    def order(self) -> Array:
        """The runs, component by component."""
        return np.argsort(self.owner, kind="stable")

    @cached_property
    def first(self) -> Array:
        """Where each component starts in `order`, and at the end where the last one stops."""
        return np.r_[0, np.cumsum(np.bincount(self.owner, minlength=len(self)))]

    @cached_property
    def area(self) -> Array:
        return np.bincount(self.owner, self.runs.lengths, len(self)).astype(np.int64)

    @cached_property
    def boxes(self) -> Array:
        """(n, 4): x0, y0, x1, y1."""
        if not len(self):
            return np.zeros((0, 4), np.int64)
        runs, first = self.runs[self.order], self.first
        x0, x1 = np.minimum.reduceat(runs.starts % ROW, first[:-1]), np.maximum.reduceat(runs.ends % ROW, first[:-1])
        return np.c_[x0, runs.starts[first[:-1]] >> SHIFT, x1, (runs.starts[first[1:] - 1] >> SHIFT) + 1]

    def box(self, component: int) -> Box:
        return Box(*self.boxes[component].tolist())

    def runs_of(self, chosen: Array | list[int]) -> Array:
        """Indices of the runs of the `chosen` components, in page order."""
        chosen = np.asarray(chosen, np.intp)
        return np.sort(self.order[spans(self.first[chosen], self.first[chosen + 1] - self.first[chosen])])

    def pixels(self, chosen: Array | list[int]) -> Pixels:
        runs = self.runs[self.runs_of(chosen)]
        return Pixels.merged(runs.starts, runs.ends)

    def overlap(self, pixels: Pixels) -> Array:
        """How many of each component's pixels lie in `pixels`."""
        run, _, common = self.runs.meet(pixels)
        return np.bincount(self.owner[run], common.lengths, len(self))

    def only(self, keep: Mask) -> Components:
        runs = keep[self.owner]
        return Components(self.runs[runs], (np.cumsum(keep, dtype=np.int32) - 1)[self.owner[runs]], self.cut_off[keep])

    @staticmethod
    def of(ink: Pixels) -> Components:
        count, owner = ink.connect()
        return Components(ink, owner, np.zeros(count, bool))


def values_under(small: Image, page: Box, y: Array, x: Array) -> Array:
    """Read a map of any scale at page pixels."""
    return np.asarray(small[(y * small.shape[0]) // page.height, (x * small.shape[1]) // page.width])


def _above(scan: Scan, small: Image, level: int) -> Pixels:
    return Pixels.of_mask(scan.whole().stretch(small) > level)


def _faint_strokes(scan: Scan, likelihood: Image) -> Pixels:
    sure = _above(scan, likelihood, SURE)
    y, x = sure.points()
    dark = scan.grey()[y, x] * 255.0 < FAINTEST * values_under(scan.paper_grey, scan.box, y, x).astype(float)
    keys = (y * ROW + x)[dark]
    return Pixels.merged(keys, keys + 1)


def _cut(likelihood: Image) -> Image:
    """Above 127 on the handwriting side. The cut is low, since the SVM can only take what it is offered.

    Beside a stroke that is certain the cut is higher, so that the stroke does not spread into the print.
    """
    level = np.maximum(cv2.convertScaleAbs(cv2.dilate(likelihood, np.ones((13, 13), np.uint8)), alpha=BESIDE), CUT)
    halo = cv2.dilate(likelihood, np.ones((3, 3), np.uint8)) // 2
    return cv2.max(cv2.divide(likelihood, level, scale=127), cv2.add(halo, 27))  # type: ignore[call-overload]


def _mostly_inside(ink: Pixels, region: Pixels, space: float) -> Pixels:
    """Small, loose pieces of ink are cut off whole or not at all: half a fingering is seldom print."""
    pieces = Components.of(ink)
    small = (pieces.boxes[:, 2:] - pieces.boxes[:, :2]).max(axis=1, initial=0) < LOOSE * space
    return pieces.pixels(np.flatnonzero(small & (pieces.overlap(region) >= SHARE * pieces.area)))


def _strokes(region: Pixels, space: float) -> tuple[int, Array]:
    """The number of pieces, and the piece of each run. Rings are parted from the lines that touch them."""
    pieces = Components.of(region)
    count, owner = len(pieces), pieces.owner.copy()
    for index in np.flatnonzero(
        (pieces.boxes[:, 2:] - pieces.boxes[:, :2]).max(axis=1, initial=0) > RINGED * space
    ).tolist():
        runs = pieces.runs_of([index])
        part = np.unique(ring_parts(region[runs], space), return_inverse=True)[1]
        owner[runs], count = np.where(part, count + part - 1, index), count + int(part.max())
    return count, owner


def find_components(
    scan: Scan, ink: Mask, likelihood: Image | None, cutting: Cutting, exact: bool = False
) -> Components:
    """Cut `ink` where `likelihood` says, and drop the specks.

    Handwriting is connected through the likelihood and not through the ink, so a stroke
    stays one component where it crosses a staff line or where the scanner broke it into dots.
    """
    inked = Pixels.of_mask(ink)
    smallest = max(cutting.speck_pixels, (cutting.speck * scan.space) ** 2 if cutting.speck else 0)
    if likelihood is None:
        uncut = Components.of(inked)
        return uncut.only(uncut.area >= smallest)
    region = _above(scan, _cut(likelihood), 127)
    if not exact:
        region |= _mostly_inside(inked, region, scan.space)
    rest = Components.of(inked - region)
    # The binarizer's stroke is often a little wider than the separator's: its rim is no print.
    rim = rest.overlap(region.grown(max(round(0.12 * scan.space), 1))) >= 0.75 * rest.area
    region |= rest.pixels(np.flatnonzero(rim))
    rest = rest.only(~rim)
    written = inked & region
    if cutting.faint:
        written |= _faint_strokes(scan, likelihood) & region
    if exact:
        written &= _above(scan, likelihood, 127)
    count, piece = _strokes(region, scan.space)
    run, _, written = region.meet(written)
    starts, ends = np.r_[written.starts, rest.runs.starts], np.r_[written.ends, rest.runs.ends]
    order = np.argsort(starts, kind="stable")
    owner = np.r_[piece[run], rest.owner + count]
    both = Components(Pixels(starts, ends)[order], owner[order], np.arange(count + len(rest)) < count)
    return both.only(both.area >= smallest)
