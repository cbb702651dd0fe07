"""Bell and Pugin 2016, pipelines 2 and 3: what a marked page has that an unmarked copy of it has not."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Protocol

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.settings import setting
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.separators.alignment import Keypoints, RoughFit, Warp, align, rough_fits
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.lab import COLOURFUL, cells_of, chroma, cube
from faam_review.vision.separators.mending import FINE, REJOIN_HELP, certain, mended, pigment, trimmed
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.sifting import LIKELY, pen_colours, sifted

SAME_PAGE = 0.9
"""The share of a copy's print that the marked page must have too."""
TRIED = 2
"""How many of the copy's likeliest pages are aligned in full."""

GRAIN = 0.9
COPY_BLUR = 1.1
"""Pixels at `FINE`: the sigmas by which the marked page and the copy are smoothed."""
BARE = 25
"""The copy's darkness, out of 255, below which it is bare paper."""
COPY_GRAIN = 12
"""Levels of the copy's darkness above the paper's that are not yet print."""
HEAVIEST_PRINT = 2.5
"""One copy's print may be much heavier than the other's, so a sure addition is darker than so many times the copy."""
USUAL_PRINT = 1.25
"""The same, for following a stroke that is sure elsewhere."""
CLEAR_OF_GRAIN = 3.5
"""Standard deviations of the paper by which a sure addition stands out."""
FAINTER_STRETCH = 0.7
"""The share of that contrast down to which a stroke is followed."""
FOLLOWED = 6
"""Pixels at `FINE` for which it is followed."""

DULLEST_PEN = 0.8 * COLOURFUL
"""A chroma. The comparison has ruled out foxing and old print, so even a dull colour counts."""
ROUND_ADDITIONS = int(FINE / 3) | 1
"""Pixels: the disc by which additions are widened before their colours are looked at."""
COLOURED_SHARE = 0.1
"""Of the additions that look like handwriting. With less in colour, the page was marked in pencil or black ink."""
SIFT_HELP = "Drops stains, the page’s edge and the rims of print, which Bell and Pugin’s plain comparison keeps."


class Copies(Protocol):
    """The pages of the unmarked copy."""

    def keypoints(self, progress: Progress) -> Iterator[Keypoints]: ...
    def scan(self, index: int) -> Scan: ...


def _disc(side: int) -> Array:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))


def _likeliest_pages(scan: Scan, copies: Copies, progress: Progress) -> list[tuple[int, list[RoughFit]]]:
    """The index and the rough fits of each page of the copy that has any, the best first."""
    own = Keypoints.of(scan)
    pages = []
    for index, keypoints in enumerate(copies.keypoints(progress)):
        if fits := list(rough_fits(own, keypoints)):
            pages.append((index, fits))
    return sorted(pages, key=lambda page: -page[1][0].agreeing)


def _warped_copy(scan: Scan, clean: Scan, warp: Warp) -> tuple[Image, Mask]:
    shape = scan.flat_at(FINE).shape
    dark = cv2.convertScaleAbs(pigment(clean.flat_at(FINE)), alpha=scan.depth / clean.depth)
    covered = warp.apply(np.full_like(dark, 255), FINE, shape) == 255
    return warp.apply(dark, FINE, shape), covered


def _paper_under(marked: Image, printed: Image) -> tuple[float, float]:
    """The median darkness of `marked` where the copy is bare, and its standard deviation."""
    paper = marked[::3, ::3][printed[::3, ::3] < BARE]
    if not len(paper):
        return 0, 0
    median, one_deviation_up = np.percentile(paper, [50, 84])
    return median, one_deviation_up - median


def _heavier(dark: Image, times: float, above: float, paper: float) -> Image:
    """What `dark` has `above` a level, so many `times` over, on the darkness of `paper`."""
    return cv2.convertScaleAbs(cv2.subtract(dark, np.full_like(dark, above)), alpha=times, beta=paper)


