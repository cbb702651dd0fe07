"""The layers that colour ink, as one raster of small numbers and a table of their colours."""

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
from faam_review.gui.state.layers import Display
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review
from faam_review.vision.components.connected import Components

LABEL_COLOURS = {
    Label.HANDWRITING: theme.HANDWRITING,
    Label.PRINT: theme.PRINT,
    Label.STAIN: theme.STAIN,
    Label.LEFT_OUT: theme.LEFT_OUT,
}

# The raster's values. 0 is clear, and 1 to 4 are the corrections' `Label`s.
PREDICTED = 5
TRUTH = 6
FIRST_HUE = 8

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


def _shown_pixels(review: Review, display: Display) -> dict[int, Pixels]:
    """By their value in the raster, from the lowest layer up."""
    corrections = review.truth.corrections
    shown = {}
    if display.strength(layers.TRUTH):
        shown[TRUTH] = review.truth.exact | corrections.get(Label.HANDWRITING, Pixels())
    if display.strength(layers.PREDICTED):
        shown[PREDICTED] = review.predicted
    if display.strength(layers.CORRECTIONS):
        shown.update({int(label): pixels for label, pixels in corrections.items()})
    return shown


def label_raster(review: Review, view: Viewport, display: Display) -> Array:
    """One byte for each of `view.cells`, to be shown through `colour_table`."""
    if display.strength(layers.COMPONENTS):
        raster = _component_raster(review.analysis.components, review.page.box, view)
    else:
        raster = np.zeros((view.cells.height, view.cells.width), np.uint8)
    hidden = review.written_by(display.hidden_hands)
    for value, pixels in _shown_pixels(review, display).items():
        visible = pixels - hidden if hidden else pixels
        visible.paint(raster, value, view.covered.x0, view.covered.y0, view.step)
    return raster


def clear_table() -> Array:
    """(256, 4): RGBA for each value of a byte, all of them transparent."""
    return np.zeros((256, 4), np.uint8)


def colour_table(display: Display) -> Array:
    """(256, 4): RGBA for each value of `label_raster`."""
    table = clear_table()
    for label, colour in LABEL_COLOURS.items():
        table[label] = rgba(colour, display.strength(layers.CORRECTIONS))
    table[PREDICTED] = rgba(theme.PREDICTED, display.strength(layers.PREDICTED))
    table[TRUTH] = rgba(theme.TRUTH, display.strength(layers.TRUTH))
    for turn in range(HUES):
        hue = turn * HUE_STRIDE % HUES
        colour = QColor.fromHsv(hue * 360 // HUES, SATURATION, BRIGHTNESS).name()
        table[FIRST_HUE + turn] = rgba(colour, display.strength(layers.COMPONENTS))
    return table
