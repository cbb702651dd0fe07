"""Find scans and read them: upright, 8 bits, grey or BGR, whatever they were stored as."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.errors import ReviewError
from faam_review.formats import pdf_scans
from faam_review.formats.files import cause, natural, whole
from faam_review.progress import Progress, silent
from faam_review.vision.arrays import Array, Image
from faam_review.vision.paper import rescale

SUFFIXES = {".jpg", ".jpeg", ".jpe", ".png", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".gif", ".webp", ".bmp", ".pdf"}
DECODERS = ("JPEG", "PNG", "TIFF", "JPEG2000", "GIF", "WEBP", "BMP")
NOT_PAGES = {"thumbs", "thumbnails", "__macosx"}
PROJECT_FILE = "project.sqlite"
MOST_PIXELS = 500_000_000
MOST_FRAMES = 20_000
ORIENTATION = 0x0112

Pillow.MAX_IMAGE_PIXELS = None  # MOST_PIXELS stands in its place.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True)
class ScanFile:
    """One page of a file, as its header describes it. The size is that of the upright page."""

    path: Path
    frame: int | None
    """From 0 in a file of several pages, else None."""
    width: int
    height: int
    orientation: int = 1

    @property
    def name(self) -> str:
        return self.path.name if self.frame is None else f"{self.path.stem}-p{self.frame + 1:04}{self.path.suffix}"


def walk(path: Path) -> Iterator[Path]:
    """The files under `path` in natural order, without hidden files, thumbnails and projects' own files."""
    if not path.exists():
        raise ReviewError(f"{path} does not exist.")
    if not path.is_dir():
        yield path
    seen = set()
    for folder, folders, files in os.walk(path, followlinks=True):
        real = os.path.realpath(folder)
        skipped = NOT_PAGES | ({"cache", "models", "backups"} if PROJECT_FILE in files else set())
        folders[:] = sorted((f for f in folders if f[0] != "." and f.lower() not in skipped), key=natural)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        yield from (Path(folder, name) for name in sorted(files, key=natural) if name[0] != ".")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except ReviewError:
        raise
    except Pillow.UnidentifiedImageError as error:
        why = "it is not an image of a known format" if path.stat().st_size else "the file is empty"
        raise ReviewError(f"{path} could not be read: {why}.") from error
    except Exception as error:  # Decoders raise all sorts on a damaged file.
        raise ReviewError(f"{path} could not be read: {cause(error)}.") from error


def _header(path: Path, image: Pillow.Image, frame: int | None) -> ScanFile:
    # Pillow decodes a whole PNG to look for EXIF after the pixels, and turns a TIFF upright by itself.
    tagged = image.format != "PNG" or "exif" in image.info
    orientation = image.getexif().get(ORIENTATION, 1) if tagged else 1
    orientation = orientation if orientation in range(1, 9) else 1
    width, height = image.size[::-1] if orientation > 4 and image.format != "TIFF" else image.size
    return ScanFile(path, frame, width, height, orientation)


def pages_of(path: Path) -> list[ScanFile]:
    """The pages of one file, from its headers alone."""
    with _reading(path):
        if path.suffix.lower() == ".pdf":
            sizes = pdf_scans.sizes(path, MOST_FRAMES)
            pages = [ScanFile(path, i if len(sizes) > 1 else None, *size) for i, size in enumerate(sizes)]
        else:
            with Pillow.open(path, formats=DECODERS) as image:
                count = min(getattr(image, "n_frames", 1), MOST_FRAMES + 1) if image.format == "TIFF" else 1
                pages = []
                for frame in range(count):
                    image.seek(frame)
                    if not (frame and image.getexif().get(254, 0) & 1):  # A reduced copy in a pyramid is no page.
                        pages.append(_header(path, image, frame))
                if len(pages) == 1:
                    pages = [ScanFile(path, None, pages[0].width, pages[0].height, pages[0].orientation)]
    if len(pages) > MOST_FRAMES:
        raise ReviewError(f"{path} has more than the limit of {MOST_FRAMES:,} pages.")
    for page in pages:
        if page.width * page.height > MOST_PIXELS or max(page.width, page.height) > 65_500:
            raise ReviewError(
                f"{path} is {page.width:,} × {page.height:,} pixels, above the limit of "
                f"{MOST_PIXELS // 10**6} megapixels and 65,500 pixels a side."
            )
    return pages


