"""A page of a project, and the file that holds its scan."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError

Size = tuple[int, int]
"""Width and height in pixels."""


@dataclass(frozen=True)
class ScanFile:
    """One page of a file, as its header describes it. The size is that of the upright page, with square pixels."""

    path: Path
    """The file on disk, which may be a zip."""
    frame: int | None
    """Which of the file's images it is, from 0. None if the file has only one page."""
    width: int
    height: int
    orientation: int = 1
    """In EXIF's numbers."""
    member: str = ""
    """The path inside the zip."""

    @property
    def place(self) -> Path:
        """The scan's path, as if a zip were a folder."""
        return self.path / self.member if self.member else self.path

    @property
    def key(self) -> tuple[Path, int | None]:
        """Tells this page from every other."""
        return self.place, self.frame

    @property
    def name(self) -> str:
        """The file's name, with the page's number if it has several: `book-p0007.pdf`."""
        place = self.place
        if self.frame is None:
            return place.name
        return f"{place.stem}-p{self.frame + 1:04}{place.suffix}"

    @property
    def full_name(self) -> Path:
        """The page's name, with all its folders."""
        return self.place.with_name(self.name)

    @property
    def size(self) -> Size:
        return self.width, self.height


class Status(StrEnum):
    """How far a page's review has come. The words are stored in projects."""

    NEW = "new"
    IN_PROGRESS = "in progress"
    DONE = "done"
    CLEAN = "no handwriting"

    @property
    def is_finished(self) -> bool:
        return self in (Status.DONE, Status.CLEAN)


@dataclass(frozen=True)
class Page:
    """What a project knows of a page without opening it."""

    id: int
    root: Path | None
    """None for a page that ground truth names and that has no scan."""
    path: str
    """The scan's file, from `root`."""
    frame: int | None
    name: str
    volume: str
    width: int
    height: int
    orientation: int
    status: Status
    boxed: bool
    """Whether imported ground truth covers the page."""
    stamp: int
    """Changes whenever the page's labels do."""
    checked: str
    """The key of the labels, model and settings for which its findings were stored."""
    doubt: float
    """The summed worth of its findings."""
    ink: float | None
    """The share of the page that is ink. Like `specks`, it is None until the page is analysed."""
    specks: float | None
    """How many components are mere dust."""
    marks: int
    member: str = ""
    """The scan's path inside the zip at `path`."""

    @property
    def scan(self) -> ScanFile:
        if self.root is None:
            raise ReviewError(f"{self.name} has no scan.")
        return ScanFile(self.root / self.path, self.frame, self.width, self.height, self.orientation, self.member)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    @property
    def is_complete(self) -> bool:
        """Whether ink that is in no mark is known to be print."""
        return self.boxed or self.status.is_finished

    @property
    def is_labelled(self) -> bool:
        """Whether anyone has said anything of its ink."""
        return self.is_complete or self.status is not Status.NEW or self.marks > 0
