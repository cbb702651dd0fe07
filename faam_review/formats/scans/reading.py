"""List and read the pages of one file, of whatever kind, on disk or in a zip."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Protocol

import cv2
from PIL import UnidentifiedImageError

from faam_review.core.arrays import Image
from faam_review.core.errors import Cancelled, PageError, ReviewError, cause
from faam_review.core.pages import ScanFile, Size
from faam_review.formats.scans import pdf, pictures, tiff
from faam_review.formats.scans.header import Header, OtherSize, check_limits, scaled, size_of
from faam_review.formats.scans.kinds import HEAD, SUFFIXES, Kind, foreign_format, is_thumbnail, is_zip_name, kind_of
from faam_review.formats.scans.zips import Zip
from faam_review.vision.page.paper import rescale


class Reader(Protocol):
    """A module that reads one kind of file."""

    def headers(self, file: IO[bytes]) -> list[Header]:
        """One for each page."""

    def read(self, file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
        """Raises `OtherSize` unless the page has `size`, now or in an earlier reading."""


@contextmanager
def explained(place: Path) -> Iterator[None]:
    """Whatever goes wrong becomes an error that names the file."""
    try:
        yield
    except (ReviewError, Cancelled):
        raise
    except UnidentifiedImageError as error:
        raise ReviewError(f"{place} could not be read: it is not an image of a known format.") from error
    except Exception as error:  # Decoders raise all sorts on a damaged file.
        raise ReviewError(f"{place} could not be read: {cause(error).strip()}.") from error


def _reader(file: IO[bytes], place: Path) -> Reader:
    head = file.read(HEAD)
    file.seek(0)
    if not head:
        raise ReviewError(f"{place} could not be read: the file is empty.")
    what = foreign_format(place, head)
    if what:
        raise ReviewError(f"{place} is {what}, which cannot be read. Save it as TIFF, PNG, JPEG or PDF.")
    kind = kind_of(head)
    if kind is Kind.PDF:
        return pdf
    if kind is Kind.TIFF:
        return tiff
    return pictures


def _place(path: Path, member: str) -> Path:
    return path / member if member else path


@contextmanager
def _open(path: Path, member: str) -> Iterator[IO[bytes]]:
    with explained(_place(path, member)):
        if member:
            with closing(Zip(path)) as archive:
                yield archive.load(member)
        else:
            with path.open("rb") as file:
                yield file


@contextmanager
def open_scan(scan: ScanFile) -> Iterator[IO[bytes]]:
    """The bytes of the scan's own file, also if that is in a zip."""
    try:
        with _open(scan.path, scan.member) as file:
            yield file
    except ReviewError as error:
        if scan.frame is not None:  # The message names only the file, which has other pages too.
            raise
        raise PageError(str(error), scan.name) from error


def _readings(file: IO[bytes], path: Path, member: str) -> dict[ScanFile, list[ScanFile]]:
    place = _place(path, member)
    found = {}
    for header in _reader(file, place).headers(file):
        check_limits(place, header.size)
        page = ScanFile(path, header.frame, *header.size, header.orientation, member)
        found[page] = [ScanFile(path, frame, *size, header.orientation, member) for frame, size in header.earlier]
    return found


def readings(path: Path, member: str = "") -> dict[ScanFile, list[ScanFile]]:
    """Each page of a file, and the pages that the first reading made of it and of its reduced copies."""
    with _open(path, member) as file:
        return _readings(file, path, member)


def earlier_readings(scan: ScanFile) -> list[ScanFile]:
    """Other names and sizes that ground truth may have for a page. Each shows the whole page, perhaps squashed."""
    with suppress(ReviewError):
        for page, earlier in readings(scan.path, scan.member).items():
            if page.frame == scan.frame:
                return [other for other in earlier if other != scan]
    return []


def pages_in(archive: Zip, member: str) -> list[ScanFile]:
    """The pages of one file in a zip, of which no more is unpacked than is needed."""
    with explained(archive.path / member), archive.stream(member) as stream:
        has_header_first = kind_of(stream.read(HEAD)) not in (Kind.TIFF, Kind.PDF)
        stream.seek(0)
        file = stream if has_header_first else archive.load(member)
        return list(_readings(file, archive.path, member))


def pages_of(path: Path) -> list[ScanFile]:
    """The pages of one file, as a rule from its headers alone. Those of a zip are the pages of all its scans."""
    if not is_zip_name(path.name):
        return list(readings(path))
    pages = []
    with explained(path), closing(Zip(path)) as archive:
        for member in archive.members():
            if Path(member).suffix.lower() in SUFFIXES and not is_thumbnail(path / member, path):
                pages += pages_in(archive, member)
    return pages


def _stretched(pixels: Image, size: Size) -> Image:
    """With the proportions of `size`, whether `pixels` is the whole page or a reduced copy."""
    width, height = size_of(pixels)
    page_width, page_height = size
    wanted = scaled(size, max(width / page_width, height / page_height))
    if wanted == (width, height):
        return pixels
    return cv2.resize(pixels, wanted, interpolation=cv2.INTER_LINEAR)


def read_scan(page: ScanFile, longest: int | None = None) -> Image:
    """The page; with `longest`, a copy of at most so many pixels a side, which is much faster for a JPEG."""
    with open_scan(page) as file:
        try:
            pixels = _reader(file, page.place).read(file, page.frame, page.size, longest)
        except OtherSize as other:
            width, height = other.size
            raise ReviewError(
                f"{page.place} is now {width:,} × {height:,} pixels, but was {page.width:,} × "
                f"{page.height:,} when it was added, so its marks would not fit. They are kept: put the earlier scan "
                "back to work on them."
            ) from None
    pixels = _stretched(pixels, page.size)
    if longest and max(pixels.shape) > longest:
        return rescale(pixels, longest / max(pixels.shape))
    return pixels
