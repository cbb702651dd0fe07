"""The Insights view: how good the model and the ground truth are, with the examples behind the figures."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QFileDialog, QTabWidget, QWidget

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.formats.report.colleagues_section import COLLEAGUES, colleagues_section
from faam_review.formats.report.html import write_report
from faam_review.formats.report.parts import ReportPart
from faam_review.formats.report.sections import sections
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.message import message
from faam_review.gui.widgets.parts import Index, button, choice, column, holder, row, scrolling, text
from faam_review.gui.widgets.report_section import section_view
from faam_review.project.jobs.agreeing import Example, measure_agreement

if TYPE_CHECKING:
    from faam_review.project.jobs.evaluating import Evaluation

PROTOCOLS = {"This project’s settings": None, "The thesis’s protocol": "thesis"}
LANE = "insights"
JOB_TITLE = "Measuring"
CROP_WIDTH = 120
"""Points."""
CROPS_IN_A_ROW = 3
SCROLL_BAR_ROOM = 28
"""Points beside the crops."""


class Insights(QWidget):
    """Measures when it is first shown, and after that only when asked to."""

    jumped = Signal()
    """An example is about to be shown on its page."""
    applied = Signal()
    """The best settings of the search were taken, so the model should be retrained."""

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.figures: dict[str, Any] = {}
        self._pictures = pictures
        self._examples_by_link: dict[str, list[Example]] = {}
        self._unbuilt_tabs: dict[int, list[ReportPart]] = {}

        self.protocol = choice("Protocol", list(PROTOCOLS), self.measure)
        self.again = button("Measure again", self.measure)
        self.notice = text(quiet=True)
        self.apply = button(
            "Use the best C and gamma", self._use_best, "Take the best of the search under Model, and retrain."
        )
        self.save = button("Save as a report…", self._save_report, "One HTML file with all of this.")
        self.tabs = QTabWidget(documentMode=True)
        self.model = CropModel[Example](picture=self._picture, caption=self._caption)
        self.examples = CropList("Examples", self.model, CROP_WIDTH, caption_lines=2)
        self.advice = text(bold=True)
        self.side = holder(column(self.advice, self.examples))
        self._lay_out()

        self.tabs.currentChanged.connect(self._build_tab)
        self.examples.clicked.connect(self._show_on_page)
        self.examples.activated.connect(self._show_on_page)
        pictures.arrived.connect(self.examples.redraw)
        state.opened.connect(self._clear)
        state.edited.connect(self._note_edit)
        state.jobs.stopped.connect(self._note_cancelled_job)
        self._clear()

    def _lay_out(self) -> None:
        self.protocol.setMinimumContentsLength(20)
        self.side.setFixedWidth(CROPS_IN_A_ROW * self.examples.gridSize().width() + SCROLL_BAR_ROOM)
        head = row(self.protocol, self.again, self.notice, self.apply, self.save)
        head.setStretchFactor(self.notice, 1)
        self.setLayout(column(head, row(self.tabs, self.side), margin=8))

    def showEvent(self, event: QShowEvent) -> None:
        if not self.figures and not self.state.jobs.is_busy(LANE):
            self.measure()

    def measure(self) -> None:
        project = self.state.project
        page = self.state.page
        preset = PROTOCOLS[self.protocol.currentText()]

        def work(progress: Progress) -> "Evaluation":
            from faam_review.project.jobs.evaluating import evaluate  # scikit-learn is slow to import.

            return evaluate(project, preset, progress, page)

        self.notice.setText("Measuring. You can go back to the pages meanwhile.")
        self.state.jobs.start(LANE, work, self._show_evaluation, title=JOB_TITLE, failed=self.notice.setText)
        if not self.figures:
            self.state.jobs.start(
                "agreement", lambda _: measure_agreement(project), lambda found: self._show_agreement(*found)
            )

    def _show_agreement(self, agreement: list[dict[str, Any]], examples: dict[str, list[Example]]) -> None:
        """It takes a moment, and so need not wait for the model's figures, which take minutes."""
        if agreement and not self.figures:
            self._show_sections({COLLEAGUES: list(colleagues_section(agreement))}, examples)

    def _note_edit(self) -> None:
        if self.figures:
            self.notice.setText("The project has changed since this was measured.")

    def _note_cancelled_job(self, title: str) -> None:
        if title == JOB_TITLE:
            self.notice.setText("Press Measure again to start.")

    def _clear(self) -> None:
        self.figures = {}
        self._unbuilt_tabs = {}
        self._show_examples(None)
        for at in reversed(range(self.tabs.count())):
            if tab := self.tabs.widget(at):
                tab.deleteLater()
        self.tabs.clear()
        self.apply.setEnabled(False)
        self.save.setEnabled(False)

    def _show_sections(self, parts_by_title: dict[str, list[ReportPart]], examples: dict[str, list[Example]]) -> None:
        open_title = self.tabs.tabText(self.tabs.currentIndex())
        self._clear()
        self._examples_by_link = examples
        self._unbuilt_tabs = dict(enumerate(parts_by_title.values()))
        for title in parts_by_title:
            at = self.tabs.addTab(holder(column()), title)
            if title == open_title:
                self.tabs.setCurrentIndex(at)

    def _show_evaluation(self, evaluation: "Evaluation") -> None:
        self._show_sections(sections(evaluation.figures), evaluation.examples)
        self.figures = evaluation.figures
        self.notice.clear()
        self.save.setEnabled(True)
        has_search = bool(self.figures["components"].get("search"))
        self.apply.setEnabled(has_search and self.figures["preset"] != "thesis")
        if evaluation.problems:
            message(self, "These pages are left out of the figures.", details=evaluation.problems, warning=True)

    def _build_tab(self, at: int) -> None:
        """Plots are slow to make, so a tab stays empty until it is first opened."""
        self._show_examples(None)
        tab = self.tabs.widget(at)
        layout = tab.layout() if tab else None
        if layout is not None and at in self._unbuilt_tabs:
            section = section_view(self._unbuilt_tabs.pop(at), self._show_examples)
            layout.addWidget(scrolling(section))

    def _show_examples(self, link: str | None) -> None:
        """Those behind a link of the report. None hides the list."""
        examples = self._examples_by_link.get(link or "", [])
        self.model.show_entries(examples)
        legend = "Yellow boxes are the model’s. " if any(example.boxes for example in examples) else ""
        self.advice.setText(f"{legend}Click one to see its page." if examples else "There are none of these.")
        self.side.setVisible(link is not None)

    def _picture(self, example: Example) -> QIcon:
        if not example.boxes:
            return self._pictures.get(example.page, example.place)
        outlines = Pixels.union(Pixels.of_box(box.grown(1)) - Pixels.of_box(box) for box in example.boxes)
        return self._pictures.lit(example.page, Box.around([example.place, outlines.box]), outlines)

    def _caption(self, example: Example) -> str:
        return f"{example.caption}\n{self.state.pages[example.page].name}"

    def _show_on_page(self, index: Index) -> None:
        example = self.model.entries[index.row()]
        self.jumped.emit()
        self.state.show(example.page, example.place)

    def _use_best(self) -> None:
        best = self.figures["components"]["search"][0]
        settings = self.state.project.settings
        self.state.do(settings.set_svm, replace(settings.svm, c=best["c"], gamma=best["gamma"]))
        self.applied.emit()

    def _save_report(self) -> None:
        file, _ = QFileDialog.getSaveFileName(self, "Save the report", str(Path.home() / "report.html"), "*.html")
        if file:
            write_report(Path(file), self.figures)
            self.state.told.emit(f"The report is in {file}.")
