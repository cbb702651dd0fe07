"""The middle of the view under every binarizer, side by side."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QGridLayout, QToolButton

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.core.progress import Progress
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.ink_preview import LEVEL_SLACK, window_for
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.images import pixmap
from faam_review.gui.widgets.parts import text
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan, Window

LANE = "compare"
CELLS_ACROSS = 3
"""And as many down: the dialog nearly fills the window."""
ROOM_AROUND_PICTURE = QSize(50, 75)
"""Points of a cell's share of the window that go to its frame, its title and the dialog's margins."""
FRAME_AND_TITLE = QSize(12, 34)
"""Points that a cell is larger than its picture."""
LARGEST_COMPARED = 900
"""In pixels of the level shown: of a wider view, the middle is compared."""
COARSEST_STAFF_SPACE = 12
"""In pixels of the level shown. However far the view is zoomed out, thin strokes must be there to compare."""
OVERSAMPLING = 2
"""Pixels of a picture for each point, so that it is sharp on a dense screen."""


class CompareDialog(Dialog):
    """The first cell shows the scan. A click on any other calls `adopt` with its binarizer."""

    def __init__(self, canvas: Canvas, scan: Scan, adopt: Callable[[Binarizer], None]) -> None:
        super().__init__(canvas, "Compare ways to find the ink")
        pipeline = canvas.state.pipeline
        in_use = pipeline.binarizer
        binarizers = [in_use if type(in_use) is kind else kind() for kind in BINARIZERS.values()]
        room = canvas.window().size()
        picture_size = QSize(room.width() // CELLS_ACROSS, room.height() // CELLS_ACROSS) - ROOM_AROUND_PICTURE
        view = _middle_of(canvas.in_view, scan, picture_size)

        self.cells = [self._cell("The scan", picture_size)]
        for binarizer in binarizers:
            title = f"{binarizer.title} (in use)" if binarizer is in_use else binarizer.title
            cell = self._cell(title, picture_size)
            cell.clicked.connect(lambda _, binarizer=binarizer: adopt(binarizer))
            self.cells.append(cell)
        grid = QGridLayout()
        for at, cell in enumerate(self.cells):
            grid.addWidget(cell, at // CELLS_ACROSS, at % CELLS_ACROSS)
        self.lay_out(None, text("The middle of your view under each method. Click one to use it on this page."), grid)

        def work(progress: Progress) -> list[Image]:
            progress(0, "")
            placed = pipeline.place(scan)
            window = window_for(placed, view, in_use)
            pictures = [_picture(window.image, window, view.box, picture_size)]
            for binarizer in binarizers:
                progress(len(pictures) / (len(binarizers) + 1), "")
                window = window_for(placed, view, binarizer)
                black_on_white = np.where(binarizer.on_paper(window).ink, np.uint8(0), np.uint8(255))
                pictures.append(_picture(black_on_white, window, view.box, picture_size))
            return pictures

        jobs = canvas.state.jobs
        jobs.start(LANE, work, self._show_pictures, title="Comparing")
        self.finished.connect(lambda: jobs.drop(LANE))

    def _cell(self, title: str, picture_size: QSize) -> QToolButton:
        cell = QToolButton()
        cell.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        cell.setIconSize(picture_size)
        cell.setFixedSize(picture_size + FRAME_AND_TITLE)
        cell.setText(title)
        cell.clicked.connect(self.close)
        return cell

    def _show_pictures(self, pictures: list[Image]) -> None:
        for cell, picture in zip(self.cells, pictures, strict=True):
            cell.setIcon(QIcon(pixmap(picture)))


def _middle_of(view: Viewport, scan: Scan, picture_size: QSize) -> Viewport:
    """The part of `view` to compare, in the proportions of a picture."""
    step = scan.step_for(min(view.density, scan.space / COARSEST_STAFF_SPACE))
    half_width = min(view.box.width, LARGEST_COMPARED * step) // 2
    half_height = half_width * picture_size.height() // picture_size.width()
    x = (view.box.x0 + view.box.x1) // 2
    y = (view.box.y0 + view.box.y1) // 2
    middle = Box(x - half_width, y - half_height, x + half_width + 1, y + half_height + 1)
    return replace(view, box=middle.within(scan.box), density=step / LEVEL_SLACK)


def _picture(image: Image, window: Window, box: Box, picture_size: QSize) -> Image:
    """Cut `box` out of an `image` that covers `window`. The result is upright and in BGR."""
    origin = window.box
    part = Box(
        (box.x0 - origin.x0) // window.step,
        (box.y0 - origin.y0) // window.step,
        (box.x1 - origin.x0) // window.step,
        (box.y1 - origin.y0) // window.step,
    )
    scaled = rescale(image[part.slices], OVERSAMPLING * picture_size.width() / max(part.width, 1))
    upright = np.rot90(scaled, window.scan.placement.quarter_turns).copy()
    return Scan(upright).image
