"""Decode one image of a TIFF: Pillow takes the usual kinds, and tifffile all that Pillow misreads or refuses."""

from contextlib import suppress
from typing import IO, Any

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Array, Image
from faam_review.core.carrying import upright
from faam_review.formats.scans import tones
from faam_review.formats.scans.scan_file import CUT_OFF, known_orientation

# Values of PhotometricInterpretation, ExtraSamples, SampleFormat, PlanarConfiguration and Compression.
MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, MASK, CMYK, YCBCR, LAB = 0, 1, 2, 3, 4, 5, 6, 8
PREMULTIPLIED_ALPHA, PLAIN_ALPHA = 1, 2
UNSIGNED = 1
INTERLEAVED = 1
JPEG = (6, 7)

CHANNELS = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, PALETTE: 1, RGB: 3, YCBCR: 3, LAB: 3, CMYK: 4}


def orientation_of(page: Any) -> int:
    return known_orientation(page.tags.valueof("Orientation"))


def _bits(page: Any) -> int:
    return int(np.max(page.bitspersample))


def _is_usual(page: Any) -> bool:
    is_interleaved = page.planarconfig == INTERLEAVED or page.samplesperpixel == 1
    return _bits(page) <= 8 and page.sampleformat == UNSIGNED and is_interleaved and not page.is_subifd


def _by_pillow(file: IO[bytes], page: Any) -> Image:
    # Given a name, Pillow maps an uncompressed TIFF into memory, and then garbles one that is turned.
    file.seek(0)
    with Pillow.open(file, formats=["TIFF"]) as image:
        image.seek(page.index)
        image.load()  # This turns it upright, too.
        return tones.of_pillow(image)


def _samples(page: Any) -> Array:
    """(height, width, channels)"""
    planes = page.asarray(squeeze=False)[:, 0]
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _white(page: Any, samples: Array) -> float:
    bits = _bits(page)
    if samples.dtype.kind == "u" and bits not in (16, 32):
        return 2.0**bits - 1
    stated = float(np.max(page.tags.valueof("MaxSampleValue", 0)))
    # Some writers state the largest value that would fit, whatever the scanner gave.
    return tones.full_scale(samples, stated if stated < 2**bits - 1 else 0)


def _from_lab(samples: Array) -> Image:
    shift = 8 * (samples.itemsize - 1)
    lab = (samples >> shift).astype(np.uint8)
    lab[..., 1:] += 128  # TIFF's a and b are signed, and OpenCV's are centred on 128.
    return cv2.cvtColor(lab, cv2.COLOR_Lab2BGR)


def _colours(page: Any, samples: Array) -> Image:
    if page.photometric == PALETTE:
        palette = page.colormap.T[:, ::-1]
        return tones.eight_bits(palette, tones.full_scale(palette))[samples[..., 0]]
    if page.photometric == LAB:
        return _from_lab(samples)
    image = tones.eight_bits(samples, _white(page, samples))
    if page.photometric == MIN_IS_WHITE:
        return 255 - image[..., 0]
    if page.photometric == MIN_IS_BLACK:
        return image[..., 0]
    if page.photometric == CMYK:
        return tones.of_pillow(Pillow.frombytes("CMYK", image.shape[1::-1], image.tobytes()))
    if page.photometric == YCBCR and page.compression not in JPEG:
        return cv2.cvtColor(image[..., [0, 2, 1]], cv2.COLOR_YCrCb2BGR)
    return cv2.cvtColor(image, cv2.COLOR_RGB2BGR)


def _by_tifffile(page: Any) -> Image:
    if (channels := CHANNELS.get(page.photometric)) is None:
        raise ValueError("its colours are of a rare kind, such as a camera's raw data. Save it as an RGB or grey TIFF")
    samples = _samples(page)
    if samples.dtype == bool:
        samples = samples.view(np.uint8)
    elif samples.dtype.kind == "i" and samples.min() < np.iinfo(samples.dtype).min // 2:
        # Black is the lowest value, and not 0.
        samples = samples.view(f"u{samples.itemsize}") ^ (1 << (8 * samples.itemsize - 1))
    image = _colours(page, samples[..., :channels])
    for channel, meaning in enumerate(page.extrasamples, channels):
        if meaning in (PREMULTIPLIED_ALPHA, PLAIN_ALPHA):
            alpha = tones.eight_bits(samples[..., channel], _white(page, samples[..., channel]))
            image = tones.on_paper(image, alpha, meaning == PREMULTIPLIED_ALPHA)
            break
    return upright(image, orientation_of(page))


def decode(file: IO[bytes], page: Any) -> Image:
    """The upright picture of a page of tifffile's."""
    if _is_usual(page):
        with suppress(Exception):  # Pillow raises all sorts on what it does not know.
            return _by_pillow(file, page)
    ends = [start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=False)]
    if max(ends, default=0) > page.parent.filehandle.size:
        raise ValueError(CUT_OFF)
    return _by_tifffile(page)
