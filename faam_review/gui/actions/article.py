"""The Cite menu's actions for writing about the marks: a figure, and the comparison of two copies."""

from collections import defaultdict
from dataclasses import dataclass, field

from faam_review.core.marks import Mark
from faam_review.gui.actions.action import Action
from faam_review.gui.dialogs.copies.dialog import Bookmark, CopiesDialog
from faam_review.gui.dialogs.figure import FigureDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.store.search import marks_by_id

MOST_MARKS = 500
"""In one figure. Each costs a query, and the gallery can select all of a project's."""


@dataclass
class ArticleActions:
    state: WindowState
    views: ViewStack
    bookmark: Bookmark = field(default_factory=Bookmark)

    def __post_init__(self) -> None:
        self.figure = Action(
            "Make a figure…",
            key="Ctrl+Shift+C",
            icon="image-text",
            help="The selected marks in their bars, with a caption, to copy or to save.",
            enabled=self.views.shows_project,
            run=self.make_figure,
        )
        self.copies = Action(
            "Compare copies…", icon="compare", enabled=self.views.shows_project, run=self.compare_copies
        )
        pointer = self.views.page.pointer
        right_click = {f"{self.figure.title}\t{self.figure.shown_key}": self.make_figure}
        pointer.mark_commands = {**pointer.mark_commands, **right_click}

    def _chosen(self) -> dict[int, list[Mark]]:
        """By the id of their page."""
        chosen = defaultdict(list)
        if self.views.current is ViewName.GALLERY:
            self.views.gallery.form.keep_typed()
            for page_id, mark in marks_by_id(self.state.project, self.views.gallery.selected[: MOST_MARKS + 1]):
                chosen[page_id].append(mark)
        elif self.views.shows_page() and self.state.page and self.state.highlighted:
            self.views.page.mark_form.keep_typed()
            chosen[self.state.page.id] = self.state.highlighted
        return chosen

    def make_figure(self) -> None:
        chosen = self._chosen()
        if not chosen:
            self.state.told.emit("First select the marks for the figure, on a page or in the gallery.")
        elif sum(map(len, chosen.values())) > MOST_MARKS:
            message(self.views, f"A figure takes at most {MOST_MARKS} marks. Choose fewer, or export a catalogue.")
        else:
            FigureDialog(self.views, self.state, chosen).open()

    def compare_copies(self) -> None:
        if len({page.volume for page in self.state.pages.values()}) < 2:
            words = "Comparing needs two copies, each in a folder or a PDF of its own. Choose File > Add scans."
            message(self.views, words)
            return
        dialog = CopiesDialog(self.views, self.state, self.bookmark)
        dialog.jumped.connect(lambda: self.views.go_to(ViewName.PAGE))
        dialog.open()
