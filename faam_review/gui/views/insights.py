"""The Insights view: how good the model and the ground truth are, with the examples behind the figures."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractListModel, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QListView, QTabWidget, QWidget

from faam_review.core.box import Box
from faam_review.core.progress import Progress
from faam_review.formats.report.html import write_report
from faam_review.formats.report.parts import ReportPart
from faam_review.formats.report.sections import sections
from faam_review.gui.panels.to_check import Index, Role
from faam_review.gui.state.pictures import Pictures, crop_list
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, choice, column, holder, message, row, scrolling, text, tip
from faam_review.gui.widgets.report_section import section_view

PROTOCOLS = {"This project’s settings": None, "The thesis’s protocol": "thesis"}


class _Examples(QAbstractListModel):
    def __init__(self, state: WindowState, pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.state, self.pictures, self.cell = state, pictures, view.property("cell")
        self.entries: list[tuple[int, Box, str]] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.entries)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        page, box, caption = self.entries[index.row()]
        if role == Role.DecorationRole:
            return self.pictures.get(page, box)
        if role == Role.ToolTipRole:
            return tip(self.state.pages[page].name)
        return {Role.DisplayRole: caption, Role.SizeHintRole: self.cell}.get(Role(role))


class Insights(QWidget):
    jumped = Signal()
    applied = Signal()

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.figures: dict[str, Any] = {}
        self.places: dict[str, list[tuple[int, Box, str]]] = {}
        self._unbuilt: dict[int, list[ReportPart]] = {}
        self.protocol = choice("Protocol", list(PROTOCOLS), self.measure)
        self.protocol.setMinimumContentsLength(20)
        self.again, self.notice = button("Measure again", self.measure), text(quiet=True)
        self.apply = button(
            "Use the best C and gamma", self._apply, "Take the best of the search under Model, and retrain."
        )
        self.save = button("Save as a report…", self._save, "One HTML file with all of this.")
        self.tabs = QTabWidget(documentMode=True)
        self.examples = crop_list("Examples", pictures, 120)
        self.model, self.caption = _Examples(state, pictures, self.examples), text(bold=True)
        self.examples.setModel(self.model)
        self.side = holder(column(self.caption, self.examples))
        self.side.setFixedWidth(3 * self.examples.gridSize().width() + 28)
        head = row(self.protocol, self.again, self.notice, self.apply, self.save)
        head.setStretch(2, 1)
        self.setLayout(column(head, row(self.tabs, self.side), margin=8))
        self.tabs.currentChanged.connect(self._build)
        for signal in (self.examples.clicked, self.examples.activated):
            signal.connect(self._jump)
        state.opened.connect(self._clear)
        state.edited.connect(self._outdate)
        state.jobs.stopped.connect(
            lambda title: self.notice.setText("Press Measure again to start.") if title == "Measuring" else None
        )
        self._clear()

    def _clear(self) -> None:
        self.figures, self._unbuilt = {}, {}
        self._show_examples(None)
        for at in reversed(range(self.tabs.count())):
            if page := self.tabs.widget(at):
                page.deleteLater()
        self.tabs.clear()
        self.apply.setEnabled(False)
        self.save.setEnabled(False)

    def _outdate(self) -> None:
        if self.figures:
            self.notice.setText("The project has changed since this was measured.")

    def showEvent(self, event: QShowEvent) -> None:
        if not self.figures and "insights" not in self.state.jobs.running:
            self.measure()

    def measure(self) -> None:
        project, page, preset = self.state.project, self.state.page, PROTOCOLS[self.protocol.currentText()]

        def work(progress: Progress) -> Any:
            from faam_review.project.jobs.evaluating import evaluate  # scikit-learn is slow to import.

            return evaluate(project, preset, progress, page)

        self.notice.setText("Measuring. You can go back to the pages meanwhile.")
        self.state.jobs.start("insights", work, self._take, title="Measuring", failed=self.notice.setText)

    def _take(self, evaluation: Any) -> None:
        tab = self.tabs.currentIndex()
        self._clear()
        self.figures, self.places = evaluation.figures, evaluation.examples
        parts = sections(self.figures)
        self._unbuilt = dict(enumerate(parts.values()))
        for title in parts:
            self.tabs.addTab(holder(column()), title)
        self.tabs.setCurrentIndex(max(tab, 0))
        self.notice.clear()
        self.save.setEnabled(True)
        self.apply.setEnabled(bool(self.figures["components"].get("search")) and self.figures["preset"] != "thesis")
        if evaluation.problems:
            message(self, "These pages are left out of the figures.", details=evaluation.problems, warning=True)

    def _build(self, at: int) -> None:
        self._show_examples(None)
        if at in self._unbuilt and (page := self.tabs.widget(at)) and (layout := page.layout()):
            layout.addWidget(scrolling(section_view(self._unbuilt.pop(at), self._show_examples)))

    def _show_examples(self, link: str | None) -> None:
        self.model.beginResetModel()
        self.model.entries = self.places.get(link or "", [])
        self.model.endResetModel()
        self.caption.setText("Click one to see it on its page." if self.model.entries else "There are none of these.")
        self.side.setVisible(link is not None)

    def _jump(self, index: Index) -> None:
        self.jumped.emit()
        self.state.show(*self.model.entries[index.row()][:2])

    def _apply(self) -> None:
        best, settings = self.figures["components"]["search"][0], self.state.project.settings
        self.state.do(settings.set_svm, replace(settings.svm, c=best["c"], gamma=best["gamma"]))
        self.applied.emit()

    def _save(self) -> None:
        if file := QFileDialog.getSaveFileName(self, "Save the report", str(Path.home() / "report.html"), "*.html")[0]:
            write_report(Path(file), self.figures)
            self.state.told.emit(f"The report is in {file}.")
