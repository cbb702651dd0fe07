"""Cut the ink into components where the separator says."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.settings import setting
from faam_review.vision.components.connected import Components, values_under
from faam_review.vision.components.rings import ring_parts
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator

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


def _strokes_by_hand(scan: Scan, region: Pixels, territories: list[Image]) -> tuple[Pixels, int, Array]:
    """`region` cut at the borders between hands, with its `_strokes`."""
    parts, pieces, count = [region], [], 0
    for territory in territories[1:]:
        own = parts[0] & _above(scan, territory, 127)
        parts = [parts[0] - own, *parts[1:], own]
    for part in parts:
        more, piece = _strokes(part, scan.space)
        pieces.append(piece + count)
        count += more
    runs = Pixels(np.concatenate([part.starts for part in parts]), np.concatenate([part.ends for part in parts]))
    order = np.argsort(runs.starts)
    return runs[order], count, np.concatenate(pieces)[order]


def find_components(
    scan: Scan, ink: Mask, likelihood: Image | None, cutting: Cutting, separator: Separator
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
    if not separator.exact:
        region |= _mostly_inside(inked, region, scan.space)
    rest = Components.of(inked - region)
    # The binarizer's stroke is often a little wider than the separator's: its rim is no print.
    rim = rest.overlap(region.grown(max(round(0.12 * scan.space), 1))) >= 0.75 * rest.area
    region |= rest.pixels(np.flatnonzero(rim))
    rest = rest.only(~rim)
    written = inked & region
    if cutting.faint:
        written |= _faint_strokes(scan, likelihood) & region
    if separator.exact:
        written &= _above(scan, likelihood, 127)
    region, count, piece = _strokes_by_hand(scan, region, separator.territories(scan))
    run, _, written = region.meet(written)
    starts, ends = np.r_[written.starts, rest.runs.starts], np.r_[written.ends, rest.runs.ends]
    order = np.argsort(starts, kind="stable")
    owner = np.r_[piece[run], rest.owner + count]
    both = Components(Pixels(starts, ends)[order], owner[order], np.arange(count + len(rest)) < count)
    return both.only(both.area >= smallest)
