"""What a separator is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from faam_review.core.arrays import Array, Image
from faam_review.core.progress import Progress
from faam_review.vision.page.scan import Scan, Window


@dataclass(frozen=True)
class Separator(ABC):
    """Gives each pixel a likelihood of being handwriting. Its fields are its settings."""

    name: ClassVar[str]
    title: ClassVar[str]
    exact: ClassVar[bool] = True
    """Whether its map has the strokes' true outlines. If not, they are taken from the binarizer."""
    view: ClassVar[str] = ""
    """The name of its `picture`, if it has one."""

    @abstractmethod
    def __call__(self, scan: Scan, progress: Progress) -> Image | None:
        """A uint8 map of the page at any scale, 255 for certain; or None, to leave the ink uncut."""

    def picture(self, window: Window) -> Image:
        """BGR that shows the separator at work."""
        return window.image

    def territories(self, scan: Scan) -> list[Image]:
        """Maps of where each hand wrote, if it can tell several apart. No component spans two."""
        return []

    def hands_of(self, colours: Array) -> list[str]:
        """Who wrote in each of these BGR colours, which are as on white paper."""
        return [""] * len(colours)


@dataclass(frozen=True)
class Uncut(Separator):
    """Leaves the ink as the binarizer gave it."""

    name = "none"
    title = "None (as in the thesis)"

    def __call__(self, scan: Scan, progress: Progress) -> None:
        return None
