"""Check and convert the shapes of annotation files. A shape that cannot be used raises ValueError."""

from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.outlines import Ring, ring_of
from faam_review.core.pixels import ROW, Pixels, spans
from faam_review.formats.scans import MOST_PIXELS

FARTHEST = 100_000
MOST_POINTS = 200_000
LINE_RADIUS = 6
THINNEST = 0.5
"""Pixels. A thinner shape covers none, and comes from a stray click or from coordinates between 0 and 1."""


def numbers(values: Any) -> Array:
    """Coordinates, which some tools write as strings."""
    result = np.array(values, float).ravel()
    if len(result) > 2 * MOST_POINTS:
        raise ValueError(f"it has more than {MOST_POINTS:,} points")
    if not (np.abs(result) <= FARTHEST).all():
        raise ValueError("a coordinate is missing or far off any page")
    return result


def polygon(values: Any, fewest: int = 3) -> Ring:
    points = numbers(values)
    if len(points) % 2 or len(points) < 2 * fewest:
        raise ValueError(f"its outline has fewer than {fewest} whole points")
    if np.prod(np.ptp(points.reshape(-1, 2), axis=0)) > MOST_PIXELS:
        raise ValueError("its outline is larger than any page")
    return ring_of(points)


def has_area(ring: Ring) -> bool:
    """Whether an outline holds at least a pixel, which a point or a straight line does not."""
    _, (width, height), _ = cv2.minAreaRect(np.array(ring, np.float32))
    return min(width, height) >= THINNEST and round(width * height, 2) >= 1


def ellipse(x: float, y: float, rx: float, ry: float, degrees: float = 0) -> Ring:
    angle = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    points = (rx * np.cos(angle) + 1j * ry * np.sin(angle)) * np.exp(1j * np.radians(degrees))
    return polygon(np.c_[x + points.real, y + points.imag].round(2))


def along(values: Any) -> tuple[Ring, ...]:
    """A line or some points, as the polygons that a broad pen would cover."""
    return outlines(Pixels.of_line(polygon(values, 1), LINE_RADIUS), holes=False)


def outlines(pixels: Pixels, holes: bool = True) -> tuple[Ring, ...]:
    """Polygons along the pixels' outer edges, so that even a line one pixel wide has an area."""
    box = pixels.box
    doubled = np.pad(pixels.mask().repeat(2, 0).repeat(2, 1).view(np.uint8), 1)
    found = cv2.findContours(doubled, cv2.RETR_LIST if holes else cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    rings = []
    for contour in found:
        points = contour[:, 0] // 2 + (box.x0, box.y0)
        points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
        turns = (np.roll(points, -1, axis=0) - points != points - np.roll(points, 1, axis=0)).any(axis=1)
        if turns.sum() >= 3:
            rings.append(ring_of(points[turns]))
    return tuple(rings)


def from_counts(counts: Any, length: int, lines: int) -> Pixels:
    """Alternating runs of background and mask, over `lines` lines of `length`, as rows."""
    if not 0 < length <= FARTHEST or not 0 < length * lines <= MOST_PIXELS:
        raise ValueError("its mask has an impossible size")
    runs = np.array(counts, np.int64).ravel()
    if ((runs < 0) | (runs > length * lines)).any() or runs.sum() > length * lines:
        raise ValueError("its mask runs past its own size")
    edges = np.cumsum(runs)
    flat = Pixels(edges[: len(edges) // 2 * 2 : 2], edges[1::2])
    line_starts = np.arange(lines, dtype=np.int64) * length
    _, line, cut = flat[flat.lengths > 0].meet(Pixels(line_starts, line_starts + length))
    return Pixels.merged(cut.starts + line * (ROW - length), cut.ends + line * (ROW - length))


def to_counts(rows: Pixels, length: int, lines: int) -> list[int]:
    flat = Pixels.merged(*(keys // ROW * length + keys % ROW for keys in (rows.starts, rows.ends)))
    counts = np.diff(np.c_[flat.starts, flat.ends].ravel(), prepend=0, append=length * lines).tolist()
    return list(counts if counts[-1] else counts[:-1])


def transposed(pixels: Pixels) -> Pixels:
    return Pixels.of_mask(pixels.mask().T, pixels.box.y0, pixels.box.x0)


def unpack_counts(text: str) -> Array:
    """COCO's compressed counts. pycocotools reads them too, but trusts them not to overrun its buffers."""
    codes = np.frombuffer(text.encode("ascii"), np.uint8).astype(np.int64) - 48
    last = np.flatnonzero(codes & 32 == 0)
    lengths = np.diff(last, prepend=-1)
    if not len(last) or last[-1] != len(codes) - 1 or lengths.max() > 7 or ((codes < 0) | (codes > 63)).any():
        raise ValueError("its mask is not valid RLE")
    counts = np.add.reduceat((codes & 31) << 5 * spans(np.zeros_like(lengths), lengths), last - lengths + 1)
    counts -= (codes[last] >> 4 & 1) << 5 * lengths
    counts[1::2], counts[2::2] = np.cumsum(counts[1::2]), np.cumsum(counts[2::2])
    return np.asarray(counts)


def from_rle(rle: dict[str, Any]) -> Pixels:
    """COCO's masks run column by column."""
    height, width = map(int, rle["size"])
    counts = rle["counts"]
    return transposed(from_counts(unpack_counts(counts) if isinstance(counts, str) else counts, height, width))


def to_rle(pixels: Pixels, width: int, height: int, compressed: bool = True) -> dict[str, Any]:
    from pycocotools import mask

    counts = to_counts(transposed(pixels & Pixels.of_box(Box(0, 0, width, height))), height, width)
    rle = {"size": [height, width], "counts": counts}
    return rle | {"counts": mask.frPyObjects(rle, height, width)["counts"].decode()} if compressed else rle
