"""The gallery's side panel for shapes: find similar marks, group them, and suggest their kinds."""

from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFileDialog, QWidget

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.parts import button, choice, column, having, message, text, tip
from faam_review.learning.symbols import transformer
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.project.review.mark_edits import name_kinds
from faam_review.project.review.similarity import DESCRIBER, Shapes, shapes
from faam_review.project.store.project import Project
from faam_review.project.store.search import kinds_by_mark

ORDERS = ("Page by page", "Unnamed, grouped by shape", "Unnamed, by suggested kind")
DESCRIBERS = ("Light descriptor", "Vision transformer", "A model that I trained…")
Arranged = tuple[list[int], dict[int, str]]
"""Marks in the order to show them, and captions for those that have no kind."""


class SimilarityPanel(QWidget):
    changed = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.selected: list[int] = []
        self.like: list[int] = []
        self.suggested: dict[int, tuple[str, float]] = {}
        self.found: Shapes | None = None
        self.similar = button("Find similar", self._find, "Rank all marks by their likeness to the selected ones.")
        self.order = choice("Order", ORDERS, self._reorder)
        self.order.setPlaceholderText("The most similar first")
        advice = "Learnt from the marks that you have named. A suggestion has a question mark until you confirm it."
        self.suggest = having(QCheckBox("Suggest kinds"), toolTip=tip(advice))
        self.suggest.clicked.connect(self.changed)
        self.confirm = button("Confirm the suggestions", self._confirm, "Of the selected marks.")
        self.describer = choice("Shapes are compared by", DESCRIBERS, self._choose)
        self.setLayout(
            column(text("Shapes", bold=True), self.similar, self.order, self.suggest, self.confirm, self.describer)
        )
        self.setContentsMargins(0, 0, 0, 14)
        state.opened.connect(self._start_afresh)
        state.edited.connect(self._show_describer)

    def _start_afresh(self) -> None:
        self.like, self.suggested, self.found = [], {}, None
        self.order.setCurrentIndex(0)
        self.suggest.setChecked(False)

    @property
    def name(self) -> str:
        return str(self.state.project.settings.get(DESCRIBER, LIGHT)) if self.state.is_open else LIGHT

    def _show_describer(self) -> None:
        self.describer.setCurrentIndex({LIGHT: 0, transformer.USUAL: 1}.get(self.name, 2))

    def select(self, ids: list[int]) -> None:
        self.selected = ids
        self.similar.setEnabled(bool(ids))
        self.confirm.setEnabled(any(mark_id in self.suggested for mark_id in ids))

    def _find(self) -> None:
        self.like = self.selected
        self.order.setCurrentIndex(-1)
        self.changed.emit()

    def _reorder(self) -> None:
        self.like = []
        self.suggest.setChecked(self.suggest.isChecked() or self.order.currentIndex() == 2)
        self.changed.emit()

    def _confirm(self) -> None:
        self.state.do(
            name_kinds, self.state.project, {i: self.suggested[i][0] for i in self.selected if i in self.suggested}
        )

    def _use(self, name: str) -> None:
        self.state.do(self.state.project.settings.set, DESCRIBER, name, "Change how shapes are compared")

    def _choose(self) -> None:
        chosen, state = self.describer.currentIndex(), self.state
        self._show_describer()

        def fetch() -> None:
            state.jobs.start(
                "download",
                lambda p: transformer.download(transformer.USUAL, p),
                lambda _: self._use(transformer.USUAL),
                title="Downloading",
                failed=lambda why: state.failed.emit(f"{why}\n\nThe light descriptor stays in use."),
            )

        if chosen == 0:
            self._use(LIGHT)
        elif chosen == 2:
            if folder := QFileDialog.getExistingDirectory(
                self, "Choose the folder that “faam-review symbols --out” wrote"
            ):
                self._use(folder)
        elif not transformer.is_installed():
            message(
                self, "The transformer needs the extra “symbols”: see the README. The light descriptor stays in use."
            )
        elif transformer.is_at_hand(transformer.USUAL):
            self._use(transformer.USUAL)
        else:
            message(self, f"Download {transformer.USUAL} from Hugging Face? It is about 90 MB.", {"Download": fetch})

    @property
    def is_wanted(self) -> bool:
        return bool(self.like or self.order.currentIndex() or self.suggest.isChecked())

    def arrangement(self) -> "Arrangement":
        order, suggest = self.order.currentIndex(), self.suggest.isChecked()
        return Arrangement(self.state.project, self.name, self.like, order, suggest, self.found)


@dataclass
class Arrangement:
    """What the panel asks for, taken down on the window's thread and worked out on another."""

    project: Project
    name: str
    like: list[int]
    order: int
    suggest: bool
    found: Shapes | None
    suggested: dict[int, tuple[str, float]] = field(default_factory=dict)
    notice: str = ""

    def _shapes(self, progress: Progress) -> Shapes:
        try:
            # A project from elsewhere must not start a download by itself.
            if self.name != LIGHT and not (
                Path(self.name).is_dir() or (transformer.is_installed() and transformer.is_at_hand(self.name))
            ):
                raise ReviewError(f"{self.name} is not on this computer.")
            return shapes(self.project, self.name, progress, self.found)
        except (ReviewError, ValueError) as error:
            self.notice = f"{error} The light descriptor is used instead."
            return shapes(self.project, LIGHT, progress, self.found)

    def apply(self, ids: list[int], progress: Progress) -> Arranged:
        if not (self.like or self.order or self.suggest):
            return ids, {}
        found = self.found = self._shapes(progress)
        suggested = found.suggestions(self.project) if self.suggest or self.order == 2 else {}
        if self.suggest:
            self.suggested = suggested
            self.notice = self.notice or ("" if suggested else "Give a few marks a kind, and the rest get suggestions.")
        captions = {mark_id: f"{kind}? {share:.0%}" for mark_id, (kind, share) in self.suggested.items()}
        if self.like:
            return found.similar(self.like, ids), captions
        if self.order == 1:
            named = set(kinds_by_mark(self.project))
            groups = found.grouped([mark_id for mark_id in ids if mark_id not in named])
            return list(groups), {mark_id: f"group {group}" for mark_id, group in groups.items()} | captions
        if self.order == 2:
            return sorted(
                (i for i in ids if i in suggested), key=lambda i: (suggested[i][0], -suggested[i][1])
            ), captions
        return ids, captions
