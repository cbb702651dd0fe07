"""A person's work as it is handed to a colleague: without the scans."""

from dataclasses import dataclass, field

from faam_review.core.pages import Size
from faam_review.core.work.statements import Work


@dataclass
class SharedPage:
    id: int
    """In the project that it comes from. Areas that are left out name their pages by it."""
    name: str
    volume: str
    position: int
    """In its volume, from 0."""
    size: Size
    work: Work
    file: str = ""
    """A digest of the scan's file and of which of its pages this is. Empty if it is unknown, like the next two."""
    picture: str = ""
    """A digest of the scan's pixels, which stays when the file is saved again without loss."""
    canvas: str = ""
    """The IIIF id of a page that was fetched from a library."""


@dataclass
class SharedWork:
    by: str
    pages: list[SharedPage]
    volumes: dict[str, Work]
    """By name."""
    kinds: list[str] = field(default_factory=list)
    """Those that the project offers."""
    handwriting: list[str] = field(default_factory=list)
    """The categories that mean handwriting there."""
