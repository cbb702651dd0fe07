"""A fine line round the ink of each layer, which leaves the ink's own colour to be seen.

The lines are pictures at the screen's resolution, so that a page full of marks is drawn as fast as any other. They are
made in tiles, of which an edit changes one or two, and a pan only those that come into view.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np
from PySide6.QtGui import QImage

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.gui.canvas.drawing import rgba
from faam_review.gui.canvas.label_raster import Inked, paint_layers
from faam_review.gui.canvas.raster import Patch
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.widgets.images import clear_table, coloured

GAP = 2.0
"""Screen points between the ink and its line. Any nearer, and a thin stroke seems to have the line's colour."""
WITHIN_A_BOX = 0.45
"""The opacity, for a line one point wide, at which an outline does not compete with the box round it."""
SHADES = 16
"""Values of the raster that each layer has for its line: the sum of the weights of a 3 x 3 Gaussian."""
FULL_SHADE = 4
"""That of a pixel on a straight line. Paler ones soften the steps of a slanting one."""
DOT = 2
"""Pixels of the screen: the length of a dot, and of the gap after it."""
TILE = 192
"""Pixels of the screen along a tile."""
RIM = 2 * DOT
"""Pixels by which a tile is made too large, since no line is right at its very edge."""
KEPT_TILES = 400
"""Those of a large screen."""


class _Pen(NamedTuple):
    colour: str
    opacity: float
    is_dotted: bool


class _Sampling(NamedTuple):
    """How a tile's pixels, with its rim, lie among its cells."""

    columns: int
    left: float
    top: float
    """Of the first pixel's middle."""
    pitch: float
    """Cells from one pixel to the next."""
    reach: int
    """Cells between the ink and its line."""


def _pen(layer: Inked, pixels_a_point: float) -> _Pen:
    """A box tells its layer by its line. Dashes round each stroke in it would make small writing illegible."""
    quietness = min(WITHIN_A_BOX * pixels_a_point, 1) if layer.has_boxes else 1
    return _Pen(layer.colour, quietness * layer.strength, is_dotted=not layer.has_boxes)


def _area_round(ink: Array, sampling: _Sampling) -> Array:
    """For each pixel, `SHADES` inside the line and 0 outside."""
    _, left, top, pitch, reach = sampling
    grown = cv2.dilate(ink, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2))
    to_cells = np.array([[pitch, 0, left], [0, pitch, top]])
    enlarged = cv2.warpAffine(grown, to_cells, (TILE + 2 * RIM,) * 2, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return cv2.threshold(enlarged, 127, SHADES, cv2.THRESH_BINARY)[1]


def _break_into_dots(line: Array, area: Array) -> None:
    places = np.flatnonzero(line > 0)
    rows, columns = np.divmod(places, line.shape[1])
    above, below = (area.take(places + way * line.shape[1], mode="clip") for way in (-1, 1))
    along = np.where(above == below, rows, columns)
    line.put(places[along // DOT % 2 == 1], 0)


@lru_cache(4)
def _colour_table(pens: tuple[_Pen, ...]) -> Array:
    table = clear_table()
    for (number, pen), shade in product(enumerate(pens), range(1, SHADES)):
        table[number * SHADES + shade] = rgba(pen.colour, min(shade / FULL_SHADE, 1) * pen.opacity)
    return table[: len(pens) * SHADES]


@lru_cache(KEPT_TILES)
def _tile(cells: bytes, sampling: _Sampling, pens: tuple[_Pen, ...]) -> QImage:
    """Each of the `cells` has the number of its pen, from 1."""
    painted = np.frombuffer(cells, np.uint8).reshape(-1, sampling.columns)
    lines = np.zeros((TILE + 2 * RIM,) * 2, np.uint8)
    for number, pen in enumerate(pens):
        if number + 1 not in cells:
            continue
        area = _area_round(cv2.compare(painted, number + 1, cv2.CMP_EQ), sampling)  # type: ignore[call-overload]
        line = cv2.subtract(area, cv2.GaussianBlur(area, (3, 3), 0))
        if pen.is_dotted:
            _break_into_dots(line, area)
        cv2.copyTo(line + np.uint8(number * SHADES), line, lines)
    return coloured(lines[RIM:-RIM, RIM:-RIM], _colour_table(pens))


def outlines(layers: list[Inked], view: Viewport, point: float) -> Iterator[Patch]:
    """The tiles in view that have any line. They are counted from the page's corner."""
    if not layers or not view.box.area:
        return
    pens = tuple(_pen(layer, point / view.density) for layer in layers)
    reach = max(round(GAP * point / view.step + 0.5), 1)
    pitch = view.density / view.step
    side = TILE * view.density

    def cells_of(tiles: Box) -> Box:
        return Box(*(math.floor(edge * TILE * pitch) for edge in tiles)).grown(reach + RIM + 2)

    x0, y0, x1, y1 = (math.floor(edge / side) for edge in view.box.grown(2 * GAP * point))
    whole = cells_of(Box(x0, y0, x1 + 1, y1 + 1))
    painted = np.zeros((whole.height, whole.width), np.uint8)
    paint_layers(painted, layers, whole, view.step)
    for column, row in product(range(x0, x1 + 1), range(y0, y1 + 1)):
        cells = cells_of(Box(column, row, column + 1, row + 1))
        part = painted[cells.y0 - whole.y0 : cells.y1 - whole.y0, cells.x0 - whole.x0 : cells.x1 - whole.x0]
        if cv2.hasNonZero(part):
            left = (column * TILE - RIM + 0.5) * pitch - 0.5 - cells.x0
            top = (row * TILE - RIM + 0.5) * pitch - 0.5 - cells.y0
            image = _tile(part.tobytes(), _Sampling(cells.width, left, top, pitch, reach), pens)
            yield Patch(image, (column * side, row * side, (column + 1) * side, (row + 1) * side))
