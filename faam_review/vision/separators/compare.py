"""Bell and Pugin 2016, pipelines 2 and 3: what a marked page has that an unmarked copy of it has not."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Protocol

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.core.settings import setting
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.separators.alignment import Keypoints, align, rough_fits
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.colour import COLOURFUL, Colour
from faam_review.vision.separators.mending import FINE, REJOIN_HELP, certain, mended, pigment, trimmed

SAME_PAGE = 0.9
TRIED = 2
FOLLOWED = 6


class Copies(Protocol):
    """The pages of the unmarked copy."""

    def keypoints(self, progress: Progress) -> Iterator[Keypoints]: ...
    def scan(self, index: int) -> Scan: ...


@dataclass(frozen=True)
class WithCopy:
    copy: str = ""
    """A scan, a folder or a PDF."""
    copies: Copies | None = field(default=None, compare=False)
    faintest: float = setting(
        0.05, "Faintest", low=0.01, high=0.5, help="How much darker than the copy an addition must be."
    )
    slack: float = setting(
        0.1, "Slack", high=0.6, unit="staff spaces", help="Raise it if the edges of print show as handwriting."
    )

    def _lay_over(self, scan: Scan, copies: Copies, progress: Progress) -> tuple[Image, Mask]:
        own, ranked = Keypoints.of(scan), []
        for index, keypoints in enumerate(copies.keypoints(progress)):
            if fits := list(rough_fits(own, keypoints)):
                ranked.append((fits[0][0], index, [fit for _, fit in fits]))
        best = 0.0
        for _, index, homographies in sorted(ranked, key=lambda entry: -entry[0])[:TRIED]:
            progress(0.7, "Aligning the unmarked copy")
            clean = copies.scan(index)
            warp, share = align(scan, clean, homographies)
            if (best := max(best, share)) >= SAME_PAGE:
                dark, shape = (
                    cv2.convertScaleAbs(pigment(clean.flat_at(FINE)), alpha=scan.depth / clean.depth),
                    scan.flat_at(FINE).shape,
                )
                return warp.apply(dark, FINE, shape), warp.apply(np.full_like(dark, 255), FINE, shape) == 255
        near = f" The nearest shares only {best:.0%} of its print." if best else ""
        raise ReviewError(
            f"{PurePath(self.copy).name} is a different page or edition: nothing in it fits this page.{near}"
        )

    def laid_over(self, scan: Scan, progress: Progress = silent) -> tuple[Image, Mask]:
        """At `FINE`: the copy's darkness on the marked page, and where the copy covers that page."""
        if (copies := self.copies) is None:
            raise ReviewError(
                "This separator needs an unmarked copy of the edition: attach one under Ink, or give --clean-copy."
            )
        return scan.remember(("laid over", self.copy), lambda: self._lay_over(scan, copies, progress))

    def additions(self, scan: Scan, progress: Progress) -> Mask:
        (clean, covered), marked = self.laid_over(scan, progress), pigment(scan.flat_at(FINE))
        side = 2 * round(self.slack * FINE) + 1
        printed = cv2.dilate(clean, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))
        marked = cv2.GaussianBlur(marked, (0, 0), 0.9)
        paper = marked[::3, ::3][printed[::3, ::3] < 25]
        floor, grainy = np.percentile(paper, [50, 84]) if len(paper) else (0, 0)
        # One copy's print may be much heavier than the other's, so it is allowed for several times over.
        allowed = cv2.convertScaleAbs(cv2.subtract(printed, np.full_like(printed, floor + 12)), alpha=2.5, beta=floor)
        level = max(255 * self.faintest * scan.depth, 3.5 * (grainy - floor))
        sure = cv2.medianBlur(certain(cv2.subtract(marked, allowed) > level), 3)
        # From where it is sure, a stroke is followed right up to the print, and through its fainter stretches.
        near = cv2.convertScaleAbs(
            cv2.subtract(cv2.GaussianBlur(clean, (0, 0), 1.1), np.full_like(clean, floor)), alpha=1.25, beta=floor
        )
        added = cv2.subtract(marked, near)
        likely, disc = (
            certain(trimmed(added > 0.7 * level, added)),
            cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (3, 3)),
        )
        for _ in range(FOLLOWED):
            sure = cv2.min(cv2.dilate(sure, disc), likely)
        return np.asarray((sure > 0) & covered)

    def overlay(self, window: Window) -> Image:
        clean = 255 - window.stretch(self.laid_over(window.scan)[0])
        return cv2.merge([marked := window.flat_grey(), marked, clean])


@dataclass(frozen=True)
class Compare(WithCopy, Separator):
    name = "compare"
    title = "An unmarked copy"
    view = "Overlay: additions are red"

    rejoin: bool = setting(True, "Rejoin across staves", help=REJOIN_HELP)

    def picture(self, window: Window) -> Image:
        return self.overlay(window)

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        added = self.additions(scan, progress)
        return certain(mended(added, scan.flat_at(FINE), scan.depth, self.rejoin, scan.placement.angle))


@dataclass(frozen=True)
class Combined(WithCopy, Colour):
    """Colours are clustered on the dilated difference alone, and only taken there."""

    name = "combined"
    title = "An unmarked copy and colour"
    view = Compare.view

    def picture(self, window: Window) -> Image:
        return self.overlay(window)

    def _is_pen(self, centres: Array) -> Mask:
        """The comparison has ruled out foxing and old print, so even a dull colour counts."""
        return np.asarray(np.hypot(centres[:, 1], centres[:, 2]) > 0.8 * COLOURFUL)

    def within(self, scan: Scan, progress: Progress) -> Mask:
        disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (int(FINE / 3) | 1,) * 2)
        return cv2.dilate(cv2.medianBlur(certain(self.additions(scan, progress)), 3), disc) > 0
