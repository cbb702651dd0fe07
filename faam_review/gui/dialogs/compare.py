"""The view under every binarizer, side by side."""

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
from faam_review.gui.canvas.ink_preview import window_for
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import pixmap, text
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

LARGEST_COMPARED = 900
"""In pixels of the level shown: of a wider view, the middle is compared."""


class CompareDialog(Dialog):
    def __init__(self, canvas: Canvas, scan: Scan, adopt: Callable[[Binarizer], None]) -> None:
        super().__init__(canvas, "Compare the binarizers")
        current, view, room = canvas.state.pipeline.binarizer, canvas.in_view, canvas.window().size()
        cell = QSize(room.width() // 3 - 50, room.height() // 3 - 75)
        step = scan.step_for(min(view.density, scan.space / 12))
        half = min(view.box.width, LARGEST_COMPARED * step) // 2
        x, y, high = (
            (view.box.x0 + view.box.x1) // 2,
            (view.box.y0 + view.box.y1) // 2,
            half * cell.height() // cell.width(),
        )
        view = replace(
            view, box=Box(x - half, y - high, x + half + 1, y + high + 1).within(scan.box), density=step / 1.6
        )
        place = canvas.state.pipeline.place
        methods = [current if type(current) is kind else kind() for kind in BINARIZERS.values()]
        self.cells, grid = [QToolButton() for _ in range(len(methods) + 1)], QGridLayout()
        for at, (one, method) in enumerate(zip(self.cells, [None, *methods], strict=True)):
            one.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            one.setIconSize(cell)
            one.setFixedSize(cell + QSize(12, 34))
            one.setText(method.title + (" (in use)" if method is current else "") if method else "The scan")
            one.clicked.connect(self.close)
            if method:
                one.clicked.connect(lambda _, method=method: adopt(method))
            grid.addWidget(one, at // 3, at % 3)
        self.lay_out(None, text("The middle of your view under each method. Click one to use it on this page."), grid)

        def work(progress: Progress) -> list[Image]:
            pictures = []
            for done, method in enumerate([None, *methods]):
                progress(done / len(self.cells), "")
                window = window_for(place(scan), view, method or current)
                whole = np.where(method.on_paper(window).ink, np.uint8(0), np.uint8(255)) if method else window.image
                part = Box(*((v - window.box[i % 2]) // window.step for i, v in enumerate(view.box)))
                picture = rescale(whole[part.slices], 2 * cell.width() / max(part.width, 1))
                pictures.append(Scan(np.rot90(picture, window.scan.placement.quarter_turns).copy()).image)
            return pictures

        jobs = canvas.state.jobs
        jobs.start("compare", work, self._show, title="Comparing")
        self.finished.connect(lambda: jobs.drop("compare"))

    def _show(self, pictures: list[Image]) -> None:
        for cell, picture in zip(self.cells, pictures, strict=True):
            cell.setIcon(QIcon(pixmap(picture)))
