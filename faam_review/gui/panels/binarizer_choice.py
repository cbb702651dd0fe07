"""Ways to choose a binarizer other than by sliders: side by side, by example, from a preset, or by adapting one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QWidget

from faam_review.core.progress import Progress
from faam_review.formats.models.presets import SUFFIX, read_preset, write_preset
from faam_review.gui.dialogs.compare import CompareDialog
from faam_review.gui.tools.label import LabelTool
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.tools.scribble import Scribbler
from faam_review.gui.widgets.parts import button, column, holder, row, text
from faam_review.project.jobs.importing.opening import projects_home
from faam_review.project.jobs.pixel_training import adapt_binarizer
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.binarizers.tuning import bare_paper, tune
from faam_review.vision.pipeline import Pipeline

PRESETS = f"Ink presets (*{SUFFIX})"


class BinarizerChoice(QWidget):
    def __init__(self, pointer: Pointer, keep: Callable[[Pipeline], None]) -> None:
        super().__init__()
        self.pointer, self.state, self.keep = pointer, pointer.state, keep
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
        for signal in (pointer.tool_changed, self.state.edited, self.state.page_changed):
            signal.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        self.tuning.setVisible(isinstance(self.pointer.tool, Scribbler))
        self.adapt.setVisible(isinstance(self.state.pipeline.binarizer, Cnn))

    def _adopt(self, binarizer: Binarizer) -> None:
        self.keep(replace(self.state.pipeline, binarizer=binarizer))

    def _compare(self) -> None:
        if self.state.scan and self.state.is_sharp:
            CompareDialog(self.pointer.canvas, self.state.scan, self._adopt).open()

    def _scribble(self) -> None:
        self.pointer.use(Scribbler(self.pointer.canvas, self.pointer.options, self.search))

    def search(self) -> None:
        state, tool, scan, review = self.state, self.pointer.tool, self.state.scan, self.state.review
        if not (scan and review and isinstance(tool, Scribbler)):
            return
        keep, drop = (
            tool.regions(True) or [mark.reshaped(mark.box).region for mark in review.marks],
            tool.regions(False),
        )
        current, pipeline = state.pipeline.binarizer, state.pipeline
        candidates = [current, *(one for kind in BINARIZERS.values() for one in kind.candidates())]

        def done(ranked: list[tuple[Binarizer, float]]) -> None:
            (best, score), before = ranked[0], next(score for one, score in ranked if one is current)
            if best is current:
                return state.told.emit(f"Nothing fits your examples better than the present settings ({score:.0%}).")
            state.do(state.project.settings.set_pipeline, replace(pipeline, binarizer=best), Scope.PAGE, review.page)
            state.told.emit(
                f"“{best.title}” fits your examples best: {score:.0%}, from {before:.0%}. Ctrl+Z takes it back."
            )

        def work(progress: Progress) -> list[tuple[Binarizer, float]]:
            placed = pipeline.place(scan)
            return tune(placed, keep, drop or bare_paper(placed), candidates, progress)

        state.jobs.start("tune", work, done, title="Tuning")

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
        if file and (pipeline := self.state.do(read_preset, Path(file), self.state.pipeline)):
            if Path(file).parent != projects_home() / "Presets":
                self.state.do(self.state.project.protect, [Path(file)], "an imported preset")
            self.keep(pipeline)

    def _save_preset(self) -> None:
        (folder := projects_home() / "Presets").mkdir(parents=True, exist_ok=True)
        if file := QFileDialog.getSaveFileName(self, "Save a preset", str(folder / f"My preset{SUFFIX}"), PRESETS)[0]:
            write_preset(Path(file.removesuffix(SUFFIX) + SUFFIX), self.state.pipeline)
            self.state.told.emit(f"The preset is the file {file}. Send that to share it.")

    def _adapt(self) -> None:
        state, page, pipeline = self.state, self.state.page, self.state.pipeline
        if page and (masks := QFileDialog.getExistingDirectory(self, "Choose the folder of corrected masks")):
            project = state.project

            def done(file: str) -> None:
                state.do(
                    project.settings.set_pipeline, replace(pipeline, binarizer=Cnn.adapted(file)), Scope.VOLUME, page
                )
                state.told.emit("This volume now uses the adapted network.")

            state.jobs.start("adapt", lambda p: adapt_binarizer(project, Path(masks), p), done, title="Adapting")
