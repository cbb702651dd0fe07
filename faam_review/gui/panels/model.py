"""The Model tab: retraining, what came of it, and the history of models."""

from datetime import datetime
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QSizePolicy, QWidget

from faam_review.core.progress import Progress, stretch
from faam_review.core.text import counted
from faam_review.gui.panels.retraining_result import RetrainingResult
from faam_review.gui.state.jobs import ignore
from faam_review.gui.state.loader import OPEN_PAGE
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.controls import Form
from faam_review.gui.widgets.parts import Role, button, column, having, row, text, tip
from faam_review.learning.svm.model import SvmSettings
from faam_review.project.jobs.changes import Changes, changes_by
from faam_review.project.jobs.training import Recipe, Trained, retrain
from faam_review.project.jobs.trial import Outcome, Trial, try_out
from faam_review.project.store.records.model_history import ModelRecord

TRAINING = "train"
TESTING = "test the model"
PREPARING = "prepare a lesson"
"""Lanes of jobs. The model is in use as soon as it is trained, and tested meanwhile."""
PAUSE = 6000
"""Milliseconds without an edit before the model retrains by itself."""
RETRAIN_AFTER_PAUSE = "retrain after a pause"
"""The key in the user's settings."""
HISTORY_LINES = 5
"""Lines of text that the list of models keeps, however many crops there are above it."""
CROPS_SHARE = 5
"""How many times as much of the panel's height a result with crops gets as the list of models."""


