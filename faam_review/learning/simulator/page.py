"""Put print, handwriting, age and a scanner together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.learning.simulator import ageing, fonts, signs
from faam_review.learning.simulator.chance import Rng, field, pick
from faam_review.learning.simulator.look_alikes import printed_thing
from faam_review.learning.simulator.musician import correction
from faam_review.learning.simulator.passage import Written
from faam_review.learning.simulator.pens import COLOURS, Pen, choose_pen, stroke

INKED = 0.7
"""Darker than this share of the paper's brightness is print."""
WHITE = 0.93
"""Lighter paper was whitened by its scanner, and can be aged."""
BROAD_TIP = 0.3
"""Staff spaces. Nobody writes small with a broader one."""
LEAST_INK = 0.006
"""Square staff spaces of full black. Nobody would see a mark with less; a bitonal scan needs four times that."""
COLOURED_PRINT = 0.1
"""The share of look-alikes in colour, as on covers and in library stamps."""
PALE_PRINT = 0.08
"""The share of look-alikes in the tone of pencil."""
RECOLOURED = 0.1
"""The share of pages on which some of the music itself is in colour or grey."""
GREY_INK = (0.85, 0.85, 0.85)
CUT_BY_HAND = 0.4
"""The share of the others that is irregular, as on a plate whose engraver had no punch for it."""
OVERWRITTEN = 0.25
"""The share of small look-alikes that are ringed, struck out or written over."""
LARGEST_OVERWRITTEN = 4
"""Staff spaces."""
OTHER_PEN = 0.15
"""The share of a musician's marks that are not in their usual pen."""
SEEKS_ROOM = 0.75
"""The share of small marks that give way to the print."""
LARGEST_SEEKER = 3
DETOURS = (0, -0.6, 0.6, -1.2, 1.2, -2, 2)
"""Staff spaces: the size of those marks, and by how much they may move down."""
MEANT_FOR_PRINT = ("circle", "deletion")
HIDDEN_DOT = 0.1
"""The share of a dot's box. With more print there, nobody would see the dot."""
PRESSED = (1, 1.8)
DARKEST_DOT = 0.85
"""A pencil that turns on the spot leaves so many times as much as along a stroke, up to this density."""


@dataclass(frozen=True)
class SimulatedMark:
    kind: str
    medium: str
    x: int
    y: int
    mask: Mask


@dataclass(frozen=True)
class SimulatedPage:
    image: Image
    handwriting: Mask
    marks: list[SimulatedMark]
    fading: float
    """The share of its darkness that the print has kept."""


