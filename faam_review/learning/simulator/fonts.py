"""Freely licensed fonts from Debian, as pen paths (handwriting) and as type (print)."""

from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError

PACKAGES = (
    "fonts-dkg-handwriting fonts-breip fonts-bwht fonts-dancingscript fonts-ecolier-court fonts-humor-sans "
    "fonts-kristi fonts-rufscript fonts-sjfonts fonts-tlwg-purisa-ttf fonts-kiloji fonts-seto "
    "fonts-texgyre fonts-oldstandard fonts-ebgaramond"
)
"""Debian's packages that hold the fonts below."""
HANDS = (
    "dkg.ttf",
    "dkgIt.ttf",
    "Breip.ttf",
    "BecauseWe*.otf",
    "DancingScript-Regular.otf",
    "Ecolier-court.ttf",
    "Humor-Sans.ttf",
    "Kristi.ttf",
    "Rufscript010.ttf",
    "Delphine.ttf",
    "SteveHand.ttf",
    "Purisa.ttf",
    "kiloji.ttf",
    "setofont.ttf",
)
"""File patterns of the fonts that imitate handwriting."""
TYPES = (
    "texgyretermes-*.otf",
    "texgyreschola-*.otf",
    "texgyrebonum-*.otf",
    "texgyrepagella-*.otf",
    "texgyreheros-*.otf",
    "OldStandard-*.ttf",
    "EBGaramond12-Regular.otf",
    "EBGaramond12-Italic.otf",
)
"""File patterns of the fonts that scores are set in, or like them."""
FOLDERS = (Path("/usr/share/fonts"), Path("/usr/share/texmf"))

EM = 72
"""Pixels. Letters are drawn so large that their skeletons are smooth."""
LEFT_MARGIN = EM // 2
"""Pixels. Slanted letters reach to the left of their origin."""
BASELINE = 1.3 * EM
"""Pixels from the top of a canvas of two ems, which leaves room for tall loops."""
INKED = 100
"""Coverage, 0 to 255. It is below a half, so that hairlines stay whole."""


@cache
def installed(patterns: tuple[str, ...]) -> list[Path]:
    """The font files that match, in a fixed order. If there are none, the error says how to install them."""
    found: list[Path] = []
    for folder in FOLDERS:
        for pattern in patterns:
            found.extend(folder.rglob(pattern))
    if not found:
        raise ReviewError(f"The simulator's fonts are missing. On Debian: sudo apt-get install {PACKAGES}")
    return sorted(found)


@cache
def _font(path: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, EM)


def typeset(path: Path, text: str) -> Array:
    """`text` as uint8 coverage, `EM` pixels to the em, with its origin at `LEFT_MARGIN` and `BASELINE`."""
    font = _font(path)
    width = int(font.getlength(text)) + 2 * LEFT_MARGIN
    canvas = Image.new("L", (width, 2 * EM))
    ImageDraw.Draw(canvas).text((LEFT_MARGIN, int(BASELINE)), text, fill=255, font=font, anchor="ls")
    return np.asarray(canvas)


@cache
def pen_path(path: Path, letter: str) -> tuple[Array, float]:
    """Points (x, y) along the middle of a letter's strokes, and its advance; a digit is one unit high."""
    digit_rows, _ = np.nonzero(typeset(path, "8"))
    digit_height = float(np.ptp(digit_rows))
    from skimage.morphology import skeletonize

    y, x = np.nonzero(skeletonize(typeset(path, letter) > INKED))
    points = np.column_stack([x - LEFT_MARGIN, y - BASELINE])
    advance = _font(path).getlength(letter)
    return points / digit_height, advance / digit_height
