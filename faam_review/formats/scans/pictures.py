"""Files of one page, which Pillow reads: JPEG, PNG, JPEG 2000, HEIF, AVIF and others. A `Reader`."""

import io
import warnings
from functools import cache
from typing import IO

import cv2
import numpy as np
from PIL import ExifTags
from PIL import Image as Pillow

from faam_review.core.arrays import Image
from faam_review.core.carrying import upright
from faam_review.core.pages import Size
from faam_review.formats.scans import tones
from faam_review.formats.scans.header import (
    CUT_OFF,
    UPRIGHT,
    Header,
    OtherSize,
    Reading,
    known_orientation,
    turned,
    with_square_pixels,
)
from faam_review.formats.scans.jpeg_ending import ends_in_zeros, with_end_marker
from faam_review.formats.scans.kinds import HEAD, Kind, kind_of
from faam_review.vision.page.scan import HUGE

DECODERS = ("JPEG", "PNG", "GIF", "BMP", "PPM", "JPEG2000", "WEBP", "AVIF")
JPEGS = ("JPEG", "MPO")
CLEARLY_OBLONG = 1.9
"""Browsers ignore these formats' resolution, so wrong ones go unnoticed. Only a fax's factor is believed."""

Pillow.MAX_IMAGE_PIXELS = None  # MOST_PIXELS stands in its place.
warnings.filterwarnings("ignore", module=r"PIL\.")


@cache
def _register_heif() -> None:
    import pi_heif

    pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)


def _open(file: IO[bytes]) -> Pillow.Image:
    file.seek(0)
    is_heif = kind_of(file.read(HEAD)) is Kind.HEIF
    file.seek(0)
    if is_heif:
        _register_heif()
    return Pillow.open(file, formats=("HEIF",) if is_heif else DECODERS)


def _resolution(image: Pillow.Image) -> tuple[float, float]:
    """Across and down, in any unit."""
    if image.format in ("PNG", "BMP"):
        return image.info.get("aspect") or image.info.get("dpi", (1, 1))
    return image.info.get("jfif_density", (1, 1))


def _orientation(image: Pillow.Image) -> int:
    if image.format == "PNG" and "exif" not in image.info:
        return UPRIGHT  # Pillow would decode the whole PNG to look for EXIF after the pixels.
    return known_orientation(image.getexif().get(ExifTags.Base.Orientation))


def _header(image: Pillow.Image) -> Header:
    orientation = _orientation(image)
    size = with_square_pixels(image.size, *_resolution(image), least=CLEARLY_OBLONG)
    unstretched = Reading(None, turned(image.size, orientation))
    return Header(None, turned(size, orientation), orientation, (unstretched,))


def headers(file: IO[bytes]) -> list[Header]:
    with _open(file) as image:
        return [_header(image)]


def _is_deep_colour_png(image: Pillow.Image) -> bool:
    if image.format != "PNG":
        return False
    stored_modes = [mode for _, _, _, mode in getattr(image, "tile", [])]
    return stored_modes == ["RGB;16B"]


def _deep_colour_png(file: IO[bytes]) -> Image:
    """Pillow keeps only the high byte, which is nearly black where 12 bits lie in 16."""
    file.seek(0)
    flags = cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION
    samples = cv2.imdecode(np.frombuffer(file.read(), np.uint8), flags)
    if samples is None:
        raise ValueError("it is damaged, or cut off")
    return tones.eight_bits(samples, tones.full_scale(samples))


def _mended_jpeg(file: IO[bytes]) -> Image:
    file.seek(0)
    mended = with_end_marker(file.read())
    if mended is None:
        raise ValueError(CUT_OFF)
    return tones.of_pillow(_open(io.BytesIO(mended)))


def _ask_for_less(image: Pillow.Image, longest: int) -> None:
    """Let a JPEG be decoded at a half, a quarter or an eighth, as far as that leaves `longest` pixels a side."""
    shrink = max(max(image.size) / longest, 1)
    width = max(int(image.width / shrink), 1)
    height = max(int(image.height / shrink), 1)
    image.draft(None, (width, height))


def _huge_jpeg(file: IO[bytes]) -> Image | None:
    """Through OpenCV, in less than half of Pillow's memory. OpenCV passes over damage, so Pillow looks first."""
    try:
        with _open(file) as reduced:
            _ask_for_less(reduced, 1)
            reduced.load()
    except OSError:
        return None
    if ends_in_zeros(file):
        return None
    file.seek(0)
    return cv2.imdecode(np.frombuffer(file.read(), np.uint8), cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION)


def _decode(file: IO[bytes], image: Pillow.Image, longest: int | None) -> Image:
    if _is_deep_colour_png(image):
        return _deep_colour_png(file)
    if longest:
        _ask_for_less(image, longest)
    elif image.format in JPEGS and image.mode == "RGB" and image.width * image.height > HUGE:
        pixels = _huge_jpeg(file)
        if pixels is not None:
            return pixels
    try:
        image.load()
    except OSError as error:
        if image.format not in JPEGS or "truncated" not in str(error):
            raise
        return _mended_jpeg(file)
    if image.format in JPEGS and ends_in_zeros(file):
        return _mended_jpeg(file)
    return tones.of_pillow(image)


def read(file: IO[bytes], frame: int | None, size: Size, longest: int | None) -> Image:
    """The upright page, not yet stretched to `size`. With `longest` it may be smaller."""
    with _open(file) as image:
        header = _header(image)
        if frame:
            raise ValueError("it now has only one page")
        if size != header.size and Reading(None, size) not in header.earlier:
            raise OtherSize(header.size)
        return upright(_decode(file, image, longest), header.orientation)
