"""Ways to choose a binarizer other than by sliders: side by side, by example, from a preset, or by adapting one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen
from PySide6.QtWidgets import QFileDialog, QGridLayout, QMenu, QPushButton, QToolButton, QWidget

from faam_review.formats.presets import SUFFIX, read_preset, write_preset
from faam_review.gui import theme
from faam_review.gui.canvas import Canvas
from faam_review.gui.dialogs import Dialog
from faam_review.gui.overlay import polygon
from faam_review.gui.pointer import Pointer
from faam_review.gui.preview import window_for
from faam_review.gui.tools import LabelTool, Point, Tool, ToolOptions
from faam_review.gui.widgets import button, column, holder, pixmap, row, text
from faam_review.progress import Progress
from faam_review.project.holdings import remember
from faam_review.project.opening import projects_home
from faam_review.project.review import Review
from faam_review.project.settings import Scope
from faam_review.project.teaching import adapt_binarizer
from faam_review.vision.arrays import Image
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.paper import rescale
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.pixels import Box, Pixels
from faam_review.vision.scan import Scan
from faam_review.vision.tuning import bare_paper, tune

PRESETS = f"Ink presets (*{SUFFIX})"
LARGEST_COMPARED = 900
"""In pixels of the level shown: of a wider view, the middle is compared."""


class Scribbler(Tool):
    hint = "Scribble on ink to keep; with Shift, on paper to drop. Enter finds the settings."

    def __init__(self, canvas: Canvas, options: ToolOptions, search: Callable[[], None]) -> None:
        super().__init__(canvas, options)
        self.search = search
        self.strokes: list[tuple[list[Point], float, bool]] = []
        """Each path with its radius, and whether it says to keep."""

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        self.strokes.append((path, max(7 * self.canvas.point, 0.6 * review.analysis.space), not shift))

    def regions(self, kept: bool) -> list[Pixels]:
        return [Pixels.of_line(path, radius) for path, radius, keep in self.strokes if keep == kept]

    def finish(self) -> bool:
        self.search()
        return True

    def cancel(self) -> None:
        super().cancel()
        self.strokes = []

    def paint(self, painter: QPainter) -> None:
        painter.setOpacity(0.4)
        for path, radius, keep in [*self.strokes, (self.path, 7 * self.canvas.point, None)]:
            colour = QColor({True: theme.HANDWRITING, False: theme.PREDICTED, None: theme.FOCUS}[keep])
            painter.setPen(QPen(colour, 2 * radius, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(polygon(path))


class CompareDialog(Dialog):
    def __init__(self, canvas: Canvas, scan: Scan, adopt: Callable[[Binarizer], None]) -> None:
        super().__init__(canvas, "Compare the binarizers")
        current, view, room = canvas.desk.pipeline.binarizer, canvas.in_view, canvas.window().size()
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
        place = canvas.desk.pipeline.place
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

        jobs = canvas.desk.jobs
        jobs.start("compare", work, self._show, title="Comparing")
        self.finished.connect(lambda: jobs.drop("compare"))

    def _show(self, pictures: list[Image]) -> None:
        for cell, picture in zip(self.cells, pictures, strict=True):
            cell.setIcon(QIcon(pixmap(picture)))


class InkTools(QWidget):
    def __init__(self, pointer: Pointer, keep: Callable[[Pipeline], None]) -> None:
        super().__init__()
        self.pointer, self.desk, self.keep = pointer, pointer.desk, keep
        self.presets, menu = QPushButton("Presets"), QMenu(self)
        self.presets.setMenu(menu)
        menu.aboutToShow.connect(lambda: self._list_presets(menu))
        self.tuning = holder(column(
            text("Scribble on ink to keep, and with Shift on paper to drop. Or do neither, to go by the page’s boxes."),
            row(button("Find the settings", self.search), button("Stop", lambda: pointer.choose(LabelTool))),
        ))  # fmt: skip
        advice = "Train the network further on masks that you corrected: black ink on white, named like the scans."
        self.adapt = button("Adapt to this source…", self._adapt, advice)
        self.setLayout(column(
            row(button("Compare…", self._compare, "See this view under every method."), self.presets),
            button("Tune by example", self._scribble, "Show what to keep and what to drop, and get the settings."),
            self.tuning, self.adapt,
        ))  # fmt: skip
        for signal in (pointer.tool_changed, self.desk.edited, self.desk.page_changed):
            signal.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        self.tuning.setVisible(isinstance(self.pointer.tool, Scribbler))
        self.adapt.setVisible(isinstance(self.desk.pipeline.binarizer, Cnn))

    def _adopt(self, binarizer: Binarizer) -> None:
        self.keep(replace(self.desk.pipeline, binarizer=binarizer))

    def _compare(self) -> None:
        if self.desk.scan and self.desk.is_sharp:
            CompareDialog(self.pointer.canvas, self.desk.scan, self._adopt).open()

    def _scribble(self) -> None:
        self.pointer.use(Scribbler(self.pointer.canvas, self.pointer.options, self.search))

    def search(self) -> None:
        desk, tool, scan, review = self.desk, self.pointer.tool, self.desk.scan, self.desk.review
        if not (scan and review and isinstance(tool, Scribbler)):
            return
        keep, drop = (
            tool.regions(True) or [mark.reshaped(mark.box).region for mark in review.marks],
            tool.regions(False),
        )
        current, pipeline = desk.pipeline.binarizer, desk.pipeline
        candidates = [current, *(one for kind in BINARIZERS.values() for one in kind.candidates())]

        def done(ranked: list[tuple[Binarizer, float]]) -> None:
            (best, score), before = ranked[0], next(score for one, score in ranked if one is current)
            if best is current:
                return desk.told.emit(f"Nothing fits your examples better than the present settings ({score:.0%}).")
            desk.do(desk.project.settings.set_pipeline, replace(pipeline, binarizer=best), Scope.PAGE, review.page)
            desk.told.emit(
                f"“{best.title}” fits your examples best: {score:.0%}, from {before:.0%}. Ctrl+Z takes it back."
            )

        def work(progress: Progress) -> list[tuple[Binarizer, float]]:
            placed = pipeline.place(scan)
            return tune(placed, keep, drop or bare_paper(placed), candidates, progress)

        desk.jobs.start("tune", work, done, title="Tuning")

    def _list_presets(self, menu: QMenu) -> None:
        menu.clear()
        for file in sorted((projects_home() / "Presets").glob(f"*{SUFFIX}")):
            menu.addAction(file.stem.replace("&", "&&"), partial(self._use_preset, str(file)))
        menu.addSeparator()
        menu.addAction("Save these settings as…", self._save_preset)
        menu.addAction(
            "Open a preset file…",
            lambda: self._use_preset(QFileDialog.getOpenFileName(self, "Open a preset", "", PRESETS)[0]),
        )

    def _use_preset(self, file: str) -> None:
        if file and (pipeline := self.desk.do(read_preset, Path(file), self.desk.pipeline)):
            if Path(file).parent != projects_home() / "Presets":
                self.desk.do(remember, self.desk.project, [Path(file)], "an imported preset")
            self.keep(pipeline)

    def _save_preset(self) -> None:
        (folder := projects_home() / "Presets").mkdir(parents=True, exist_ok=True)
        if file := QFileDialog.getSaveFileName(self, "Save a preset", str(folder / f"My preset{SUFFIX}"), PRESETS)[0]:
            write_preset(Path(file.removesuffix(SUFFIX) + SUFFIX), self.desk.pipeline)
            self.desk.told.emit(f"The preset is the file {file}. Send that to share it.")

    def _adapt(self) -> None:
        desk, page, pipeline = self.desk, self.desk.page, self.desk.pipeline
        if page and (masks := QFileDialog.getExistingDirectory(self, "Choose the folder of corrected masks")):
            project = desk.project

            def done(file: str) -> None:
                desk.do(
                    project.settings.set_pipeline, replace(pipeline, binarizer=Cnn.adapted(file)), Scope.VOLUME, page
                )
                desk.told.emit("This volume now uses the adapted network.")

            desk.jobs.start("adapt", lambda p: adapt_binarizer(project, Path(masks), p), done, title="Adapting")
