"""What a separator is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from faam_review.progress import Progress
from faam_review.vision.arrays import Image
from faam_review.vision.scan import Scan


@dataclass(frozen=True)
class Separator(ABC):
    """Gives each pixel a likelihood of being handwriting. Its fields are its settings."""

    name: ClassVar[str]
    title: ClassVar[str]

    @abstractmethod
    def __call__(self, scan: Scan, progress: Progress) -> Image | None:
        """A uint8 map of the page at any scale, 255 for certain; or None, to leave the ink uncut."""


@dataclass(frozen=True)
class Uncut(Separator):
    name = "none"
    title = "None (as in the thesis)"

    def __call__(self, scan: Scan, progress: Progress) -> None:
        return None
