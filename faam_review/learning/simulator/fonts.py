"""Freely licensed fonts from Debian, as pen paths (handwriting) and as type (print)."""

from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage.morphology import skeletonize

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError

PACKAGES = (
    "fonts-dkg-handwriting fonts-breip fonts-bwht fonts-dancingscript fonts-ecolier-court fonts-humor-sans "
    "fonts-kristi fonts-rufscript fonts-sjfonts fonts-tlwg-purisa-ttf fonts-kiloji fonts-seto "
    "fonts-texgyre fonts-oldstandard fonts-ebgaramond"
)
HANDS = (
    "dkg.ttf", "dkgIt.ttf", "Breip.ttf", "BecauseWe*.otf", "DancingScript-Regular.otf", "Ecolier-court.ttf",
    "Humor-Sans.ttf", "Kristi.ttf", "Rufscript010.ttf", "Delphine.ttf", "SteveHand.ttf", "Purisa.ttf",
    "kiloji.ttf", "setofont.ttf",
)  # fmt: skip
TYPES = (
    "texgyretermes-*.otf", "texgyreschola-*.otf", "texgyrebonum-*.otf", "texgyrepagella-*.otf", "texgyreheros-*.otf",
    "OldStandard-*.ttf", "EBGaramond12-Regular.otf", "EBGaramond12-Italic.otf",
)  # fmt: skip
EM = 72


@cache
def installed(patterns: tuple[str, ...]) -> list[Path]:
    found = sorted(p for name in patterns for root in ("fonts", "texmf") for p in Path("/usr/share", root).rglob(name))
    if not found:
        raise ReviewError(f"The simulator's fonts are missing. On Debian: sudo apt-get install {PACKAGES}")
    return found


@cache
def _font(path: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, EM)


def typeset(path: Path, text: str) -> Array:
    """`text` as uint8 coverage, `EM` pixels to the em, with its baseline at 1.3 em."""
    canvas = Image.new("L", (int(_font(path).getlength(text)) + EM, 2 * EM))
    ImageDraw.Draw(canvas).text((EM // 2, int(1.3 * EM)), text, 255, _font(path), anchor="ls")
    return np.asarray(canvas)


@cache
def pen_path(path: Path, letter: str) -> tuple[Array, float]:
    """Points (x, y) along the middle of a letter's strokes, and its advance; a digit is one unit high."""
    unit = float(np.ptp(np.nonzero(typeset(path, "8"))[0]))
    y, x = np.nonzero(skeletonize(typeset(path, letter) > 100))
    return np.c_[x - EM // 2, y - 1.3 * EM] / unit, _font(path).getlength(letter) / unit
