"""Bell and Pugin 2019, section 3: a classifier of single pixels, by the colours in a small window round each.

By default it is also told what the network makes of them, though the examples still decide.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, stretch
from faam_review.core.settings import setting
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.mending import FINE, REJOIN_HELP, certain, mended
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixel_traits import Traits, evened, inked

WIDEST = 9
"""Pixels at `FINE`. Examples are stored with this window, so that any narrower one can be cut from them."""
BATCH = 50_000
"""Pixels judged at a time, to bound the memory of their windows."""
AGREEING = 1.0
"""Pixels at `FINE`: the sigma over which the judgements of neighbours are averaged."""
LIKELY = 0.47
"""From here, a pixel is handwriting. It is just below a half, since that averaging thins a hairline."""
OWN_RIM = np.ones((5, 5), np.uint8)
"""Pixels at `FINE` round handwriting that are not taken for print, or a dark pen would have its loops filled."""
Judge: TypeAlias = Callable[[Array], Array]
"""Gives the likelihood of handwriting: from rows of `Traits`, or in the paper's form from `windows`."""
LOOK_HELP = "Also weighs how much a stroke looks like handwriting. Without it only colours count, as in Bell and Pugin."


def windows(flat: Image, side: int) -> Array:
    """A view (height, width, side, side, 3)."""
    margins = (side // 2, side // 2)
    padded = np.pad(flat, [margins, margins, (0, 0)], "edge")
    return sliding_window_view(padded, (side, side, 3))[:, :, 0]


@dataclass(frozen=True)
class ByPixels(Separator):
    name = "pixels"
    title = "Painted examples"

    window: int = setting(
        7, "Window", low=1, high=WIDEST, unit="px", help="How much round each pixel is looked at.", advanced=True
    )
    rejoin: bool = setting(True, "Rejoin across staves", help=REJOIN_HELP)
    classifier: str = setting(
        "random forest",
        "Classifier",
        choices=("random forest", "nearest neighbours"),
        advanced=True,
        help="Nearest neighbours are about as good, and much slower.",
    )
    resampling: str = setting(
        "none",
        "Resampling",
        choices=("none", "undersampling", "SMOTE"),
        advanced=True,
        help="Evens out handwriting and print among the examples. That only helps when there are very few.",
    )
    look: bool = setting(True, "Go by the look too", help=LOOK_HELP, earlier=False)
    examples: str = ""
    """The project's file of examples."""
    judge: Callable[[], Judge] | None = field(default=None, compare=False)
    """Gives the classifier, which the project learns from `examples` when it is first needed."""

    @property
    def side(self) -> int:
        """`window`, made odd so that it has a middle."""
        return self.window | 1

    def __call__(self, scan: Scan, progress: Progress) -> Image:
        if self.judge is None:
            raise ReviewError(
                "There are no examples yet. Mark some handwriting and reject some print, or finish a page, "
                "and press “Learn from my marks” under Ink. On the command line, give --project."
            )
        progress(0, "Learning from the examples")
        judge = self.judge()
        flat = scan.flat_at(FINE)
        if self.look:
            mask = self._by_traits(scan, judge, progress)
            flat = cv2.max(flat, cv2.merge([cv2.dilate(certain(mask), OWN_RIM)] * 3))
        else:
            around = windows(flat, self.side)
            mask = _judged(inked(flat), lambda y, x: judge(around[y, x]), progress) > 0.5
        return certain(mended(mask, flat, scan.depth, self.rejoin, scan.placement.angle))

    def _by_traits(self, scan: Scan, judge: Judge, progress: Progress) -> Mask:
        likelihood = Network()(scan, stretch(progress, 0, 0.6))
        traits = Traits(evened(scan.flat_at(FINE), scan.depth), likelihood, self.side)
        judged = _judged(traits.worth_judging, lambda y, x: judge(traits.rows(y, x)), stretch(progress, 0.6, 1))
        return cv2.GaussianBlur(judged, (0, 0), AGREEING) > LIKELY


def _judged(asked: Mask, likelihood_at: Callable[[Array, Array], Array], progress: Progress) -> Array:
    """float32: the likelihood of the `asked` pixels, and 0 elsewhere."""
    y, x = np.nonzero(asked)
    likelihood = np.zeros(asked.shape, np.float32)
    for first in range(0, len(y), BATCH):
        progress(first / len(y), "Judging the ink")
        batch = (y[first : first + BATCH], x[first : first + BATCH])
        likelihood[batch] = likelihood_at(*batch)
    return likelihood
