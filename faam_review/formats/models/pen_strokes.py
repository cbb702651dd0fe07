"""Omniglot's pen strokes (Lake, Salakhutdinov and Tenenbaum), for the simulator."""

import string
import tarfile
from lzma import LZMAError
from pathlib import Path, PurePosixPath

import numpy as np

from faam_review.core.errors import ReviewError, cause
from faam_review.learning.simulator.hand import Drawing, PenStrokes


def _drawing(text: str) -> Drawing:
    """Lines of "x,y,time" between START and BREAK, with y pointing up."""
    strokes = ([line.split(",")[:2] for line in part.split() if "," in line] for part in text.split("BREAK"))
    return [np.array(points, float) * (1, -1) for points in strokes if points]


def read_pen_strokes(path: Path) -> PenStrokes:
    """From a tar file of ALPHABET/characterNN/*.txt."""
    letters: dict[str, list[Drawing]] = {}
    signs = []
    try:
        with tarfile.open(path) as archive:
            for member in archive:
                name = PurePosixPath(member.name)
                file = archive.extractfile(member) if member.isfile() and name.suffix == ".txt" else None
                if not file or not (drawing := _drawing(file.read().decode())):
                    continue
                if name.parent.parent.name == "Latin":
                    letter = string.ascii_lowercase[int(name.parent.name.removeprefix("character")) - 1]
                    letters.setdefault(letter, []).append(drawing)
                else:
                    signs.append(drawing)
    except (OSError, EOFError, ValueError, IndexError, LZMAError, tarfile.TarError) as error:
        raise ReviewError(f"{path} could not be read as a tar file of pen strokes: {cause(error)}.") from error
    return PenStrokes(letters, signs)
