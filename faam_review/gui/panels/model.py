"""The Model tab: retraining, its settings, and the history of models."""

from datetime import datetime

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.controls import Form
from faam_review.gui.widgets.parts import button, column, having, text, tip
from faam_review.learning.measures.scoring import share_on
from faam_review.learning.svm.model import SvmSettings
from faam_review.project.jobs.training import Trained, retrain
from faam_review.project.review.page_review import Review
from faam_review.project.store.records.model_history import ModelRecord

PAUSE = 6000
"""Milliseconds without an edit before the model retrains by itself."""


def _described(record: ModelRecord) -> str:
    about = record.about
    try:
        made = datetime.fromisoformat(about["created"]).astimezone().strftime("%d %b %Y, %H:%M")
        agrees = f"{1 - about['wrong'] / about['labels']:.1%}"
        lines = [
            made,
            f"{counted(about['labels'], 'label')}, {counted(about['pages'], 'page')}",
            f"Fits {agrees} of them",
        ]
        return "\n".join(lines + ([f"F1 {about['f1']:.2f} on pages left out"] if about.get("f1") is not None else []))
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return "An imported model"


def _change(before: Review, after: Review) -> str:
    old, new = ([prediction.pixels.box for prediction in review.predictions] for review in (before, after))
    gained, lost = (sum(share_on(box, others) < 0.5 for box in some) for some, others in ((new, old), (old, new)))
    if not gained and not lost:
        return " The predictions on this page stay as they were."
    return f" On this page {counted(gained, 'prediction')} came and {lost:,} went."


class ModelPanel(QWidget):
    reported = Signal(str, object)

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.retrain_button = button("Retrain now", self.retrain, "Learn from your ground truth and corrections.")
        self.automatic = having(
            QCheckBox("Retrain when I pause"), toolTip=tip("A few seconds after your last correction.")
        )
        self.automatic.setChecked(bool(QSettings().value("retrain after a pause", False, bool)))
        self.automatic.toggled.connect(lambda on: QSettings().setValue("retrain after a pause", on))
        self.history = having(QListWidget(), accessibleName="Models", alternatingRowColors=True)
        self.history.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.use = button("Use the selected model", self._roll_back, "Go back to an earlier model. None is deleted.")
        self.form = Form()
        self.form.show_value(SvmSettings())
        self.form.settled.connect(lambda: state.is_open and state.do(state.project.settings.set_svm, self.form.value))
        about = text("The model learns from your ground truth and corrections. You can work on meanwhile.", quiet=True)
        self.setLayout(column(
            about, self.retrain_button, self.automatic, self.form, text("History", bold=True), self.history, self.use,
            margin=8,
        ))  # fmt: skip
        self.pause = QTimer(self, singleShot=True, interval=PAUSE)
        self.pause.timeout.connect(lambda: self.retrain(quietly=True) if state.is_open else None)
        self._family = ""
        self.history.currentItemChanged.connect(self._enable)
        state.edited.connect(self._edited)
        state.model_changed.connect(self.fill)
        state.page_changed.connect(self.fill)
        state.jobs.changed.connect(self._enable)

    def _edited(self) -> None:
        state = self.state
        step = state.project.last_step if state.is_open else None
        if step and step.pages and self.automatic.isChecked():
            self.pause.start()
        if state.is_open and not self.form.is_busy:
            self.form.show_value(state.project.settings.svm)
        if state.pipeline.family != self._family:
            self.fill()

    def showEvent(self, event: QShowEvent) -> None:
        self.fill()

    def _enable(self) -> None:
        self.retrain_button.setEnabled("train" not in self.state.jobs.running)
        self.use.setEnabled(bool((item := self.history.currentItem()) and not item.font().bold()))

    def fill(self) -> None:
        self.history.clear()
        self._family = self.state.pipeline.family
        records = self.state.project.models.records(self._family) if self.state.is_open else []
        rows = [(record.id, _described(record), record.active) for record in records]
        for model_id, words, active in [*rows, (0, "The starter model", not any(r.active for r in records))]:
            item = QListWidgetItem(
                words.replace("\n", " · in use\n", 1) if active and model_id else words, self.history
            )
            item.setData(Qt.ItemDataRole.UserRole, model_id)
            font = item.font()
            font.setBold(active)
            item.setFont(font)
        self._enable()

    def _roll_back(self) -> None:
        state, model_id = self.state, self.history.currentItem().data(Qt.ItemDataRole.UserRole)
        state.do(state.project.models.use, self._family, model_id or None)
        self.switched()

    def switched(self) -> None:
        self.state.reload()
        self.state.model_changed.emit()

    def retrain(self, quietly: bool = False) -> None:
        state = self.state
        project, page, before = state.project, state.page, state.review

        def work(progress: Progress) -> tuple[Trained, str]:
            trained = retrain(project, None, page, progress)
            return trained, _change(
                before.refreshed(), Review.of(project, before.page, before.analysis)
            ) if before else ""

        def done(result: tuple[Trained, str]) -> None:
            trained, change = result
            self.switched()
            state.told.emit(str(trained) + (change if state.page and page and state.page.id == page.id else ""))
            if trained.problems and not quietly:
                self.reported.emit("These pages were left out of the training.", trained.problems)

        self.pause.stop()
        state.jobs.start("train", work, done, title="Training", failed=(state.told if quietly else state.failed).emit)
