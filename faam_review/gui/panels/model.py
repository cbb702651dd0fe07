"""The Model tab: retraining, its settings, and the history of models."""

from datetime import datetime

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.controls import Form
from faam_review.gui.widgets.parts import Role, button, column, having, text, tip
from faam_review.learning.measures.scoring import share_on
from faam_review.learning.svm.model import SvmSettings
from faam_review.project.jobs.training import Trained, retrain
from faam_review.project.review.page_review import Review
from faam_review.project.store.records.model_history import ModelRecord

LANE = "train"
PAUSE = 6000
"""Milliseconds without an edit before the model retrains by itself."""
RETRAIN_AFTER_PAUSE = "retrain after a pause"
"""The key in the user's settings."""
SAME_PREDICTION = 0.5
"""The share of a prediction's box that another model's predictions must cover, for it to have stayed."""


class ModelPanel(QWidget):
    reported = Signal(str, object)
    """With a warning, and the list of its details."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._family = ""
        """Whose models the history lists."""

        self.retrain_button = button("Retrain now", self.retrain, "Learn from your ground truth and corrections.")
        self.automatic = QCheckBox("Retrain when I pause")
        self.automatic.setToolTip(tip("A few seconds after your last correction."))
        self.automatic.setChecked(bool(QSettings().value(RETRAIN_AFTER_PAUSE, False, bool)))
        self.form = Form()
        self.form.show_value(SvmSettings())
        self.history = having(QListWidget(), accessibleName="Models", alternatingRowColors=True)
        self.use = button("Use the selected model", self._roll_back, "Go back to an earlier model. None is deleted.")
        self._lay_out()

        self.automatic.toggled.connect(lambda is_on: QSettings().setValue(RETRAIN_AFTER_PAUSE, is_on))
        self.form.settled.connect(self._keep_settings)
        self.pause.timeout.connect(self._retrain_after_pause)
        self.history.currentItemChanged.connect(self._enable_buttons)
        state.edited.connect(self._follow_edit)
        state.model_changed.connect(self.fill)
        state.page_changed.connect(self.fill)
        state.jobs.changed.connect(self._enable_buttons)

    def _lay_out(self) -> None:
        self.history.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = column(
            text("The model learns from your ground truth and corrections. You can work on meanwhile.", quiet=True),
            self.retrain_button,
            self.automatic,
            self.form,
            text("History", bold=True),
            self.history,
            self.use,
            margin=8,
        )
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent) -> None:
        self.fill()

    def fill(self) -> None:
        """List the models of the open page's family."""
        self.history.clear()
        self._family = self.state.pipeline.family
        records = self.state.project.models.records(self._family) if self.state.is_open else []
        for record in records:
            self._list_model(record.id, _model_in_words(record), in_use=record.active)
        self._list_model(None, "The starter model", in_use=not any(record.active for record in records))
        self._enable_buttons()

    def retrain(self, quietly: bool = False) -> None:
        """In the background. When it is done `quietly`, no dialog interrupts the user."""
        state = self.state
        project = state.project
        page = state.page
        before = state.review

        def work(progress: Progress) -> tuple[Trained, str]:
            trained = retrain(project, None, page, progress)
            if before is None:
                return trained, ""
            return trained, _change_in_words(before.refreshed(), Review.of(project, before.page, before.analysis))

        def done(result: tuple[Trained, str]) -> None:
            trained, change = result
            self.switched()
            is_same_page = state.page and page and state.page.id == page.id
            state.told.emit(f"{trained} {change}" if change and is_same_page else str(trained))
            if trained.problems and not quietly:
                self.reported.emit("These pages were left out of the training.", trained.problems)

        self.pause.stop()
        failure = state.told if quietly else state.failed
        state.jobs.start(LANE, work, done, title="Training", failed=failure.emit)

    def switched(self) -> None:
        """Judge the page again, now that another model is in use."""
        self.state.reload()
        self.state.model_changed.emit()

    def _list_model(self, model_id: int | None, words: str, in_use: bool) -> None:
        item = QListWidgetItem(words, self.history)
        item.setData(Role.UserRole, model_id)
        font = item.font()
        font.setBold(in_use)
        item.setFont(font)

    def _enable_buttons(self) -> None:
        chosen = self.history.currentItem()
        is_another_model = chosen is not None and not chosen.font().bold()
        self.retrain_button.setEnabled(not self.state.jobs.is_busy(LANE))
        self.use.setEnabled(is_another_model)

    def _follow_edit(self) -> None:
        state = self.state
        if state.is_open:
            step = state.project.last_step
            if step and step.pages and self.automatic.isChecked():
                self.pause.start()
            if not self.form.is_busy:
                self.form.show_value(state.project.settings.svm)
        if state.pipeline.family != self._family:
            self.fill()

    def _keep_settings(self) -> None:
        if self.state.is_open:
            self.state.do(self.state.project.settings.set_svm, self.form.value)

    def _retrain_after_pause(self) -> None:
        if self.state.is_open:
            self.retrain(quietly=True)

    def _roll_back(self) -> None:
        model_id = self.history.currentItem().data(Role.UserRole)
        self.state.do(self.state.project.models.use, self._family, model_id)
        self.switched()


def _model_in_words(record: ModelRecord) -> str:
    """What an imported file says about its model may be anything."""
    about = record.about
    try:
        made = datetime.fromisoformat(about["created"]).astimezone().strftime("%d %b %Y, %H:%M")
        fitted = 1 - about["wrong"] / about["labels"]
        lines = [
            f"{made} · in use" if record.active else made,
            f"{counted(about['labels'], 'label')}, {counted(about['pages'], 'page')}",
            f"Fits {fitted:.1%} of them",
        ]
        if about.get("f1") is not None:
            lines.append(f"F1 {about['f1']:.2f} on pages left out")
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return "An imported model"
    return "\n".join(lines)


def _change_in_words(before: Review, after: Review) -> str:
    came = _count_only_in(after, before)
    went = _count_only_in(before, after)
    if not came and not went:
        return "The predictions on this page stay as they were."
    return f"On this page {counted(came, 'prediction')} came and {went:,} went."


def _count_only_in(review: Review, other: Review) -> int:
    """The predictions of `review` that `other` lacks."""
    other_boxes = [prediction.pixels.box for prediction in other.predictions]
    return sum(share_on(prediction.pixels.box, other_boxes) < SAME_PREDICTION for prediction in review.predictions)
