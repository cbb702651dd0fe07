"""Set text in any script with the computer's own fonts, for pictures and for PDF.

No one font has every letter, so each is taken from the first font that has it. Lengths are in ems.
"""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from faam_review.core.arrays import Array, Image

FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)
SUFFIXES = (".ttf", ".otf", ".ttc")
FAVOURITES = (
    *("times new roman", "times", "liberationserif-regular", "notoserif-regular", "dejavuserif", "dejavusans"),
    *("seguisym", "apple symbols", "arial unicode", "notoserifcjk-regular", "notosanscjk-regular", "msyh", "malgun"),
)
"""Names of font files: book faces first, and then those with many signs and scripts."""
EMPHATIC = ("bold", "italic", "oblique", "black", "light", "thin", "mono")
"""Words in the names of fonts that are tried last."""
EM = 400
"""Pixels at which letters are measured and traced."""
PROBE_EM = 24
"""Pixels at which a font is asked whether it has a letter."""
NO_LETTER = "\U0010ffff"
"""No font has it, so it shows what a font draws for a letter that it lacks."""
TRACING_ERROR = 0.7
"""Pixels at `EM`: a five-hundredth of a letter's size, which no eye sees."""
JOINED_SCRIPTS = (range(0x0900, 0x10A0), range(0x1780, 0x18B0))
"""Those of South and South-East Asia, in which a letter's shape depends on its neighbours."""
MOST_NAMED = 12
"""Letters in a warning."""
REMEMBERED = 4096
"""Letters, which is enough for a text in Chinese."""


@cache
def _font_files() -> list[Path]:
    """In the order in which they are tried."""

    def rank(file: Path) -> tuple[int, bool, str]:
        name = file.stem.lower()
        favour = FAVOURITES.index(name) if name in FAVOURITES else len(FAVOURITES)
        return favour, any(word in name for word in EMPHATIC), name

    folders = [Path(os.path.expandvars(folder)).expanduser() for folder in FOLDERS]
    files = [file for folder in folders for file in folder.rglob("*") if file.suffix.lower() in SUFFIXES]
    return sorted(files, key=rank)


@lru_cache(32)
def _font(file: Path | None, size: float) -> ImageFont.FreeTypeFont:
    """With None, Pillow's own, which has little more than English letters."""
    font = ImageFont.truetype(file, size) if file else ImageFont.load_default(size)
    assert isinstance(font, ImageFont.FreeTypeFont)
    return font


def _has(file: Path | None, letter: str) -> bool:
    with suppress(OSError):  # A damaged font, or one of emoji in fixed sizes.
        font = _font(file, PROBE_EM)
        drawn = bytes(font.getmask(letter))
        return any(drawn) and drawn != bytes(font.getmask(NO_LETTER))
    return False


@lru_cache(REMEMBERED)
def _file_with(letter: str) -> Path | None:
    return next((file for file in _font_files() if _has(file, letter)), None)


