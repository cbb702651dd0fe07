"""Sets of symbols: a folder for each class, or HOMUS's stroke files."""

import tarfile
from collections import Counter
from collections.abc import Iterator
from lzma import LZMAError
from pathlib import Path, PurePosixPath

import cv2
import numpy as np

from faam_review.core.arrays import Image
from faam_review.core.errors import ReviewError, cause
from faam_review.core.progress import Progress, silent
from faam_review.core.text import natural
from faam_review.formats.files.reading import decode, read_bytes
from faam_review.formats.scans import SUFFIXES, pages_of, read_scan, walk
from faam_review.learning.symbols.experiment import FEWEST, Symbols
from faam_review.learning.symbols.glyphs import squared
from faam_review.vision.page.scan import Scan

PEN = 3
SMALLEST_CANVAS = 36
"""So that a dot is not blown up to a notehead."""
LARGEST_CANVAS = 5000
LARGEST_FILE = 1 << 20
MOST_SYMBOLS = 500_000


def draw_strokes(text: str, name: object) -> tuple[str, Image]:
    """The class, which is on the first line, and the picture of the strokes on the others: "x,y;x,y;"."""
    label, *lines = [line.strip() for line in text.splitlines() if line.strip()] or [""]
    strokes = []
    for number, line in enumerate(lines, 2):
        try:
            strokes.append(
                np.array(
                    [(int(x), int(y)) for x, y in (p.split(",") for p in line.split(";") if p.strip())], np.int32
                ).reshape(-1, 2)
            )
        except (ValueError, OverflowError):
            raise ReviewError(
                f"{name} is not a stroke file: line {number} is not a list of points like 12,34;56,78;"
            ) from None
    if ";" in label or not sum(map(len, strokes)):
        raise ReviewError(f"{name} is not a stroke file: it needs a class on its first line, and strokes below.")
    points = np.concatenate(strokes).astype(int)
    if (side := max(np.ptp(points, axis=0).max() + 2 * PEN, SMALLEST_CANVAS)) > LARGEST_CANVAS:
        raise ReviewError(f"{name} has strokes more than {LARGEST_CANVAS:,} pixels apart.")
    canvas, shift = np.zeros((2 * side, 2 * side), np.uint8), side - points.min(axis=0) - points.max(axis=0)
    paths = [(2 * np.r_[stroke[:1], stroke].astype(int) + shift).astype(np.int32) for stroke in strokes if len(stroke)]
    return label, squared(cv2.polylines(canvas, paths, False, 255, 2 * PEN))


def _stroke_files(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.is_dir():
        yield from ((file.as_posix(), read_bytes(file)) for file in walk(path) if file.suffix.lower() == ".txt")
        return
    try:
        with tarfile.open(path) as archive:  # Read in memory: nothing is unpacked.
            for count, member in enumerate(archive):
                if count > MOST_SYMBOLS or member.size > LARGEST_FILE:
                    raise ReviewError(f"{path} holds too many or too large files for a set of symbols.")
                if member.isfile() and member.name.endswith(".txt") and (file := archive.extractfile(member)):
                    yield f"{path}/{member.name}", file.read()
    except (OSError, EOFError, LZMAError, tarfile.TarError) as error:
        raise ReviewError(
            f"{path} could not be read as a folder or a tar file: {cause(error).splitlines()[0]}."
        ) from error


def _picture(file: Path) -> Image:
    grey = Scan(read_scan(pages_of(file)[0], 600)).grey()
    rim = np.r_[grey[0], grey[-1], grey[:, 0], grey[:, -1]]
    return squared(255 - grey if np.median(rim) > 127 else grey)


def read_symbols(path: Path, progress: Progress = silent) -> Symbols:
    folders = sorted(f for f in path.iterdir() if f.is_dir() and f.name[0] != ".") if path.is_dir() else []
    images = {folder: [file for file in walk(folder) if file.suffix.lower() in SUFFIXES] for folder in folders}
    found, writers = [], None
    if any(images.values()):
        for done, (folder, files) in enumerate(images.items()):
            progress(done / len(images), "Reading the symbols")
            if not files:
                raise ReviewError(f"The class {folder} has no images. Add some, or remove the folder.")
            found += [(folder.name, _picture(file)) for file in files]
    else:
        strokes = sorted(
            (one for one in _stroke_files(path) if "readme" not in PurePosixPath(one[0]).name.lower()),
            key=lambda one: natural(one[0]),
        )
        found = [draw_strokes(decode(data), name) for name, data in strokes]
        writers = [PurePosixPath(name).parent.name for name, _ in strokes]
    counts = Counter(label for label, _ in found)
    if len(counts) < 2:
        raise ReviewError(f"{path} needs at least two classes: a folder of images for each, or HOMUS stroke files.")
    if rare := [label for label, count in counts.items() if count < FEWEST]:
        raise ReviewError(f"In {path}, the class {rare[0]} has fewer than the {FEWEST} symbols that a split needs.")
    classes, y = np.unique([label for label, _ in found], return_inverse=True)
    return Symbols(np.stack([glyph for _, glyph in found]), y, classes.tolist(), writers)
