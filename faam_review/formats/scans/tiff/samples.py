"""Decode one image of a TIFF: Pillow takes the usual kinds, and tifffile all that Pillow misreads or refuses."""

from contextlib import suppress
from typing import IO, Any

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Array, Image
from faam_review.core.carrying import upright
from faam_review.formats.scans import tones
from faam_review.formats.scans.header import CUT_OFF, MOST_MEGAPIXELS, MOST_PIXELS, size_of
from faam_review.formats.scans.tiff.images import area, orientation_of

# Values of the tag PhotometricInterpretation.
MIN_IS_WHITE = 0
MIN_IS_BLACK = 1
RGB = 2
PALETTE = 3
CMYK = 5
YCBCR = 6
LAB = 8

# Values of the tag ExtraSamples.
PREMULTIPLIED_ALPHA = 1
PLAIN_ALPHA = 2

UNSIGNED = 1
"""A value of the tag SampleFormat."""
INTERLEAVED = 1
"""A value of the tag PlanarConfiguration."""
JPEG = (6, 7)
"""The old and the new value of the tag Compression."""

CHANNELS = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, PALETTE: 1, RGB: 3, YCBCR: 3, LAB: 3, CMYK: 4}
ROOMY_DEPTHS = (16, 32)
"""Bits a sample, of which scanners often fill fewer."""


def _bits(image: Any) -> int:
    return int(np.max(image.bitspersample))


def _is_usual(image: Any) -> bool:
    is_interleaved = image.planarconfig == INTERLEAVED or image.samplesperpixel == 1
    return _bits(image) <= 8 and image.sampleformat == UNSIGNED and is_interleaved and not image.is_subifd


def _by_pillow(file: IO[bytes], image: Any) -> Image:
    # Given a name, Pillow maps an uncompressed TIFF into memory, and then garbles one that is turned.
    file.seek(0)
    with Pillow.open(file, formats=["TIFF"]) as opened:
        opened.seek(image.index)
        opened.load()  # This turns it upright, too.
        return tones.of_pillow(opened)


def _from_zero(samples: Array) -> Array:
    """The samples as numbers of which 0 is black. In signed ones, black may be the lowest value instead."""
    if samples.dtype == bool:
        return samples.view(np.uint8)
    if samples.dtype.kind == "i" and samples.min() < np.iinfo(samples.dtype).min // 2:
        sign_bit = 1 << (8 * samples.itemsize - 1)
        return samples.view(f"u{samples.itemsize}") ^ sign_bit
    return samples


def _samples(image: Any) -> Array:
    """(height, width, channels), whether the file has the channels interleaved or in a plane each."""
    planes = image.asarray(squeeze=False)[:, 0]
    interleaved = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    return _from_zero(interleaved)


def _white(image: Any, samples: Array) -> float:
    bits = _bits(image)
    if samples.dtype.kind == "u" and bits not in ROOMY_DEPTHS:
        return 2.0**bits - 1
    stated = float(np.max(image.tags.valueof("MaxSampleValue", 0)))
    # Some writers state the largest value that would fit, whatever the scanner gave.
    is_telling = stated < 2**bits - 1
    return tones.full_scale(samples, stated if is_telling else 0)


def _eight_bits(image: Any, samples: Array) -> Image:
    return tones.eight_bits(samples, _white(image, samples))


def _from_palette(image: Any, samples: Array) -> Image:
    deep_bgr = image.colormap.T[:, ::-1]
    palette = tones.eight_bits(deep_bgr, tones.full_scale(deep_bgr))
    return palette[samples[..., 0]]


def _from_lab(samples: Array) -> Image:
    extra_bits = 8 * (samples.itemsize - 1)
    lab = (samples >> extra_bits).astype(np.uint8)
    lab[..., 1:] += 128  # TIFF's a and b are signed, and OpenCV's are centred on 128.
    return cv2.cvtColor(lab, cv2.COLOR_Lab2BGR)


def _grey_or_bgr(image: Any, samples: Array) -> Image:
    if image.photometric == PALETTE:
        return _from_palette(image, samples)
    if image.photometric == LAB:
        return _from_lab(samples)
    levels = _eight_bits(image, samples)
    if image.photometric == MIN_IS_WHITE:
        return 255 - levels[..., 0]
    if image.photometric == MIN_IS_BLACK:
        return levels[..., 0]
    if image.photometric == CMYK:
        return tones.of_pillow(Pillow.frombytes("CMYK", size_of(levels), levels.tobytes()))
    if image.photometric == YCBCR and image.compression not in JPEG:  # JPEG's decoder has made RGB of it.
        y_cr_cb = levels[..., [0, 2, 1]]
        return cv2.cvtColor(y_cr_cb, cv2.COLOR_YCrCb2BGR)
    return cv2.cvtColor(levels, cv2.COLOR_RGB2BGR)


def _by_tifffile(image: Any) -> Image:
    if image.photometric not in CHANNELS:
        raise ValueError("its colours are of a rare kind, such as a camera's raw data. Save it as an RGB or grey TIFF")
    channels = CHANNELS[image.photometric]
    samples = _samples(image)
    pixels = _grey_or_bgr(image, samples[..., :channels])
    for channel, meaning in enumerate(image.extrasamples, channels):
        if meaning in (PREMULTIPLIED_ALPHA, PLAIN_ALPHA):
            alpha = _eight_bits(image, samples[..., channel])
            pixels = tones.on_paper(pixels, alpha, premultiplied=meaning == PREMULTIPLIED_ALPHA)
            break
    return upright(pixels, orientation_of(image))


def _is_cut_off(image: Any) -> bool:
    ends = [start + length for start, length in zip(image.dataoffsets, image.databytecounts, strict=False)]
    return bool(max(ends, default=0) > image.parent.filehandle.size)


def decode(file: IO[bytes], image: Any) -> Image:
    """The upright pixels of one of tifffile's images, in grey or BGR."""
    if area(image) > MOST_PIXELS:
        raise ValueError(f"it has an image above the limit of {MOST_MEGAPIXELS} megapixels")
    if _is_usual(image):
        with suppress(Exception):  # Pillow raises all sorts on what it does not know.
            return _by_pillow(file, image)
    if _is_cut_off(image):
        raise ValueError(CUT_OFF)
    return _by_tifffile(image)