@dataclass(frozen=True)
class Glyph:
    """What is drawn in one go: a letter with its accents, or a run of a script whose letters are joined."""

    text: str
    file: Path | None
    width: float

    def outlines(self) -> list[Array]:
        """Polygons (n, 2) for the even-odd rule, from the start of the baseline, with y upwards."""
        font = _font(self.file, EM)
        left, top, right, bottom = map(int, font.getbbox(self.text, anchor="ls"))
        canvas = Pillow.new("L", (right - left + 1, bottom - top + 1))
        ImageDraw.Draw(canvas).text((-left, -top), self.text, fill=255, font=font, anchor="ls")
        inked = (np.asarray(canvas) > 127).view(np.uint8)
        contours, _ = cv2.findContours(inked, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
        polygons = (cv2.approxPolyDP(contour, TRACING_ERROR, closed=True)[:, 0] for contour in contours)
        return [np.add(polygon, (left, top)) * (1, -1) / EM for polygon in polygons]


@lru_cache(REMEMBERED)
def _glyph(text: str) -> Glyph:
    file = _file_with(text.strip()[:1] or "x")
    return Glyph(text, file, _font(file, EM).getlength(text) / EM)


def _runs_leftwards(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")


def _is_joined(letter: str) -> bool:
    return _runs_leftwards(letter) or any(ord(letter) in script for script in JOINED_SCRIPTS)


def _printable(text: str) -> str:
    """With one space for each line break, and without control characters."""
    line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(letter for letter in line if unicodedata.category(letter) not in ("Cc", "Cf", "Cs"))


def _clusters(line: str) -> list[str]:
    clusters: list[str] = []
    for letter in line:
        is_accent = unicodedata.category(letter).startswith("M")
        if clusters and (is_accent or (_is_joined(letter) and _is_joined(clusters[-1][0]))):
            clusters[-1] += letter
        else:
            clusters.append(letter)
    return clusters


def _as_seen(clusters: list[str]) -> Iterator[str]:
    """From left to right, which reverses the words of a phrase in Hebrew or Arabic."""
    leftwards = [_runs_leftwards(cluster[0]) for cluster in clusters]
    for at in range(1, len(clusters) - 1):
        leftwards[at] |= clusters[at] == " " and leftwards[at - 1] and leftwards[at + 1]
    for is_leftwards, pairs in groupby(zip(leftwards, clusters, strict=True), key=lambda pair: pair[0]):
        run = [cluster for _, cluster in pairs]
        yield from reversed(run) if is_leftwards else run


def glyphs(line: str) -> list[Glyph]:
    """From left to right."""
    return [_glyph(cluster) for cluster in _as_seen(_clusters(_printable(line)))]


def width_of(line: str) -> float:
    return sum(glyph.width for glyph in glyphs(line))


def missing_fonts(text: str) -> str:
    """A warning if no font on this computer has some of the letters, and else nothing."""
    letters = dict.fromkeys(_printable(text).replace(" ", ""))
    missing = [letter for letter in letters if not _file_with(letter) and not _has(None, letter)]
    if not missing:
        return ""
    return f"No font on this computer has {' '.join(missing[:MOST_NAMED])}. Install one, or they show as boxes."


def _binds(line: list[str], at: int) -> bool:
    """Whether a space joins a number to its word, as in "p. 40" and "bar 17"."""
    return 0 < at < len(line) - 1 and line[at + 1].isdigit() and line[at - 1] not in ",;:"


def _wrapped_paragraph(paragraph: str, width: float) -> Iterator[str]:
    line: list[str] = []
    for cluster in _clusters(_printable(paragraph)):
        line.append(cluster)
        if len(line) > 1 and sum(_glyph(one).width for one in line) > width:
            if cluster == " ":  # What follows it decides whether the line may end here.
                continue
            spaces = [at for at, one in enumerate(line) if one == " " and not _binds(line, at)]
            end = spaces[-1] + 1 if spaces else len(line) - 1
            yield "".join(line[:end]).strip()
            line = line[end:]
    if line:
        yield "".join(line)


def wrapped(text: str, width: float) -> list[str]:
    """In lines no wider than `width`. They break at spaces, or anywhere if there are none, as in Japanese."""
    return [line for paragraph in text.splitlines() for line in _wrapped_paragraph(paragraph, width)]


def lettered(lines: list[str], size: tuple[int, int], em: float, leading: float) -> Image:
    """Black on white, in a grey picture of `size` (width, height). `em` and `leading` are in pixels."""
    canvas = Pillow.new("L", size, 255)
    pen = ImageDraw.Draw(canvas)
    for row, line in enumerate(lines):
        x = 0.0
        for glyph in glyphs(line):
            pen.text((x, row * leading + em), glyph.text, fill=0, font=_font(glyph.file, em), anchor="ls")
            x += glyph.width * em
    return np.asarray(canvas)
