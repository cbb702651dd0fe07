"""The gallery's side panel: find similar marks, group them, and suggest their kinds."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFileDialog, QWidget

from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.message import message
from faam_review.gui.widgets.parts import button, choice, column, having, text, tip
from faam_review.learning.symbols import transformer
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.project.review.arranging import Arrangement, Order, Suggestions, Wish
from faam_review.project.review.mark_edits import name_kinds
from faam_review.project.review.similarity import DESCRIBER, Shapes

ORDERS = {
    "Page by page": Order.BY_PAGE,
    "Unnamed, grouped by shape": Order.IN_GROUPS,
    "Unnamed, by suggested kind": Order.BY_SUGGESTION,
}
LIGHT_TITLE = "Light descriptor"
TRANSFORMER_TITLE = "Vision transformer"
OWN_MODEL_TITLE = "A model that I trained…"
ABOUT_SUGGESTIONS = "Learnt from the marks that you have named. A suggestion has a question mark until you confirm it."


class SimilarityPanel(QWidget):
    changed = Signal()
    """The user has another `wish`."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.suggested: Suggestions = {}
        self.found: Shapes | None = None
        """The last comparison of the marks, for the next to build on."""
        self._selected: list[int] = []
        self._like: list[int] = []

        self.similar = button(
            "Find similar", self._find_similar, "Rank all marks by their likeness to the selected ones."
        )
        self.order = choice("Order", list(ORDERS), self._choose_order)
        self.order.setPlaceholderText("The most similar first")
        self.suggest = having(QCheckBox("Suggest kinds"), toolTip=tip(ABOUT_SUGGESTIONS))
        self.confirm = button("Confirm the suggestions", self._confirm, "Of the selected marks.")
        describers = (LIGHT_TITLE, TRANSFORMER_TITLE, OWN_MODEL_TITLE)
        self.describer = choice("Shapes are compared by", describers, self._choose_describer)
        heading = text("Shapes", bold=True)
        self.setLayout(column(heading, self.similar, self.order, self.suggest, self.confirm, self.describer))
        self.setContentsMargins(0, 0, 0, 14)

        self.suggest.clicked.connect(self.changed)
        state.opened.connect(self._start_afresh)
        state.edited.connect(self._show_describer)

    @property
    def wish(self) -> Wish:
        return Wish(self._describer_in_use, self._chosen_order, self._like, self.suggest.isChecked())

    def take(self, arrangement: Arrangement) -> None:
        """What came of the last `wish`."""
        self.suggested = arrangement.suggested
        self.found = arrangement.compared

    def select(self, ids: list[int]) -> None:
        """The marks that the buttons are for."""
        self._selected = ids
        self.similar.setEnabled(bool(ids))
        self.confirm.setEnabled(any(mark_id in self.suggested for mark_id in ids))

    def _start_afresh(self) -> None:
        self._like = []
        self.suggested = {}
        self.found = None
        self.order.setCurrentIndex(0)
        self.suggest.setChecked(False)

    @property
    def _chosen_order(self) -> Order:
        return ORDERS.get(self.order.currentText(), Order.BY_PAGE)

    def _find_similar(self) -> None:
        self._like = self._selected
        self.order.setCurrentIndex(-1)  # The placeholder shows.
        self.changed.emit()

    def _choose_order(self) -> None:
        self._like = []
        if self._chosen_order is Order.BY_SUGGESTION:
            self.suggest.setChecked(True)
        self.changed.emit()

    def _confirm(self) -> None:
        kinds = {}
        for mark_id in self._selected:
            if mark_id in self.suggested:
                kinds[mark_id], _ = self.suggested[mark_id]
        self.state.do(name_kinds, self.state.project, kinds)

    @property
    def _describer_in_use(self) -> str:
        if not self.state.is_open:
            return LIGHT
        return str(self.state.project.settings.get(DESCRIBER, LIGHT))

    def _show_describer(self) -> None:
        titles = {LIGHT: LIGHT_TITLE, transformer.USUAL: TRANSFORMER_TITLE}
        self.describer.setCurrentText(titles.get(self._describer_in_use, OWN_MODEL_TITLE))

    def _choose_describer(self) -> None:
        chosen = self.describer.currentText()
        self._show_describer()  # The choice shows once it is stored, and it may yet fail or be cancelled.
        if chosen == LIGHT_TITLE:
            self._use_describer(LIGHT)
        elif chosen == TRANSFORMER_TITLE:
            self._choose_transformer()
        else:
            self._choose_own_model()

    def _choose_own_model(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, "Choose the folder that “faam-review symbols --out” wrote")
        if folder:
            self._use_describer(folder)

    def _choose_transformer(self) -> None:
        if not transformer.is_installed():
            advice = "The transformer needs the extra “symbols”: see the README. The light descriptor stays in use."
            message(self, advice)
        elif transformer.is_at_hand(transformer.USUAL):
            self._use_describer(transformer.USUAL)
        else:
            question = f"Download {transformer.USUAL} from Hugging Face? It is about 90 MB."
            message(self, question, {"Download": self._download_transformer})

    def _download_transformer(self) -> None:
        self.state.jobs.start(
            "download",
            lambda progress: transformer.download(transformer.USUAL, progress),
            lambda _: self._use_describer(transformer.USUAL),
            title="Downloading",
            failed=lambda why: self.state.failed.emit(f"{why}\n\nThe light descriptor stays in use."),
        )

    def _use_describer(self, name: str) -> None:
        self.state.do(self.state.project.settings.set, DESCRIBER, name, "Change how shapes are compared")