def find_scans(
    paths: Iterable[Path], progress: Progress = silent, most: int | None = None
) -> tuple[list[ScanFile], list[str]]:
    """The pages in files and folders, and a message for each file that could not be read."""
    pages: dict[tuple[str, int | None], ScanFile] = {}
    problems = []
    for path in paths:
        try:
            files = [file for file in walk(path) if file == path or file.suffix.lower() in SUFFIXES]
        except ReviewError as error:
            files = []
            problems.append(str(error))
        for done, file in enumerate(files):
            if most and len(pages) >= most:
                break
            progress(done / len(files), "Looking at the scans")
            try:
                pages |= {(os.path.normpath(file.absolute()), page.frame): page for page in pages_of(file)}
            except ReviewError as error:
                problems.append(str(error))
    return list(pages.values()), problems


def upright(image: Array, orientation: int) -> Array:
    """Apply an EXIF orientation."""
    if orientation > 4:
        image = image.swapaxes(0, 1)
    rows, columns = (-1 if orientation in flipped else 1 for flipped in ((3, 4, 7, 8), (2, 3, 6, 7)))
    return np.ascontiguousarray(image[::rows, ::columns])


def _pixels(image: Pillow.Image) -> Image:
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        deep = np.nan_to_num(np.asarray(image))
        # Scanners put 10 to 14 bits in these too, so white is the smallest power of two that holds every value.
        top = float(deep.max())
        white = 1.0 if image.mode == "F" and top <= 1 else max(2.0 ** np.ceil(np.log2(max(top, 0) + 1)) - 1, 255)
        return cv2.convertScaleAbs(np.maximum(deep, 0).astype(np.float32), alpha=255 / white)
    if image.has_transparency_data:
        image = Pillow.alpha_composite(Pillow.new("RGBA", image.size, "white"), image.convert("RGBA"))
    mode = "L" if image.mode in ("1", "L") else "RGB"
    result = np.empty((image.height, image.width, 3)[: len(mode) // 2 + 2], np.uint8)
    for top in range(0, image.height, 256):  # In strips, to spare memory and let the window's thread run.
        strip = np.asarray(image.crop((0, top, image.width, min(top + 256, image.height))).convert(mode))
        result[top : top + 256] = strip if mode == "L" else cv2.cvtColor(strip, cv2.COLOR_RGB2BGR)
    return result


def read_scan(page: ScanFile, longest: int | None = None) -> Image:
    """The page; with `longest`, a copy of at most so many pixels a side, which is much faster for a JPEG."""
    with _reading(page.path):
        if page.path.suffix.lower() == ".pdf":
            size, pixels = pdf_scans.render(page.path, page.frame or 0, longest, (page.width, page.height))
            _check_size(page, size)
        else:
            # Given a name, Pillow maps an uncompressed TIFF into memory, and then garbles one that is turned.
            with page.path.open("rb") as file, Pillow.open(file, formats=DECODERS) as image:
                image.seek(page.frame or 0)
                header = _header(page.path, image, page.frame)
                _check_size(page, (header.width, header.height))
                if longest:
                    shrink = max(max(image.size) / longest, 1)
                    image.draft(None, (max(int(image.width / shrink), 1), max(int(image.height / shrink), 1)))
                image.load()
                pixels = upright(_pixels(image), 1 if image.format == "TIFF" else header.orientation)
    return rescale(pixels, longest / max(pixels.shape)) if longest and max(pixels.shape) > longest else pixels


def _check_size(page: ScanFile, size: tuple[int, int]) -> None:
    if size != (page.width, page.height):
        raise ReviewError(
            f"{page.path} is now {size[0]:,} × {size[1]:,} pixels, but was {page.width:,} × {page.height:,} when it "
            "was added, so its marks would not fit. They are kept: put the earlier scan back to work on them."
        )


def write_image(path: Path, image: Image, durable: bool = True) -> None:
    """In the format that the name implies. OpenCV's own writer fails on some Windows paths."""
    if not cv2.haveImageWriter(f"image{path.suffix}"):
        raise ReviewError(f"{path} could not be written: its name should end in .png.")
    with whole(path, durable) as scratch:
        scratch.write_bytes(cv2.imencode(path.suffix, image)[1].tobytes())