class ModelPanel(QWidget):
    reported = Signal(str, object)
    """With a warning, and the list of its details."""
    wanted = Signal()
    """The user has asked to see this panel."""

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._family = ""
        """Whose models the history lists."""
        self._trained: Trained | None = None
        """The last retraining, for as long as its model is in use."""
        self._edited: int | None = None
        """The id of the open page, once its labels have been changed."""

        self.about = text("The model learns from your marks and corrections. You can work on meanwhile.", quiet=True)
        self.retrain_button = button("Retrain now", self.retrain, "Learn from your marks and corrections.")
        self.automatic = QCheckBox("Retrain when I pause")
        self.automatic.setToolTip(tip("A few seconds after your last correction."))
        self.automatic.setChecked(bool(QSettings().value(RETRAIN_AFTER_PAUSE, False, bool)))
        self.result = RetrainingResult(state, pictures)
        self.form = Form()
        self.form.show_value(SvmSettings())
        self.history = having(QListWidget(), accessibleName="Models", alternatingRowColors=True, spacing=2)
        self.use = button("Use the selected model", self._use_selected, "No model is ever deleted.")
        self._lay_out()

        self.automatic.toggled.connect(lambda is_on: QSettings().setValue(RETRAIN_AFTER_PAUSE, is_on))
        self.form.settled.connect(self._keep_settings)
        self.pause.timeout.connect(self._retrain_after_pause)
        self.result.way_back_wanted.connect(self._go_back)
        self.history.currentItemChanged.connect(self._enable_buttons)
        state.edited.connect(self._follow_edit)
        state.opened.connect(self._forget_result)
        state.model_changed.connect(self._forget_result)
        state.model_changed.connect(self.fill)
        state.page_changed.connect(self.fill)
        state.page_changed.connect(self._prepare_lesson)
        state.jobs.changed.connect(self._enable_buttons)

    def _lay_out(self) -> None:
        for disabled_by_its_click in (self.retrain_button, self.use):
            disabled_by_its_click.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # Or it would pass the keys on to a field.
        self.history.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.history.setMinimumHeight(HISTORY_LINES * self.fontMetrics().lineSpacing())
        self.history.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._column = column(
            self.about,
            row(self.retrain_button, self.automatic),
            self.result,
            text("History", bold=True),
            self.history,
            self.use,
            self.form,
            margin=8,
        )
        self._column.setStretchFactor(self.history, 1)
        self.setLayout(self._column)

    def showEvent(self, event: QShowEvent) -> None:
        self.fill()

    def fill(self) -> None:
        """List the models of the open page's family."""
        self.history.clear()
        self._family = self.state.pipeline.family
        records = self.state.project.models.records(self._family) if self.state.is_open else []
        for record in records:
            self._list_model(record.id, _model_in_words(record), in_use=record.active)
        self._list_model(
            None, ["Untrained", "As it came with the program"], in_use=not any(record.active for record in records)
        )
        self._enable_buttons()

    def retrain(self, quietly: bool = False) -> None:
        """In the background. When it is done `quietly`, no dialog interrupts the user."""
        state = self.state
        self.pause.stop()
        state.jobs.drop(TESTING)
        work = partial(retrain, state.project, None, state.page)
        failure = state.told if quietly else state.failed
        done = partial(self._take, quietly)
        state.jobs.start(TRAINING, work, done, title="Training", failed=failure.emit, after=PREPARING)

    def _prepare_lesson(self) -> None:
        """Of the page that the user has left. It takes a second, which Retrain would otherwise take for each page."""
        state = self.state
        edited, self._edited = self._edited, None
        if state.page and edited in state.pages:
            page = state.pages[edited]
            work = partial(Recipe.of(state.project, None, page).prepare, page)
            state.jobs.start(PREPARING, work, failed=ignore, supersede=False)

    def _take(self, quietly: bool, trained: Trained) -> None:
        state = self.state
        page = state.page

        def test(progress: Progress) -> tuple[Trial, Changes]:
            trial = try_out(trained, stretch(progress, 0, 0.5))
            return trial, changes_by(trained, page, stretch(progress, 0.5, 1))

        self.switched()
        self._trained = trained
        self.about.hide()
        self.result.begin(str(trained))
        self._column.setStretchFactor(self.result, 0)
        state.told.emit(str(trained))
        state.jobs.start(TESTING, test, self._tell_result, title="Testing", failed=state.told.emit, after=OPEN_PAGE)
        if trained.problems and not quietly:
            self.reported.emit("These pages were left out of the training.", trained.problems)

    def _tell_result(self, result: tuple[Trial, Changes]) -> None:
        trial, changes = result
        self.result.show_result(trial, changes)
        self._column.setStretchFactor(self.result, CROPS_SHARE if changes.changes else 0)
        self.fill()
        words = f"Retrained. {trial.headline}. {changes}"
        if changes.changes or trial.outcome is Outcome.WORSE:
            self.state.offered.emit(words, {"Show what changed": self.wanted.emit, "Go back": self._go_back})
        else:
            self.state.told.emit(words)

    def _forget_result(self) -> None:
        self.state.jobs.drop(TESTING)
        self._trained = None
        self.result.hide()
        self.about.show()

    def _go_back(self) -> None:
        if trained := self._trained:
            self._use(trained.recipe.family, trained.earlier_id)

    def _use_selected(self) -> None:
        self._use(self._family, self.history.currentItem().data(Role.UserRole))

    def _use(self, family: str, model_id: int | None) -> None:
        state = self.state
        state.jobs.drop(TRAINING)  # Either would take the chosen model's place a moment later.
        self.pause.stop()
        state.do(state.project.models.use, family, model_id)
        if state.saved:
            self.switched()
            which = "The untrained model" if model_id is None else "That model"
            state.told.emit(f"{which} is in use again. Your marks and corrections are as they were.")

    def switched(self) -> None:
        """Judge the page again, now that another model is in use."""
        self.state.reload()
        self.state.model_changed.emit()

    def _list_model(self, model_id: int | None, lines: list[str], in_use: bool) -> None:
        name, *rest = lines
        item = QListWidgetItem("\n".join([f"{name} · in use" if in_use else name, *rest]), self.history)
        item.setData(Role.UserRole, model_id)
        font = item.font()
        font.setBold(in_use)
        item.setFont(font)

    def _enable_buttons(self) -> None:
        chosen = self.history.currentItem()
        is_another_model = chosen is not None and not chosen.font().bold()
        self.retrain_button.setEnabled(not self.state.jobs.is_busy(TRAINING))
        self.use.setEnabled(is_another_model)

    def _follow_edit(self) -> None:
        state = self.state
        if state.is_open:
            step = state.project.last_step
            if step and step.pages and self.automatic.isChecked():
                self.pause.start()
            if step and state.page and state.page.id in step.pages:
                self._edited = state.page.id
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


def _model_in_words(record: ModelRecord) -> list[str]:
    """What an imported file says about its model may be anything, and an earlier release noted less."""
    about = record.about
    try:
        made = datetime.fromisoformat(about["created"]).astimezone().strftime("%d %b %Y, %H:%M")
        marks = f" with {counted(about['marks'], 'mark')}" if "marks" in about else ""
        lines = [made, f"From {counted(about['pages'], 'page')}{marks}"]
        trial = Trial(**about.get("trial", {}))
        if trial.outcome is not Outcome.UNTESTED:
            lines.append(trial.headline)
        if about.get("whole_f1") is not None:
            lines.append(f"Scored {about['whole_f1']:.2f} in Insights")
    except (KeyError, TypeError, ValueError):
        return ["An imported model"]
    return lines
