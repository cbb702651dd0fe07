"""Check and convert the shapes of annotation files: outlines, and masks as run lengths (RLE).

Lengths are in pixels of the scan. A shape that cannot be used raises ValueError.
"""

from collections.abc import Mapping
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.outlines import Ring, ring_of
from faam_review.core.pixels import ROW, Pixels, spans
from faam_review.formats.scans import MOST_PIXELS

FARTHEST = 100_000
"""Pixels from the origin. No scan that can be read reaches so far."""
MOST_POINTS = 200_000
"""In one outline."""
FEWEST_CORNERS = 3
THINNEST = 0.5
"""Pixels. A thinner shape covers none, and comes from a stray click or from coordinates between 0 and 1."""
LINE_RADIUS = 6
"""Pixels. Half the width of the pen that gives an area to a line or a point."""
ELLIPSE_CORNERS = 32
"""Of the polygon that stands for an ellipse."""

# COCO compresses a count to characters from "0" on. Each holds five of its bits, the lowest first, and a flag.
BITS_A_CHARACTER = 5
VALUE_BITS = 0b011111
GOES_ON = 0b100000
MOST_CHARACTERS = 7
"""For one count. Their 35 bits hold any run on a page of `MOST_PIXELS`."""


def numbers(values: Any) -> Array:
    """Coordinates as a flat array of floats. Some tools write them as strings."""
    result = np.array(values, float).ravel()
    if len(result) > 2 * MOST_POINTS:
        raise ValueError(f"it has more than {MOST_POINTS:,} points")
    if not (np.abs(result) <= FARTHEST).all():
        raise ValueError("a coordinate is missing or far off any page")
    return result


def numbers_at(shape: Mapping[str, Any], *keys: str) -> list[float]:
    """The coordinates that a shape has under these keys."""
    return list(numbers([shape[key] for key in keys]).tolist())


def polygon(values: Any, fewest: int = FEWEST_CORNERS) -> Ring:
    """From at least `fewest` points, given as pairs or as x, y, x, y in a row."""
    coordinates = numbers(values)
    if len(coordinates) % 2 or len(coordinates) < 2 * fewest:
        raise ValueError(f"its outline has fewer than {fewest} whole points")
    width, height = np.ptp(coordinates.reshape(-1, 2), axis=0)
    if width * height > MOST_PIXELS:
        raise ValueError("its outline is larger than any page")
    return ring_of(coordinates)


def has_area(ring: Ring) -> bool:
    """Whether an outline holds at least a pixel, which a point or a straight line does not."""
    _, (width, height), _ = cv2.minAreaRect(np.array(ring, np.float32))
    return min(width, height) >= THINNEST and round(width * height, 2) >= 1


def ellipse(x: float, y: float, rx: float, ry: float, degrees: float = 0) -> Ring:
    """A polygon around (x, y), with the radii rx and ry, and then turned."""
    angle = np.linspace(0, 2 * np.pi, ELLIPSE_CORNERS, endpoint=False)
    level = rx * np.cos(angle) + 1j * ry * np.sin(angle)
    turned = level * np.exp(1j * np.radians(degrees))
    return polygon(np.c_[x + turned.real, y + turned.imag].round(2))


def along(values: Any) -> tuple[Ring, ...]:
    """A line or some points, as the polygons that a broad pen would cover."""
    stroke = Pixels.of_line(polygon(values, fewest=1), LINE_RADIUS)
    return outlines(stroke, holes=False)


def _turning_points(points: Array) -> Array:
    """Those of a closed path, (points, 2), at which it changes direction."""
    has_moved = (points != np.roll(points, 1, axis=0)).any(axis=1)
    points = points[has_moved]
    arriving = points - np.roll(points, 1, axis=0)
    leaving = np.roll(points, -1, axis=0) - points
    return points[(leaving != arriving).any(axis=1)]


