"""What a binarizer is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.pixels import Pixels
from faam_review.vision.page.scan import Scan, Window


@dataclass(frozen=True)
class Stages:
    """The ink of a window, and the steps that led to it."""

    ink: Mask
    steps: dict[str, Image | Mask] = field(default_factory=dict)
    histogram: Array | None = None
    threshold: float | None = None
    """Where the page-wide threshold, if the method has one, lies in the histogram."""


@dataclass(frozen=True)
class Binarizer(ABC):
    """Turns a scan into ink. Its fields are its settings."""

    name: ClassVar[str]
    title: ClassVar[str]
    steps: ClassVar[tuple[str, ...]] = ()
    """The names of the pictures in its `Stages`."""
    grid: ClassVar[tuple[tuple[str, tuple[Any, ...]], ...]] = ()
    """The settings that a search tries."""

    @classmethod
    def candidates(cls) -> list[Self]:
        """The binarizer with every combination of the settings in `grid`."""
        tried = dict(cls.grid)
        return [cls(**dict(zip(tried, values, strict=True))) for values in product(*tried.values())]

    @abstractmethod
    def stages(self, window: Window) -> Stages:
        """The ink of `window`, one value a cell."""

    @abstractmethod
    def reach(self, scan: Scan) -> float:
        """How far, in page pixels, the surroundings of a pixel bear on it."""

    def on_paper(self, window: Window) -> Stages:
        """`stages`, with no ink off the paper."""
        stages = self.stages(window)
        window.fill_off_paper(stages.ink.view(np.uint8), 0)
        return stages

    def __call__(self, scan: Scan) -> Mask:
        return self.on_paper(scan.whole()).ink

    def pixels(self, scan: Scan) -> Pixels:
        """The same ink. That of a huge page is found strip by strip, so that no mask is as large as the page."""
        parts = []
        for strip in scan.strips():
            window = scan.window(strip.grown(self.reach(scan)))
            ink = self.on_paper(window).ink[strip.y0 - window.box.y0 :]
            parts.append(Pixels.of_mask(ink[: strip.height], 0, strip.y0))
        return Pixels.union(parts)
