"""The gallery's side panel: find similar marks, and put them in order."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.message import message
from faam_review.gui.widgets.parts import button, choice, column, labelled, text
from faam_review.learning.symbols import transformer
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.project.review.arranging import Order, Wish
from faam_review.project.review.similarity import DESCRIBER

ORDERS = {
    "In reading order": Order.BY_PAGE,
    "Unnamed, grouped by shape": Order.IN_GROUPS,
    "Unnamed, by suggested kind": Order.BY_SUGGESTION,
}
LIGHT_TITLE = "The usual way"
TRANSFORMER_TITLE = "More closely (slow)"
OWN_MODEL_TITLE = "By my own model…"
STAYS = "Shapes are still compared as before."


class SimilarityPanel(QWidget):
    changed = Signal()
    """The user has another `wish`."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self._selected: list[int] = []
        self._like: list[int] = []

        self.similar = button(
            "Find similar", self._find_similar, "Rank all marks by their likeness to the selected ones."
        )
        self.order = choice("Order", list(ORDERS), self._choose_order)
        self.order.setPlaceholderText("The most similar first")
        describers = (LIGHT_TITLE, TRANSFORMER_TITLE, OWN_MODEL_TITLE)
        self.describer = choice("Compare shapes", describers, self._choose_describer)
        heading = text("Shapes", bold=True)
        self.setLayout(column(heading, self.similar, self.order, labelled("Compare", self.describer)))
        self.setContentsMargins(0, 0, 0, 14)

        state.opened.connect(self._start_afresh)
        state.edited.connect(self._show_describer)

    @property
    def wish(self) -> Wish:
        return Wish(self._describer_in_use, self._chosen_order, self._like)

    def select(self, ids: list[int]) -> None:
        """The marks that the button is for."""
        self._selected = ids
        self.similar.setEnabled(bool(ids))

    def _start_afresh(self) -> None:
        self._like = []
        self.order.setCurrentIndex(0)

    @property
    def _chosen_order(self) -> Order:
        return ORDERS.get(self.order.currentText(), Order.BY_PAGE)

    def _find_similar(self) -> None:
        self._like = self._selected
        self.order.setCurrentIndex(-1)  # The placeholder shows.
        self.changed.emit()

    def _choose_order(self) -> None:
        self._like = []
        self.changed.emit()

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
            message(self, f"That needs the extra “symbols” to be installed: see the README. {STAYS}")
        elif transformer.is_at_hand(transformer.USUAL):
            self._use_describer(transformer.USUAL)
        else:
            question = f"That needs the model {transformer.USUAL}, of about 90 MB. Download it from Hugging Face?"
            message(self, question, {"Download": self._download_transformer})

    def _download_transformer(self) -> None:
        self.state.jobs.start(
            "download",
            lambda progress: transformer.download(transformer.USUAL, progress),
            lambda _: self._use_describer(transformer.USUAL),
            title="Downloading",
            failed=lambda why: self.state.failed.emit(f"{why}\n\n{STAYS}"),
        )

    def _use_describer(self, name: str) -> None:
        self.state.do(self.state.project.settings.set, DESCRIBER, name, "Change how shapes are compared")