def outlines(pixels: Pixels, holes: bool = True) -> tuple[Ring, ...]:
    """Polygons along the pixels' outer edges, so that even a line one pixel wide has an area."""
    box = pixels.box
    # Contours run through the centres of pixels. Doubled, padded and halved again, they run along the edges.
    doubled = pixels.mask().repeat(2, axis=0).repeat(2, axis=1)
    padded = np.pad(doubled.view(np.uint8), 1)
    contours, _ = cv2.findContours(padded, cv2.RETR_LIST if holes else cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    rings = []
    for contour in contours:
        points = _turning_points(contour[:, 0] // 2 + (box.x0, box.y0))
        if len(points) >= FEWEST_CORNERS:
            rings.append(ring_of(points))
    return tuple(rings)


def from_counts(counts: Any, length: int, lines: int) -> Pixels:
    """Alternating runs of background and mask, over `lines` lines of `length`. Each line becomes a row."""
    area = length * lines
    if not 0 < length <= FARTHEST or not 0 < area <= MOST_PIXELS:
        raise ValueError("its mask has an impossible size")
    runs = np.array(counts, np.int64).ravel()
    if ((runs < 0) | (runs > area)).any() or runs.sum() > area:
        raise ValueError("its mask runs past its own size")
    edges = np.cumsum(runs)
    ends = edges[1::2]
    starts = edges[::2][: len(ends)]
    unbroken = Pixels(starts, ends)
    line_starts = np.arange(lines, dtype=np.int64) * length
    whole_lines = Pixels(line_starts, line_starts + length)
    _, line, broken = unbroken[unbroken.lengths > 0].meet(whole_lines)
    to_row = line * (ROW - length)
    return Pixels.merged(broken.starts + to_row, broken.ends + to_row)


def to_counts(rows: Pixels, length: int, lines: int) -> list[int]:
    """The reverse of `from_counts`."""
    starts = rows.starts // ROW * length + rows.starts % ROW
    ends = rows.ends // ROW * length + rows.ends % ROW
    unbroken = Pixels.merged(starts, ends)
    edges = np.c_[unbroken.starts, unbroken.ends].ravel()
    counts: list[int] = np.diff(edges, prepend=0, append=length * lines).tolist()
    if counts[-1] == 0:
        counts.pop()
    return counts


def _transposed(pixels: Pixels) -> Pixels:
    return Pixels.of_mask(pixels.mask().T, pixels.box.y0, pixels.box.x0)


def unpack_counts(text: str) -> Array:
    """COCO's compressed counts. pycocotools reads them too, but trusts them not to overrun its buffers."""
    codes = np.frombuffer(text.encode("ascii"), np.uint8).astype(np.int64) - ord("0")
    lasts = np.flatnonzero(codes & GOES_ON == 0)
    lengths = np.diff(lasts, prepend=-1)
    is_finished = len(lasts) > 0 and lasts[-1] == len(codes) - 1
    is_foreign = (codes < 0) | (codes > GOES_ON | VALUE_BITS)
    if not is_finished or lengths.max() > MOST_CHARACTERS or is_foreign.any():
        raise ValueError("its mask is not valid RLE")

    place_in_count = spans(np.zeros_like(lengths), lengths)
    values = (codes & VALUE_BITS) << (BITS_A_CHARACTER * place_in_count)
    counts = np.add.reduceat(values, lasts - lengths + 1)
    is_negative = (codes[lasts] >> (BITS_A_CHARACTER - 1)) & 1
    counts -= is_negative << (BITS_A_CHARACTER * lengths)
    # From the fourth on, a count is stored as its difference from the last but one.
    counts[1::2] = np.cumsum(counts[1::2])
    counts[2::2] = np.cumsum(counts[2::2])
    return np.asarray(counts)


def from_rle(rle: dict[str, Any]) -> Pixels:
    """One of COCO's masks, compressed or not. They run column by column."""
    height, width = map(int, rle["size"])
    counts = rle["counts"]
    if isinstance(counts, str):
        counts = unpack_counts(counts)
    return _transposed(from_counts(counts, height, width))


def to_rle(pixels: Pixels, width: int, height: int, compressed: bool = True) -> dict[str, Any]:
    """COCO's mask on an image of this size. Pixels off the image are dropped."""
    from pycocotools import mask

    on_image = pixels & Pixels.of_box(Box(0, 0, width, height))
    rle = {"size": [height, width], "counts": to_counts(_transposed(on_image), height, width)}
    if compressed:
        rle["counts"] = mask.frPyObjects(rle, height, width)["counts"].decode()
    return rle
