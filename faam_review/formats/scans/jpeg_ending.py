"""Tell a JPEG that lacks only its end marker from one that is cut off."""

import io
import re
from itertools import product
from typing import IO

import numpy as np
from PIL import Image as Pillow

END = b"\xff\xd9"
FILLERS = (b"\x00" * 64, b"\xa5\x5a\xc3\x3c" * 16)
"""Two unlike runs of bytes to put before the marker."""
LONGEST_ZEROS = 16
"""Bytes. A longer run at the end is the room that an unfinished download had reserved."""
MISSING = 128
"""The grey that libjpeg gives to blocks for which it has no data."""
SCAN_HEADER = re.compile(rb"\xff\xda\x00(?:\x08\x01(.{5})|\x0a\x02(.{7})|\x0c\x03(.{9})|\x0e\x04(.{11}))", re.DOTALL)
"""Begins each pass, for one to four channels: two bytes a channel, the first and last coefficient, and their bits."""
COEFFICIENTS = 64
"""In a block of 8 × 8 pixels."""
LOWEST_BIT = 0x0F
"""The half of a header's last byte that tells down to which bit its pass goes."""


def _has_every_pass(data: bytes, channels: int) -> bool:
    """Whether a progressive JPEG gets to the last bit of each coefficient."""
    finished: set[tuple[int, int]] = set()
    for match in SCAN_HEADER.finditer(data):
        *channel_bytes, first, last, bits = b"".join(match.groups(b""))
        is_of_preview = (first, last) == (0, COEFFICIENTS - 1)
        if not is_of_preview and bits & LOWEST_BIT == 0:
            channel_ids = channel_bytes[::2]
            finished.update(product(channel_ids, range(first, last + 1)))
    return len(finished) >= channels * COEFFICIENTS


def _decoded(data: bytes) -> Pillow.Image:
    image = Pillow.open(io.BytesIO(data), formats=["JPEG"])
    image.load()
    return image


def ends_in_zeros(file: IO[bytes]) -> bool:
    """libjpeg may take them for the rest of the picture."""
    file.seek(-LONGEST_ZEROS - 1, io.SEEK_END)
    return not any(file.read())


def with_end_marker(data: bytes) -> bytes | None:
    """The mended file, or None if some of the picture is missing too.

    libjpeg decodes either without complaint once the marker is there. But only in a whole picture does it make no
    difference which bytes come before the marker.
    """
    bare = data.rstrip(b"\x00")
    if len(data) - len(bare) > LONGEST_ZEROS:
        data = bare
    data = data.removesuffix(END[:1])
    if data.endswith(END):
        return data
    one, other = (_decoded(data + filler + END) for filler in FILLERS)
    if one.tobytes() != other.tobytes():
        return None
    if one.info.get("progressive") and not _has_every_pass(data, len(one.getbands())):
        return None
    last_pixel = np.array(one.getpixel((one.width - 1, one.height - 1)))
    return None if (last_pixel == MISSING).all() else data + END
