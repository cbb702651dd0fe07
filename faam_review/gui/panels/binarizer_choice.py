"""Ways to choose a binarizer other than by sliders: side by side, by example, from a preset, or by adapting one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QPushButton, QWidget

from faam_review.core.progress import Progress
from faam_review.formats.models.presets import SUFFIX, read_preset, write_preset
from faam_review.gui.dialogs.compare import CompareDialog
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.tools.scribble import Scribbler
from faam_review.gui.widgets.parts import button, column, holder, literal, row, text
from faam_review.project.jobs.importing.opening import projects_home
from faam_review.project.jobs.pixel_training import adapt_binarizer
from faam_review.project.jobs.tuning import Tuned, tune_by_example
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.pipeline import Pipeline

PRESET_FILES = f"Ink presets (*{SUFFIX})"
HOW_TO_SCRIBBLE = "Scribble on ink to keep, and with Shift on paper to drop. Or do neither, to go by the page’s boxes."
ABOUT_ADAPTING = "Learn this source’s ink from pictures that you corrected: black ink on white, named like the scans."


class BinarizerChoice(QWidget):
    """`keep` is called with the settings that the user chose for the open page."""

    def __init__(self, pointer: Pointer, keep: Callable[[Pipeline], None]) -> None:
        super().__init__()
        self.pointer = pointer
        self.state = pointer.state
        self._keep = keep

        compare = button("Compare…", self._compare, "See this view under every method.")
        self._preset_menu = QMenu(self)
        self.presets = QPushButton("Presets")
        self.presets.setMenu(self._preset_menu)
        scribble = button(
            "Tune by example", self._scribble, "Show what to keep and what to drop, and get the settings."
        )
        search = button("Find the settings", self.search)
        stop = button("Stop", pointer.put_down)
        self.tuning = holder(column(text(HOW_TO_SCRIBBLE), row(search, stop)))
        self.adapt = button("Adapt to this source…", self._adapt, ABOUT_ADAPTING)
        self.setLayout(column(row(compare, self.presets), scribble, self.tuning, self.adapt))

        self._preset_menu.aboutToShow.connect(self._list_presets)
        pointer.tool_changed.connect(self._show_what_applies)
        self.state.edited.connect(self._show_what_applies)
        self.state.page_changed.connect(self._show_what_applies)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        self.tuning.setVisible(isinstance(self.pointer.tool, Scribbler))
        self.adapt.setVisible(isinstance(self.state.pipeline.binarizer, Cnn))

    def _compare(self) -> None:
        if self.state.scan and self.state.is_sharp:
            CompareDialog(self.pointer.canvas, self.state.scan, self._adopt).open()

    def _adopt(self, binarizer: Binarizer) -> None:
        self._keep(replace(self.state.pipeline, binarizer=binarizer))

    def _scribble(self) -> None:
        self.pointer.use(Scribbler(self.pointer.canvas, self.pointer.options, self.search))

    def search(self) -> None:
        """Find, in the background, the binarizer that fits the scribbles best, and give it to the page."""
        state = self.state
        tool = self.pointer.tool
        scan = state.scan
        review = state.review
        pipeline = state.pipeline
        if not (scan and review and isinstance(tool, Scribbler)):
            return
        ink = tool.regions(True)
        paper = tool.regions(False)

        def work(progress: Progress) -> Tuned:
            return tune_by_example(scan, pipeline, review.marks, ink, paper, progress)

        def done(tuned: Tuned) -> None:
            if tuned.best is pipeline.binarizer:
                state.told.emit(f"Nothing fits your examples better than the present settings ({tuned.fit:.0%}).")
                return
            better = replace(pipeline, binarizer=tuned.best)
            state.do(state.project.settings.set_pipeline, better, Scope.PAGE, review.page)
            gain = f"{tuned.fit:.0%}, from {tuned.fit_before:.0%}"
            state.told.emit(f"“{tuned.best.title}” fits your examples best: {gain}. Ctrl+Z takes it back.")

        state.jobs.start("tune", work, done, title="Tuning")

    def _list_presets(self) -> None:
        menu = self._preset_menu
        menu.clear()
        for file in sorted(_preset_folder().glob(f"*{SUFFIX}")):
            menu.addAction(literal(file.stem), partial(self._use_preset, file))
        menu.addSeparator()
        menu.addAction("Save these settings as…", self._save_preset)
        menu.addAction("Open a preset file…", self._open_preset)

    def _open_preset(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self, "Open a preset", "", PRESET_FILES)
        if file:
            self._use_preset(Path(file))

    def _use_preset(self, file: Path) -> None:
        state = self.state
        pipeline = state.do(read_preset, file, state.pipeline)
        if pipeline is None:
            return
        if file.parent != _preset_folder():
            state.do(state.project.protect, [file], "an imported preset")
        self._keep(pipeline)

    def _save_preset(self) -> None:
        folder = _preset_folder()
        folder.mkdir(parents=True, exist_ok=True)
        file, _ = QFileDialog.getSaveFileName(self, "Save a preset", str(folder / f"My preset{SUFFIX}"), PRESET_FILES)
        if file:
            write_preset(Path(file.removesuffix(SUFFIX) + SUFFIX), self.state.pipeline)
            self.state.told.emit(f"The preset is the file {file}. Send that to share it.")

    def _adapt(self) -> None:
        state = self.state
        page = state.page
        pipeline = state.pipeline
        if page is None:
            return
        masks = QFileDialog.getExistingDirectory(self, "Choose the folder of corrected pictures of the ink")
        if not masks:
            return
        project = state.project

        def work(progress: Progress) -> str:
            return adapt_binarizer(project, Path(masks), progress)

        def done(network_file: str) -> None:
            adapted = replace(pipeline, binarizer=Cnn.adapted(network_file))
            state.do(project.settings.set_pipeline, adapted, Scope.VOLUME, page)
            state.told.emit("This volume’s ink is now found as your pictures show it.")

        state.jobs.start("adapt", work, done, title="Adapting")


def _preset_folder() -> Path:
    """Beside the projects, so that all of them are offered the same presets."""
    return projects_home() / "Presets"
