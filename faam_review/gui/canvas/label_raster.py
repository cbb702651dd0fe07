"""The layers that colour ink, as one raster of small numbers and a table of their colours."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtGui import QColor

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import rgba
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.state import layers
from faam_review.gui.state.layers import Display, Layer
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.images import clear_table
from faam_review.project.review.page_review import Review
from faam_review.vision.components.connected import Components

LABEL_COLOURS = {
    Label.HANDWRITING: theme.HANDWRITING,
    Label.PRINT: theme.PRINT,
    Label.STAIN: theme.STAIN,
    Label.LEFT_OUT: theme.LEFT_OUT,
}

FIRST_HUE = 16
"""The raster's values: 0 is clear, then come the filled layers, and from here on the components."""
HUES = 24
"""The components take turns at so many colours."""
HUE_STRIDE = 7
"""It shares no factor with `HUES`, and gives components that follow each other distant colours."""
SATURATION = 230
BRIGHTNESS = 200
"""Of 255, like the saturation: strong, and dark enough to show on paper."""

WHOLE_PAGE_CELLS = 8_000_000
"""The components of a whole page are painted once and kept for panning, if that takes no more bytes than this."""
WHOLE_PAGE_VIEWS = 4
"""Nor may the page be more than so many times what is in view, or each step of zoom would wait for it."""

_whole_pages: WeakKeyDictionary[Components, dict[int, Array]] = WeakKeyDictionary()
"""By the side of a cell."""


@dataclass(frozen=True)
class Inked:
    """Some ink, and how it is shown."""

    pixels: Pixels
    colour: str
    strength: float
    has_boxes: bool


def _paint_components(components: Components, cells: Box, step: int) -> Array:
    raster = np.zeros((cells.height, cells.width), np.uint8)
    hues = (components.owner % HUES).astype(np.uint8) + np.uint8(FIRST_HUE)
    components.runs.paint(raster, hues, cells.x0 * step, cells.y0 * step, step)
    return raster


def _component_raster(components: Components, page: Box, view: Viewport) -> Array:
    whole = Viewport(page, view.density).cells
    if whole.area > min(WHOLE_PAGE_CELLS, WHOLE_PAGE_VIEWS * view.cells.area):
        return _paint_components(components, view.cells, view.step)
    kept = _whole_pages.setdefault(components, {})
    if view.step not in kept:
        kept[view.step] = _paint_components(components, whole, view.step)
    return kept[view.step][view.cells.slices].copy()


def inked_layers(review: Review, display: Display) -> list[Inked]:
    """The ink of the layers that are shown, from the lowest up. Each covers those before it."""
    corrections = review.truth.corrections
    marked = review.truth.exact - review.truth.corrected
    wanted: list[tuple[Layer, str, Pixels]] = [
        (layers.PREDICTED, theme.PREDICTED, review.predicted),
        *((layers.CORRECTIONS, LABEL_COLOURS[label], pixels) for label, pixels in corrections.items()),
        (layers.TRUTH, theme.TRUTH, marked | corrections.get(Label.HANDWRITING, Pixels())),
    ]
    hidden = review.written_by(display.hidden_hands)
    return [
        Inked(pixels - hidden, colour, strength, has_boxes=layer is not layers.CORRECTIONS)
        for layer, colour, pixels in wanted
        if pixels and (strength := display.strength(layer))
    ]


def paint_layers(raster: Array, inked: list[Inked], cells: Box, step: int) -> None:
    """Each with its number, from 1."""
    for value, layer in enumerate(inked, 1):
        layer.pixels.paint(raster, value, cells.x0 * step, cells.y0 * step, step)


def label_raster(review: Review, filled: list[Inked], view: Viewport, display: Display) -> Array:
    """One byte for each of `view.cells`, to be shown through `colour_table`."""
    if display.strength(layers.COMPONENTS):
        raster = _component_raster(review.analysis.components, review.page.box, view)
    else:
        raster = np.zeros((view.cells.height, view.cells.width), np.uint8)
    paint_layers(raster, filled, view.cells, view.step)
    return raster


def colour_table(filled: list[Inked], display: Display) -> Array:
    """(256, 4): RGBA for each value of `label_raster`."""
    table = clear_table()
    for value, layer in enumerate(filled, 1):
        table[value] = rgba(layer.colour, layer.strength)
    for turn in range(HUES):
        hue = turn * HUE_STRIDE % HUES
        colour = QColor.fromHsv(hue * 360 // HUES, SATURATION, BRIGHTNESS).name()
        table[FIRST_HUE + turn] = rgba(colour, display.strength(layers.COMPONENTS))
    return table