@dataclass(frozen=True)
class WithCopy:
    """The settings and the work that the two separators with an unmarked copy share."""

    copy: str = ""
    """A scan, a folder or a PDF."""
    copies: Copies | None = field(default=None, compare=False)
    """The pages of `copy`, which the project reads."""
    faintest: float = setting(
        0.05, "Faintest", low=0.01, high=0.5, help="How much darker than the copy an addition must be."
    )
    slack: float = setting(
        0.1, "Slack", high=0.6, unit="staff spaces", help="Raise it if the edges of print show as handwriting."
    )
    sift: bool = setting(True, "Keep only strokes", help=SIFT_HELP, earlier=False)

    def _lay_over(self, scan: Scan, copies: Copies, progress: Progress) -> tuple[Image, Mask]:
        best = 0.0
        for index, fits in _likeliest_pages(scan, copies, progress)[:TRIED]:
            progress(0.7, "Aligning the unmarked copy")
            clean = copies.scan(index)
            warp, share = align(scan, clean, fits)
            if share >= SAME_PAGE:
                return _warped_copy(scan, clean, warp)
            best = max(best, share)
        near = f" The nearest shares only {best:.0%} of its print." if best else ""
        raise ReviewError(
            f"{PurePath(self.copy).name} is a different page or edition: nothing in it fits this page.{near}"
        )

    def laid_over(self, scan: Scan, progress: Progress = silent) -> tuple[Image, Mask]:
        """At `FINE`: the copy's darkness on the marked page, and where the copy covers that page."""
        if (copies := self.copies) is None:
            raise ReviewError(
                "Comparing needs an unmarked copy of the edition: attach one under Ink, or give --clean-copy."
            )
        return scan.remember(("laid over", self.copy), lambda: self._lay_over(scan, copies, progress))

    def additions(self, scan: Scan, progress: Progress) -> Mask:
        """At `FINE`: where the marked page is darker than the copy's print can explain."""
        clean, covered = self.laid_over(scan, progress)
        marked = cv2.GaussianBlur(pigment(scan.flat_at(FINE)), (0, 0), GRAIN)
        printed = cv2.dilate(clean, _disc(2 * round(self.slack * FINE) + 1))
        paper, deviation = _paper_under(marked, printed)
        contrast = max(255 * self.faintest * scan.depth, CLEAR_OF_GRAIN * deviation)

        heaviest = _heavier(printed, HEAVIEST_PRINT, above=paper + COPY_GRAIN, paper=paper)
        sure = cv2.medianBlur(certain(cv2.subtract(marked, heaviest) > contrast), 3)

        # From where it is sure, a stroke is followed right up to the print, and through its fainter stretches.
        usual = _heavier(cv2.GaussianBlur(clean, (0, 0), COPY_BLUR), USUAL_PRINT, above=paper, paper=paper)
        added = cv2.subtract(marked, usual)
        likely = certain(trimmed(added > FAINTER_STRETCH * contrast, added))
        for _ in range(FOLLOWED):
            sure = cv2.min(cv2.dilate(sure, _disc(3)), likely)
        return (sure > 0) & covered

    def _likelihood(self, scan: Scan, progress: Progress) -> Image:
        return scan.remember("likelihood to sift by", lambda: Network()(scan, progress))

    def strokes(self, scan: Scan, progress: Progress) -> Mask:
        """At `FINE`: the `additions` that are strokes."""

        def compute() -> Mask:
            added = self.additions(scan, stretch(progress, 0, 0.7))
            likelihood = self._likelihood(scan, stretch(progress, 0.7, 1))
            return sifted(added, scan.flat_at(FINE), scan.depth, *self.laid_over(scan), likelihood)

        return scan.latest("strokes", (self.copy, self.faintest, self.slack), compute)

    def _mended(self, scan: Scan, mask: Mask, rejoin: bool) -> Image:
        """Sifted strokes are rejoined across the copy's print alone, or a dark pen would have its loops filled."""
        printed = cv2.merge([255 - self.laid_over(scan)[0]] * 3) if self.sift else scan.flat_at(FINE)
        return certain(mended(mask, printed, scan.depth, rejoin, scan.placement.angle))

    def overlay(self, window: Window) -> Image:
        """BGR in which additions are red, and what only the copy has is cyan."""
        clean, _ = self.laid_over(window.scan)
        marked = window.flat_grey()
        return cv2.merge([marked, marked, 255 - window.stretch(clean)])


@dataclass(frozen=True)
class Compare(WithCopy, Separator):
    """Takes all that the copy has not, in any colour."""

    name = "compare"
    title = "An unmarked copy"
    view = "Overlay: additions are red"

    rejoin: bool = setting(True, "Rejoin across staves", help=REJOIN_HELP)

    def picture(self, window: Window) -> Image:
        return self.overlay(window)

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        added = self.strokes(scan, progress) if self.sift else self.additions(scan, progress)
        return self._mended(scan, added, self.rejoin)


@dataclass(frozen=True)
class Combined(WithCopy, Colour):
    """Colours are clustered on the dilated difference alone, and only taken there.

    With `sift`, whole strokes are taken by their colour, and the grey ones too if hardly any are coloured.
    """

    name = "combined"
    title = "A copy and colour"
    view = Compare.view

    def picture(self, window: Window) -> Image:
        return self.overlay(window)

    def _colours(self, scan: Scan, progress: Progress = silent) -> Image:
        flat = scan.flat_at(FINE)
        if not self.sift:
            return flat
        strokes = self.strokes(scan, progress)
        key = (self.copy, self.faintest, self.slack)
        return scan.latest("pen colours", key, lambda: pen_colours(flat, strokes, self.laid_over(scan)[0]))

    def _is_marked_in_grey(self, scan: Scan) -> bool:
        strokes = self.strokes(scan, silent)
        written = strokes & (cv2.resize(self._likelihood(scan, silent), strokes.shape[::-1]) > LIKELY)
        is_coloured = chroma(cube())[cells_of(self._colours(scan))[written]] > DULLEST_PEN
        return bool(is_coloured.sum() < COLOURED_SHARE * len(is_coloured))

    def _is_pen(self, scan: Scan, centres: Array) -> Mask:
        return (chroma(centres) > DULLEST_PEN) | (self.sift and self._is_marked_in_grey(scan))

    def within(self, scan: Scan, progress: Progress) -> Mask:
        if self.sift:
            return self.strokes(scan, progress)
        added = cv2.medianBlur(certain(self.additions(scan, progress)), 3)
        return cv2.dilate(added, _disc(ROUND_ADDITIONS)) > 0

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        if not self.sift:
            return super().__call__(scan, progress)
        taken = self._table(scan, progress)[cells_of(self._colours(scan))] & self.strokes(scan, silent)
        return self._mended(scan, taken, self.rejoin)
