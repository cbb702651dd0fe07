"""Cut the ink into components where the separator says."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import ROW, Pixels
from faam_review.core.settings import setting
from faam_review.vision.components.colour_borders import colour_territories
from faam_review.vision.components.connected import Components, values_under
from faam_review.vision.components.rings import ring_parts
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator

LOWEST_CUT = 11
"""A likelihood, out of 255. It is low, since the SVM can only take what it is offered."""
CUT_BESIDE_A_STROKE = 0.4
"""As a share of that stroke's likelihood, so that a certain stroke does not spread into the print."""
BESIDE = np.ones((13, 13), np.uint8)
"""Half a staff space each way, in the network's map."""
HALO_FROM = 200
"""The likelihood above which a pixel takes its eight neighbours along."""
HALF = 127
"""A map says yes above this."""

FAINT_AMOUNTS = (0, 1, 2)
"""Of `Cutting.faint`: the least, the usual and the most. The two limits below are given for each."""
SURE = (255, 100, 20)
"""The likelihood above which a stroke is kept though the binarizer lost it."""
FAINTEST = (215, 240, 250)
"""The lightest grey, on white paper, that can be part of a faint stroke."""
FAINT_HELP = (
    "Puts back what looks like handwriting, though it is too faint to count as ink. "
    "At 0 nothing is put back, and the other sliders alone decide."
)

LONGEST_LOOSE = 3.5
"""Staff spaces. A shorter piece of ink is cut off whole or not at all."""
LOOSE_SHARE = 0.4
"""How much of such a piece must lie on handwriting's side for all of it to go there."""
RIM_WIDTH = 0.12
"""Staff spaces by which the binarizer's stroke may be wider than the separator's."""
RIM_SHARE = 0.75
"""How much of a leftover must lie that near to handwriting to be its rim."""
SHORTEST_RINGED = 7.0
"""Staff spaces. Only a longer stroke is searched for a ring with a tail."""


@dataclass(frozen=True)
class Cutting:
    """How ink becomes components."""

    speck: float = setting(
        0.2, "Ignore specks", high=1, unit="staff spaces", help="Pieces of ink smaller than this square are dropped."
    )
    faint: float = setting(1.0, "Faint strokes", high=FAINT_AMOUNTS[-1], help=FAINT_HELP)
    """Stored settings may have True or False, which are 1 and 0."""
    speck_pixels: int = setting(
        4, "Smallest piece", low=1, high=100, unit="px", help="Pieces with fewer pixels are dropped.", advanced=True
    )

    def smallest(self, space: float) -> float:
        """The pixels that a piece of ink needs in order to be kept."""
        return max(self.speck_pixels, (self.speck * space) ** 2)


def find_components(
    scan: Scan, ink: Pixels, likelihood: Image | None, cutting: Cutting, separator: Separator
) -> Components:
    """Cut `ink` where `likelihood` says, and drop the specks. With no likelihood, the ink stays uncut."""
    found = Components.of(ink) if likelihood is None else _cut(scan, ink, likelihood, cutting, separator)
    return found.only(found.area >= cutting.smallest(scan.space))


def _cut(scan: Scan, ink: Pixels, likelihood: Image, cutting: Cutting, separator: Separator) -> Components:
    """Handwriting is connected through its region in the likelihood, and not through the ink.

    So a stroke stays one component where it crosses a staff line or where the scanner broke it into dots.
    """
    region = scan.above(_handwriting_side(likelihood), HALF)
    if not separator.exact:
        region |= _loose_pieces_in(region, ink, scan.space)

    printed = Components.of(ink - region)
    is_rim = _is_rim_of(region, printed, scan.space)
    region |= printed.pixels(np.flatnonzero(is_rim))
    printed = printed.only(~is_rim)

    written = ink & region
    if cutting.faint:
        written |= _faint_strokes(scan, likelihood, cutting.faint) & region
    if separator.exact:
        written &= scan.above(likelihood, HALF)

    territories = separator.territories(scan)[1:] if separator.exact else _territories_by_colour(scan, likelihood)
    strokes = _joined([_strokes(part, scan.space) for part in _parted(scan, region, territories)])
    run, _, written = strokes.runs.meet(written)
    handwriting = Components(written, strokes.owner[run], np.ones(len(strokes), bool))
    return _joined([handwriting, printed])


