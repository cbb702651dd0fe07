"""Sets of symbols: a folder for each class, or HOMUS's stroke files."""

import tarfile
from collections import Counter
from collections.abc import Iterator
from lzma import LZMAError
from pathlib import Path, PurePosixPath

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.errors import ReviewError, cause
from faam_review.core.progress import Progress, silent
from faam_review.core.text import natural
from faam_review.formats.files.reading import decode, read_bytes
from faam_review.formats.scans import SUFFIXES, pages_of, read_scan, walk
from faam_review.learning.symbols.glyphs import squared
from faam_review.learning.symbols.symbol_set import FEWEST, Symbols
from faam_review.vision.page.scan import Scan

PEN = 3
"""The width of a stroke, in the pixels of its file."""
SMALLEST_CANVAS = 36
"""Pixels a side, so that a dot is not blown up to a notehead."""
LARGEST_CANVAS = 5000
"""Pixels a side. A symbol whose strokes lie further apart is refused."""
LARGEST_FILE = 1 << 20
"""Bytes of one member of a tar file."""
MOST_SYMBOLS = 500_000
"""In one tar file."""
LONGEST_PICTURE = 600
"""Pixels. A larger picture of a symbol is reduced as it is read."""

Sample = tuple[str, Image]
"""A symbol's class and its glyph."""


def _stroke(line: str) -> Array:
    """(points, 2)"""
    points = []
    for point in line.split(";"):
        if point.strip():
            x, y = point.split(",")
            points.append((int(x), int(y)))
    return np.array(points, np.int32).reshape(-1, 2)


def _drawn(strokes: list[Array], name: object) -> Image:
    """Light on dark, in the middle of a square, at twice the size of the strokes."""
    points = np.concatenate(strokes).astype(int)
    side = max(np.ptp(points, axis=0).max() + 2 * PEN, SMALLEST_CANVAS)
    if side > LARGEST_CANVAS:
        raise ReviewError(f"{name} has strokes more than {LARGEST_CANVAS:,} pixels apart.")
    to_middle = side - points.min(axis=0) - points.max(axis=0)
    paths = []
    for stroke in strokes:
        if len(stroke):
            path = np.r_[stroke[:1], stroke].astype(int)  # With the first point twice, a single one is a dot.
            paths.append((2 * path + to_middle).astype(np.int32))
    canvas = np.zeros((2 * side, 2 * side), np.uint8)
    return cv2.polylines(canvas, paths, isClosed=False, color=255, thickness=2 * PEN)


def draw_strokes(text: str, name: object) -> Sample:
    """The class, which is on the first line, and the picture of the strokes on the others: "x,y;x,y;"."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    strokes = []
    for number, line in enumerate(lines[1:], 2):
        try:
            strokes.append(_stroke(line))
        except (ValueError, OverflowError):
            raise ReviewError(
                f"{name} is not a stroke file: line {number} is not a list of points like 12,34;56,78;"
            ) from None
    has_points = any(len(stroke) for stroke in strokes)
    if not has_points or ";" in lines[0]:
        raise ReviewError(f"{name} is not a stroke file: it needs a class on its first line, and strokes below.")
    return lines[0], squared(_drawn(strokes, name))


def _texts_in_tar(path: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with tarfile.open(path) as archive:  # Read in memory: nothing is unpacked.
            for count, member in enumerate(archive):
                if count > MOST_SYMBOLS or member.size > LARGEST_FILE:
                    raise ReviewError(f"{path} holds too many or too large files for a set of symbols.")
                if not (member.isfile() and member.name.endswith(".txt")):
                    continue
                file = archive.extractfile(member)
                if file:
                    yield f"{path}/{member.name}", file.read()
    except (OSError, EOFError, LZMAError, tarfile.TarError) as error:
        reason = cause(error).splitlines()[0]
        raise ReviewError(f"{path} could not be read as a folder or a tar file: {reason}.") from error


def _stroke_files(path: Path) -> list[tuple[str, bytes]]:
    """The name and content of each in a folder or a tar file, in natural order."""
    if path.is_dir():
        texts = [(file.as_posix(), read_bytes(file)) for file in walk(path) if file.suffix.lower() == ".txt"]
    else:
        texts = list(_texts_in_tar(path))
    files = [(name, data) for name, data in texts if "readme" not in PurePosixPath(name).name.lower()]
    return sorted(files, key=lambda file: natural(file[0]))


def _pictures_by_class(path: Path) -> dict[Path, list[Path]]:
    if not path.is_dir():
        return {}
    pictures = {}
    for folder in sorted(path.iterdir()):
        if folder.is_dir() and not folder.name.startswith("."):
            pictures[folder] = [file for file in walk(folder) if file.suffix.lower() in SUFFIXES]
    return pictures


def _glyph(file: Path) -> Image:
    """Light on dark, whichever way the picture is. Its rim tells what is paper."""
    grey = Scan(read_scan(pages_of(file)[0], LONGEST_PICTURE)).grey()
    rim = np.r_[grey[0], grey[-1], grey[:, 0], grey[:, -1]]
    is_on_white = np.median(rim) > 127
    return squared(255 - grey if is_on_white else grey)


def _read_pictures(pictures: dict[Path, list[Path]], progress: Progress) -> list[Sample]:
    samples = []
    for done, (folder, files) in enumerate(pictures.items()):
        progress(done / len(pictures), "Reading the symbols")
        if not files:
            raise ReviewError(f"The class {folder} has no images. Add some, or remove the folder.")
        samples += [(folder.name, _glyph(file)) for file in files]
    return samples


def _check_classes(names: list[str], path: Path) -> None:
    counts = Counter(names)
    if len(counts) < 2:
        raise ReviewError(f"{path} needs at least two classes: a folder of images for each, or HOMUS stroke files.")
    for name, count in counts.items():
        if count < FEWEST:
            raise ReviewError(f"In {path}, the class {name} has fewer than the {FEWEST} symbols that a split needs.")


def read_symbols(path: Path, progress: Progress = silent) -> Symbols:
    """From a folder of pictures for each class, or else from stroke files, each in the folder of its writer."""
    pictures = _pictures_by_class(path)
    if any(pictures.values()):
        samples = _read_pictures(pictures, progress)
        writers = None
    else:
        files = _stroke_files(path)
        samples = [draw_strokes(decode(data), name) for name, data in files]
        writers = [PurePosixPath(name).parent.name for name, _ in files]
    names = [name for name, _ in samples]
    _check_classes(names, path)
    classes, class_indices = np.unique(names, return_inverse=True)
    glyphs = np.stack([glyph for _, glyph in samples])
    return Symbols(glyphs, class_indices, classes.tolist(), writers)
