"""The Model menu: retrain, analyse, and take a model to another project."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from faam_review.formats.models import svm
from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.review.findings import analyse_all

MODEL_FILES = f"Models (*{svm.SUFFIX})"


@dataclass
class ModelMenu(Menu):
    title = "&Model"

    state: WindowState
    views: ViewStack

    def entries(self) -> list[Entry]:
        shows_project = self.views.shows_project
        return [
            Action(
                "Retrain",
                key="Ctrl+R",
                icon="school-outline",
                help="Learn from your corrections.",
                toolbar=ToolbarGroup.MODEL,
                enabled=shows_project,
                run=self.views.page.model.retrain,
            ),
            Action("Analyse all pages", enabled=shows_project, run=self.analyse_all_pages),
            Separator(),
            Action("Import a model…", enabled=shows_project, run=self.import_model),
            Action("Export the model…", enabled=shows_project, run=self.export_model),
        ]

    def analyse_all_pages(self) -> None:
        work = partial(analyse_all, self.state.project)
        self.state.jobs.start("analyse", work, self._report_analysis, title="Analysing all pages")

    def _report_analysis(self, problems: list[str]) -> None:
        self.state.reread()
        self.state.told.emit("All pages are analysed. They open at once, and can be ordered by doubt.")
        if problems:
            message(self.views.page, "These pages could not be analysed.", details=problems, warning=True)

    def import_model(self) -> None:
        state = self.state
        file, _ = QFileDialog.getOpenFileName(self.views.page, "Import a model", "", MODEL_FILES)
        if file:
            news = state.project.models.take(Path(file))
            state.told.emit(news)
            state.reload()
            state.model_changed.emit()

    def export_model(self) -> None:
        state = self.state
        file, _ = QFileDialog.getSaveFileName(self.views.page, "Export the model", f"model{svm.SUFFIX}", MODEL_FILES)
        if file:
            model = state.project.models.model(state.pipeline.family)
            svm.write_model(Path(file), model)
            state.told.emit(f"The model is in {file}.")