def _territories_by_colour(scan: Scan, likelihood: Image) -> list[Image]:
    """They are kept, since they take half the time on a coloured page and no ink setting changes them."""
    return scan.latest("territories", hash(likelihood.tobytes()), lambda: colour_territories(scan.flat, likelihood))


def _handwriting_side(likelihood: Image) -> Image:
    """Above `HALF` on handwriting's side of the cut. It is no mask, so that its edges stay smooth when enlarged."""
    beside = cv2.convertScaleAbs(cv2.dilate(likelihood, BESIDE), alpha=CUT_BESIDE_A_STROKE)
    against_cut = cv2.divide(likelihood, np.maximum(beside, LOWEST_CUT), scale=HALF)
    likeliest_neighbour = cv2.dilate(likelihood, np.ones((3, 3), np.uint8))
    halo = cv2.add(likeliest_neighbour // 2, HALF - HALO_FROM // 2)  # type: ignore[call-overload]
    return cv2.max(against_cut, halo)


def _longer_side(pieces: Components) -> Array:
    return pieces.sides(angle=0).max(axis=1, initial=0)


def _loose_pieces_in(region: Pixels, ink: Pixels, space: float) -> Pixels:
    """The small pieces of ink that lie largely in `region`: half a fingering is seldom print."""
    pieces = Components.of(ink)
    small = _longer_side(pieces) < LONGEST_LOOSE * space
    inside = pieces.overlap(region) >= LOOSE_SHARE * pieces.area
    return pieces.pixels(np.flatnonzero(small & inside))


def _is_rim_of(region: Pixels, leftovers: Components, space: float) -> Mask:
    """The binarizer's stroke is often a little wider than the separator's: its rim is no print."""
    width = max(round(RIM_WIDTH * space), 1)
    return leftovers.overlap(region.grown(width)) >= RIM_SHARE * leftovers.area


def _faint_strokes(scan: Scan, likelihood: Image, amount: float) -> Pixels:
    """What the separator is sure of, if it is at all darker than the paper."""
    sure = round(float(np.interp(amount, FAINT_AMOUNTS, SURE)))
    faintest = np.interp(amount, FAINT_AMOUNTS, FAINTEST)
    strokes = scan.above(likelihood, sure)

    def dark_in(strip: Box) -> Pixels:
        y, x = (strokes & Pixels.of_box(strip)).points()
        paper = values_under(scan.paper_grey, scan.box, y, x).astype(float)
        keys = (y * ROW + x)[scan.greys_at(y, x) * 255.0 < faintest * paper]
        return Pixels.merged(keys, keys + 1)

    return Pixels.union(map(dark_in, scan.strips()))


def _parted(scan: Scan, region: Pixels, territories: list[Image]) -> list[Pixels]:
    """What none of the `territories` claims of `region`, and then what each does."""
    others = []
    for territory in territories:
        claimed = region & scan.above(territory, HALF)
        region -= claimed
        others.append(claimed)
    return [region, *others]


def _strokes(region: Pixels, space: float) -> Components:
    """The connected pieces of `region`, with rings parted from the lines that touch them."""
    pieces = Components.of(region)
    count = len(pieces)
    owner = pieces.owner.copy()
    for index in np.flatnonzero(_longer_side(pieces) > SHORTEST_RINGED * space).tolist():
        runs = pieces.runs_of([index])
        _, part = np.unique(ring_parts(region[runs], space), return_inverse=True)
        owner[runs] = np.where(part == 0, index, count + part - 1)
        count += int(part.max())
    return Components(region, owner, np.ones(count, bool))


def _joined(sets: list[Components]) -> Components:
    """Sets that share no pixel as one, numbered set after set."""
    owners = []
    count = 0
    for one in sets:
        owners.append(one.owner + count)
        count += len(one)
    starts = np.concatenate([one.runs.starts for one in sets])
    ends = np.concatenate([one.runs.ends for one in sets])
    cut_off = np.concatenate([one.cut_off for one in sets])
    order = np.argsort(starts, kind="stable")
    return Components(Pixels(starts, ends)[order], np.concatenate(owners)[order], cut_off)