class _Sheet:
    """A page while it is being printed and written on."""

    def __init__(self, rng: Rng, printed: Image, space: float, bitonal: bool) -> None:
        self.rng = rng
        self.space = space
        self.bitonal = bitonal
        self.page: Array = printed * np.float32(1 / 255)
        green = self.page[..., 1]
        paper = float(np.percentile(green[::8, ::8], 80))
        self.can_age = not bitonal and paper > WHITE
        self.taken = (green < INKED * paper).astype(np.float32)
        self.depth = 1 - float(np.percentile(green[::2, ::2], 0.5)) / max(paper, 0.1)
        self.handwriting = np.zeros(green.shape, bool)
        self.marks: list[SimulatedMark] = []
        self.small_print: list[tuple[Array, Array]] = []
        """The middle and the sides of each small look-alike, as x and y in staff spaces."""

    def _free_corner(self, shape: tuple[int, ...], tries: int) -> tuple[int, int]:
        """y and x of the emptiest of a few random places; one try puts a thing anywhere, also over print."""
        height, width = np.minimum(shape, self.taken.shape)
        corners = self.rng.integers(np.subtract(self.taken.shape, (height, width)) + 1, size=(tries, 2))
        y, x = min(corners.tolist(), key=lambda at: self.taken[at[0] :, at[1] :][:height, :width].mean())
        return y, x

    def _overlap(self, shape: tuple[int, ...], y: int, x: int) -> tuple[tuple[slice, slice], tuple[slice, slice]]:
        """Of the page, and of a thing of `shape` with its corner at y and x: the parts that lie on each other."""
        top, left = np.clip((y, x), 0, self.taken.shape).tolist()
        bottom, right = np.clip(np.add((y, x), shape), 0, self.taken.shape).tolist()
        return np.s_[top:bottom, left:right], np.s_[top - y : bottom - y, left - x : right - x]

    def print_look_alike(self) -> None:
        rng = self.rng
        is_pale = not self.bitonal and rng.random() < PALE_PRINT
        is_coloured = not self.bitonal and rng.random() < COLOURED_PRINT
        # What is both irregular and unlike the page's print is a musician's, or small pencil digits would be lost.
        is_irregular = not (is_pale or is_coloured) and rng.random() < CUT_BY_HAND
        density = printed_thing(rng, self.space, self.bitonal, is_irregular)
        on_page, of_thing = self._overlap(density.shape, *self._free_corner(density.shape, 4))
        tone = rng.uniform(0.35, 0.8) if is_pale else 1.0 if self.bitonal else max(self.depth, 0.5)
        colour = np.array(pick(rng, COLOURS)) if is_coloured else np.ones(3)
        ageing.shade(self.page[on_page], density[of_thing] * tone, colour)
        self.taken[on_page] += density[of_thing]
        x, y, *sides = np.divide(cv2.boundingRect((density > 0.3).view(np.uint8)), self.space)
        if 0 < max(sides) < LARGEST_OVERWRITTEN:
            corner = np.array([on_page[1].start, on_page[0].start]) / self.space + (x, y)
            self.small_print.append((corner + np.divide(sides, 2), np.array(sides)))

    def fade(self) -> float:
        """Wear the print, and give the share of its darkness that is left."""
        rng = self.rng
        fading = rng.uniform(0.55, 1)
        wear = 1 - np.abs(field(rng, self.page.shape, self.space * rng.uniform(0.12, 0.5))) * rng.uniform(0, 0.18)
        ink = cv2.merge([wear * float(min(share, 1)) for share in fading + rng.normal(0, 0.02, 3)])
        self.page = 1 - (1 - self.page) * ink
        return fading

    def recolour(self) -> None:
        """Print some places in another ink, as a teaching edition or a rubric has it."""
        rng = self.rng
        blobs = field(rng, self.page.shape, self.space * rng.uniform(3, 12))
        inside = np.clip((blobs - rng.uniform(0.3, 1.2)) * rng.uniform(3, 12), 0, 1)[..., None]
        ink = np.array(pick(rng, (*COLOURS, GREY_INK, GREY_INK)), np.float32) * np.float32(rng.uniform(0.6, 1))
        self.page = 1 - (1 - self.page) * (1 - inside * (1 - ink))

    def scatter(self, pen: Pen) -> None:
        """Any sign, anywhere."""
        rng = self.rng
        kind, path = signs.invent(rng, pick(rng, fonts.installed(fonts.HANDS)))
        if pen.width > BROAD_TIP:
            path = path * min(pen.width / BROAD_TIP, 1.5)
        density, mask = stroke(rng, pen, path, self.space, self.bitonal)
        tries = pick(rng, (2, 4, 8) if self.bitonal else (1, 2, 5))
        self._lay(kind, pen, density, mask, *self._free_corner(mask.shape, tries))

    def _crowding(self, shape: tuple[int, ...], y: int, x: int) -> float:
        on_page, _ = self._overlap(shape, y, x)
        return float(self.taken[on_page].sum() / np.prod(shape))

    def write(self, pen: Pen, written: Written, seeks_room: bool = False) -> None:
        if written.is_a_dot and (self.bitonal or pen.is_black):
            return  # Nobody could tell it from a printed one.
        corner = written.path.min(axis=0)
        pen = replace(pen, width=min(pen.width, written.broadest_tip))
        if written.is_a_dot:
            pen = replace(pen, strength=min(pen.strength * self.rng.uniform(*PRESSED), DARKEST_DOT))
        density, mask = stroke(self.rng, pen, written.path - corner, self.space, self.bitonal)
        middle = (corner + np.ptp(written.path, axis=0) / 2) * self.space
        x, y = np.rint(middle - np.array(mask.shape[::-1]) / 2).astype(int).tolist()
        if seeks_room:
            heights = [y + round(detour * self.space) for detour in DETOURS]
            y = min(heights, key=lambda height: self._crowding(mask.shape, height, x))
        if not (written.is_a_dot and self._crowding(mask.shape, y, x) > HIDDEN_DOT):
            self._lay(written.kind, pen, density, mask, y, x)

    def _lay(self, kind: str, pen: Pen, density: Array, mask: Mask, y: int, x: int) -> None:
        on_page, of_mark = self._overlap(mask.shape, y, x)
        density = density[of_mark]
        mask = mask[of_mark]
        if density.sum() < LEAST_INK * self.space**2 * (4 if self.bitonal else 1) or not mask.any():
            return
        ageing.shade(self.page[on_page], density, np.ones(3) if self.bitonal else pen.colour)
        self.handwriting[on_page] |= mask
        self.taken[on_page] += 0.5
        self.marks.append(SimulatedMark(kind, pen.medium, on_page[1].start, on_page[0].start, mask))


def simulate(
    rng: Rng,
    printed: Image,
    space: float,
    *,
    marks: int,
    written: Iterable[Written] = (),
    furniture: int = 0,
    bitonal: bool = False,
    verso: Image | None = None,
    pens: Sequence[Pen] = (),
    blemishes: bool = True,
) -> SimulatedPage:
    """Scatter about `marks` marks on `printed`, a BGR page with `space` pixels a staff space, and add the `written`.

    `furniture` is the number of printed look-alikes to add, and `verso` a page to show through.
    """
    sheet = _Sheet(rng, printed, space, bitonal)
    for _ in range(furniture):
        sheet.print_look_alike()
    fading = sheet.fade() if sheet.can_age and rng.random() < 0.8 else 1.0
    if sheet.can_age and blemishes and rng.random() < RECOLOURED:
        sheet.recolour()
    pens = pens or [choose_pen(rng, bitonal) for _ in range(3)]
    for one in written:
        pen = pick(rng, pens) if rng.random() < OTHER_PEN else pens[0]
        may_move = one.kind not in MEANT_FOR_PRINT and np.ptp(one.path, axis=0).max() < LARGEST_SEEKER
        sheet.write(pen, one, seeks_room=may_move and rng.random() < SEEKS_ROOM)
    for middle, sides in sheet.small_print:
        if (marks or sheet.marks) and rng.random() < OVERWRITTEN:
            sheet.write(pens[0], correction(rng, middle, sides))
    for _ in range(marks):
        sheet.scatter(pick(rng, pens))
    if verso is not None and not bitonal:
        ageing.show_through(rng, sheet.page, verso, space)
    if blemishes:
        ageing.blemish(rng, sheet.page, space, bitonal)
    if sheet.can_age and rng.random() < 0.85:
        ageing.yellow(rng, sheet.page, space)
    return SimulatedPage(ageing.scan(rng, sheet.page, bitonal), sheet.handwriting, sheet.marks, fading)
