"""The "To check" strip: crops of what deserves a look, answered with Enter and X."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QListView, QSizePolicy, QWidget

from faam_review.gui.state.pictures import Pictures, crop_list
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, choice, column, row, text, tip
from faam_review.project.review.findings import Finding, analyse_all, answer, stored_findings

Role = Qt.ItemDataRole
Index = QModelIndex | QPersistentModelIndex


class _Entries(QAbstractListModel):
    def __init__(self, state: WindowState, pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.state, self.pictures, self.cell = state, pictures, view.property("cell")
        self.entries: list[Finding] = []

    def put(self, entries: list[Finding]) -> None:
        self.beginResetModel()
        self.entries = entries
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.entries)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        finding = self.entries[index.row()]
        if role == Role.DecorationRole:
            return self.pictures.get(finding.page, finding.box)
        if role == Role.ToolTipRole:
            return tip(f"{finding.kind.question}\n{self.state.pages[finding.page].name}")
        return {Role.DisplayRole: str(finding.kind), Role.SizeHintRole: self.cell}.get(Role(role))


class ToCheck(QWidget):
    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.list = crop_list("To check", pictures, 96)
        self.model = _Entries(state, pictures, self.list)
        self.list.setModel(self.model)
        self.list.setWrapping(False)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedHeight(self.list.gridSize().height() + 20)
        self.title, self.question = text("To check", wrap=False, bold=True), text(wrap=False, quiet=True)
        self.question.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.scope = choice("Where to check", ("This page", "All pages"), self._new_scope)
        self.yes = button("Handwriting (Enter)", lambda: self.answer(True))
        self.no = button("Not (X)", lambda: self.answer(False))
        head = row(self.title, self.scope, self.question, self.yes, self.no)
        head.setStretch(2, 1)
        self.setLayout(column(head, self.list, margin=4))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._elsewhere: list[Finding] = []
        self._filling = False
        self.list.selectionModel().selectionChanged.connect(self._go)
        self.list.clicked.connect(self._go)
        state.findings_changed.connect(self._fill)
        state.page_changed.connect(self._read_stored)
        state.opened.connect(lambda: self.scope.setCurrentIndex(0))
        state.model_changed.connect(self._new_scope)

    @property
    def current(self) -> Finding | None:
        return next((self.model.entries[index.row()] for index in self.list.selectedIndexes()), None)

    def _new_scope(self) -> None:
        if self.scope.currentIndex():
            project = self.state.project
            self.state.jobs.start(
                "analyse", lambda p: analyse_all(project, p), self._analysed, title="Analysing all pages"
            )
        self._read_stored()
        self._fill()

    def _analysed(self, problems: list[str]) -> None:
        self.state.reread()
        self._read_stored()
        self._fill()
        if problems:
            self.state.told.emit(problems[0] + (f" {len(problems) - 1:,} more pages failed." if problems[1:] else ""))

    def _read_stored(self) -> None:
        self._elsewhere = stored_findings(self.state.project) if self.scope.currentIndex() and self.state.page else []

    def _fill(self) -> None:
        state, current = self.state, self.current
        live = state.review is not None
        entries = [f for f in self._elsewhere if not (live and state.page and f.page == state.page.id)] + state.findings
        self._put(sorted(entries, key=lambda finding: -finding.worth), current)

    def _put(self, entries: list[Finding], current: Finding | None) -> None:
        self._filling, scroll = True, self.list.horizontalScrollBar().value()
        self.model.put(entries)
        self.list.doItemsLayout()
        self.list.horizontalScrollBar().setValue(scroll)
        for at, finding in enumerate(entries):
            if current and finding.key == current.key:
                self.list.setCurrentIndex(self.model.index(at))
        self._filling = False
        self._describe()

    def _describe(self) -> None:
        entries, current, page = self.model.entries, self.current, self.state.page
        self.title.setText(f"To check: {len(entries):,}" if entries else "To check")
        rest = (
            "This page is finished."
            if page and page.status.is_finished
            else "Nothing is left. D marks the page as done."
        )
        idle = "Press Enter to start." if entries else rest if self.state.review else ""
        self.question.setText(current.kind.question if current else idle)
        self.yes.setEnabled(bool(current))
        self.no.setEnabled(bool(current))

    def _go(self) -> None:
        if (finding := self.current) and not self._filling:
            self.state.show(finding.page, finding.box)
            self._describe()

    def step(self, by: int) -> None:
        if count := len(self.model.entries):
            at = (self.list.currentIndex().row() + by) % count if self.current else 0
            self.list.setCurrentIndex(self.model.index(at))

    def answer(self, is_handwriting: bool) -> None:
        """Only what the user has been shown can be answered: with no entry chosen, this shows the first."""
        state, current = self.state, self.current
        if current is None:
            return self.step(1)
        live = next((finding for finding in state.findings if finding.key == current.key), None)
        if live is None or state.review is None:
            return
        at = self.list.currentIndex().row()
        state.do(answer, state.review, live, is_handwriting)
        if state.saved:
            state.findings = [finding for finding in state.findings if finding is not live]
            self._put([finding for finding in self.model.entries if finding.key != live.key], None)
            state.looked_at.emit(None)
            if entries := self.model.entries:
                self.list.setCurrentIndex(self.model.index(at % len(entries)))
