"""What the last retraining did: whether it helped, crops of the predictions that changed, and the way back."""

from pathlib import PurePath

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, column, having, text
from faam_review.project.jobs.changes import Change, Changes, How
from faam_review.project.jobs.trial import Trial
from faam_review.project.review.page_review import proposal

CROP_WIDTH = 78
"""Points. Three crops fit side by side."""
FEWEST_ROWS = 1.6
"""Of crops. Part of a row shows that more follow."""
MEANINGS = {
    How.GAINED: "Only the new model takes this for handwriting.",
    How.LOST: "Only the earlier model took this for handwriting.",
    How.REGROUPED: "The earlier model grouped this ink otherwise.",
}


class RetrainingResult(QWidget):
    """Choosing a crop shows it on its page, selected, so that the usual keys accept or reject it."""

    way_back_wanted = Signal()

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self._awaited: Change | None = None
        """To be selected once its page is judged."""

        self.headline = text(bold=True)
        self.evidence = text(quiet=True)
        self.summary = text()
        self.model = CropModel[Change](
            picture=lambda change: pictures.lit(change.page.id, change.prediction.pixels.box, change.prediction.pixels),
            caption=lambda change: f"{change.how.capitalize()}\n{PurePath(change.page.name).stem}",
            tooltip=lambda change: f"{MEANINGS[change.how]}\n{change.page.name}",
        )
        self.crops = CropList("Changed predictions", self.model, CROP_WIDTH, caption_lines=2)
        self.crops.setMinimumHeight(round(FEWEST_ROWS * self.crops.gridSize().height()))
        way_back = button("Go back to the earlier model", self.way_back_wanted.emit, "Your corrections stay.")
        having(way_back, focusPolicy=Qt.FocusPolicy.TabFocus)
        self.setLayout(column(self.headline, self.evidence, self.summary, self.crops, way_back))
        self.hide()

        self.crops.selectionModel().selectionChanged.connect(self._show_on_page)
        self.crops.clicked.connect(self._show_on_page)
        pictures.arrived.connect(self.crops.redraw)
        state.review_changed.connect(self._select_awaited, Qt.ConnectionType.QueuedConnection)

    def begin(self, learnt: str) -> None:
        """For a new model, of which nothing else is known yet."""
        self._awaited = None
        self.headline.setText(learnt)
        self.evidence.hide()
        self.summary.hide()
        self.model.show_entries([])
        self.crops.hide()
        self.show()

    def show_result(self, trial: Trial, changes: Changes) -> None:
        self.headline.setText(trial.headline)
        self.evidence.setText(trial.evidence)
        self.summary.setText(str(changes))
        self.evidence.show()
        self.summary.show()
        self.model.show_entries(sorted(changes.changes, key=lambda change: list(How).index(change.how)))
        self.crops.setVisible(bool(changes.changes))

    def _show_on_page(self) -> None:
        if change := next(iter(self.crops.selected), None):
            self._awaited = change
            self.state.show(change.page.id, change.prediction.pixels.box)
            self._select_awaited()

    def _select_awaited(self) -> None:
        """Unless the user has decided on that ink since."""
        review = self.state.review
        change = self._awaited
        if change is None or review is None:
            return
        self._awaited = None
        if review.page.id == change.page.id and not review.decided & change.prediction.pixels:
            self.state.hold([proposal(change.prediction)])
