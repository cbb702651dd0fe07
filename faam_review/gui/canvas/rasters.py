"""Pictures of just what is in view, so that drawing costs the same on a page of any size."""

import math
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import cv2
import numpy as np
from PySide6.QtGui import QColor

from faam_review.core.arrays import Array, Image
from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.state import layers
from faam_review.gui.state.layers import Display, View
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review
from faam_review.vision.components.connected import Components
from faam_review.vision.marks.lifting import lift
from faam_review.vision.page.scan import Scan
from faam_review.vision.page.warping import warp

PREDICTED, TRUTH, FIRST_HUE, HUES = 5, 6, 8, 24
"""Values of the label raster. 1 to 4 are the corrections' `Label`s."""
LABEL_COLOURS = {
    Label.HANDWRITING: theme.HANDWRITING, Label.PRINT: theme.PRINT, Label.STAIN: theme.STAIN,
    Label.LEFT_OUT: theme.LEFT_OUT,
}  # fmt: skip
WHOLE_PAGE_CELLS = 8_000_000
_whole_pages: WeakKeyDictionary[Components, dict[int, Array]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Viewport:
    """The part of the page that is in view, and how many of its pixels fall on one of the screen's."""

    box: Box
    density: float

    @property
    def step(self) -> int:
        return max(math.ceil(self.density - 0.05), 1)

    @property
    def cells(self) -> Box:
        step = self.step
        return Box(self.box.x0 // step, self.box.y0 // step, -(-self.box.x1 // step), -(-self.box.y1 // step))


def scan_picture(
    scan: Scan, page: Box, view: Viewport, display: Display, review: Review | None, negative: bool
) -> Image:
    """RGBA of `view.box`, at the screen's resolution. From twice its size on, the scan's pixels show as squares."""
    density, box, reduced = (
        max(view.density, 1) if view.density < 0.5 else view.density,
        view.box,
        page.width / scan.box.width,
    )
    size = max(round(box.width / density), 1), max(round(box.height / density), 1)
    step = scan.step_for(1.2 * density / reduced)
    sx, sy, unit = box.width / size[0], box.height / size[1], step * reduced
    to_level = np.array(
        [[sx / unit, 0, (box.x0 + sx / 2) / unit - 0.5], [0, sy / unit, (box.y0 + sy / 2) / unit - 0.5]]
    )
    picture = warp(scan.level(step), to_level, size)
    if negative:
        picture = cv2.bitwise_not(picture)
    if review and display.view is not View.SCAN and not display.bare:
        space, cell = review.analysis.space, max(int(density), 1)
        cells = np.zeros((-(-box.height // cell), -(-box.width // cell)), np.uint8)
        (review.handwriting - review.written_by(display.hidden_hands)).paint(cells, 255, box.x0, box.y0, cell)
        rim = 2 * max(round(0.1 * space / density), int(display.view is View.PRINT)) + 1
        mask = cv2.dilate(cv2.resize(cells, size), np.ones((rim, rim), np.uint8)) > 60
        if display.view is View.PRINT:
            picture = lift(picture, mask, space / density)
        else:
            paper = np.maximum(np.percentile(picture[::7, ::7], 70, axis=(0, 1)), 60)
            picture = cv2.transform(picture, np.diag(255 / paper))
            picture[~mask] = 255
    return cv2.cvtColor(picture, cv2.COLOR_BGR2RGBA)


def _component_raster(components: Components, page: Box, view: Viewport) -> Array:
    def painted(cells: Box) -> Array:
        raster = np.zeros((cells.height, cells.width), np.uint8)
        hues = (components.owner % HUES).astype(np.uint8) + np.uint8(FIRST_HUE)
        components.runs.paint(raster, hues, cells.x0 * view.step, cells.y0 * view.step, view.step)
        return raster

    whole, kept = Viewport(page, view.density).cells, _whole_pages.setdefault(components, {})
    if whole.area > WHOLE_PAGE_CELLS or whole.area > 4 * view.cells.area:
        return painted(view.cells)
    if view.step not in kept:
        kept[view.step] = painted(whole)
    return kept[view.step][view.cells.slices].copy()


def label_raster(review: Review, view: Viewport, display: Display) -> Array:
    """One value for each of `view.cells`, to be shown through `colour_table`."""
    cells, step = view.cells, view.step
    if display.strength(layers.COMPONENTS):
        raster = _component_raster(review.analysis.components, review.page.box, view)
    else:
        raster = np.zeros((cells.height, cells.width), np.uint8)
    sets: list[tuple[Pixels, int]] = []
    hidden = review.written_by(display.hidden_hands)
    if display.strength(layers.TRUTH):
        sets.append((review.truth.exact | review.truth.corrections.get(Label.HANDWRITING, Pixels()), TRUTH))
    if display.strength(layers.PREDICTED):
        sets.append((review.predicted, PREDICTED))
    if display.strength(layers.CORRECTIONS):
        sets += [(pixels, int(label)) for label, pixels in review.truth.corrections.items()]
    for pixels, value in sets:
        (pixels - hidden if hidden else pixels).paint(raster, value, cells.x0 * step, cells.y0 * step, step)
    return raster


@lru_cache(256)
def rgba(colour: str, opacity: float) -> tuple[int, ...]:
    shade = QColor(colour)
    return shade.red(), shade.green(), shade.blue(), round(255 * opacity)


def colour_table(display: Display) -> Array:
    table = np.zeros((256, 4), np.uint8)
    for label, colour in LABEL_COLOURS.items():
        table[label] = rgba(colour, display.strength(layers.CORRECTIONS))
    table[PREDICTED] = rgba(theme.PREDICTED, display.strength(layers.PREDICTED))
    table[TRUTH] = rgba(theme.TRUTH, display.strength(layers.TRUTH))
    for hue in range(HUES):
        colour = QColor.fromHsv(hue * 7 % HUES * 360 // HUES, 230, 200).name()
        table[FIRST_HUE + hue] = rgba(colour, display.strength(layers.COMPONENTS))
    return table
