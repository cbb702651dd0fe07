"""The Cite menu: copy a citation, and say all that it is made of."""

from dataclasses import dataclass
from functools import partial

from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.systems import PageSystems
from faam_review.core.text import counted
from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.actions.article import ArticleActions
from faam_review.gui.citing.bar_tool import BarTool
from faam_review.gui.citing.copying import copy_citations
from faam_review.gui.citing.hands_dialog import HandsDialog
from faam_review.gui.citing.labels_dialog import LabelsDialog
from faam_review.gui.citing.place_dialog import PlaceDialog
from faam_review.gui.citing.volume_dialog import VolumeDialog
from faam_review.gui.state.layers import BARS, PREDICTED, TRUTH, Layer
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.pointer import is_typing
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.project.citing import edits
from faam_review.project.citing.colours import ColourGroup, colour_groups, coloured, measure_colours
from faam_review.project.citing.finding import systems_of
from faam_review.project.store.search import marks_by_id

WHILE_MENDING = {BARS: True, TRUTH: False, PREDICTED: False}
"""On a crowded page, the marks' boxes would bury the barlines."""


def _oddities(page: NumberedPage) -> str:
    """What the user may have overlooked."""
    bars = [bar for row in page.bars for bar in row]
    jumps = [f"The count jumps at bar {bar.number}." for bar in bars if bar.jumps]
    doubts = [f"Bar {bar.number} is short, but counts as a full bar." for bar in bars if bar.is_doubtful]
    return " ".join(jumps + doubts)


@dataclass
class CiteMenu(Menu):
    title = "&Cite"

    state: WindowState
    views: ViewStack
    pictures: Pictures

    def __post_init__(self) -> None:
        self._layers_before: dict[Layer, bool] = {}
        """Those that the bar tool has switched, and whether each was shown."""
        self.views.page.pointer.tool_changed.connect(self._restore_layers)
        on_page = self.views.page.mark_form.place
        on_page.copy_wanted.connect(self.copy)
        on_page.change_wanted.connect(self.change_place)
        self.views.gallery.form.place.copy_wanted.connect(self.copy)
        self.article = ArticleActions(self.state, self.views)

    def entries(self) -> list[Entry]:
        shows_page = self.views.shows_page
        display = self.views.page.display
        return [
            Action(
                "Copy citation",
                key="Ctrl+C",
                icon="content-copy",
                enabled=lambda: (shows_page() or self.views.current is ViewName.GALLERY) and not is_typing(),
                run=self.copy,
            ),
            self.article.figure,
            Action("Change the mark’s place…", enabled=self.has_bars, run=self.change_place),
            Action("Search transcriptions", key="Ctrl+Shift+F", enabled=self.views.shows_project, run=self.search),
            Separator(),
            Action(
                "Show the bars",
                key=BARS.key,
                checked=lambda: display.shown[BARS],
                enabled=shows_page,
                run=lambda: display.show(BARS, not display.shown[BARS]),
            ),
            Action(
                BarTool.title,
                key=BarTool.key,
                icon=BarTool.icon,
                help=BarTool.hint,
                toolbar=ToolbarGroup.BARS,
                checked=self.is_mending,
                enabled=shows_page,
                run=self.mend_bars,
            ),
            Action(
                "Confirm the bars",
                key="Shift+R",
                repeats=False,
                icon="check-decagram-outline",
                help="Says that you have checked this page’s numbers. Changes on earlier pages then leave them alone.",
                toolbar=ToolbarGroup.BARS,
                checked=self.are_bars_confirmed,
                retitled=lambda: "Bars confirmed" if self.are_bars_confirmed() else None,
                enabled=self.has_bars,
                run=self.confirm_bars,
            ),
            Action("Find the bars again", enabled=shows_page, run=self.find_bars_again),
            Separator(),
            Action("Describe the volume…", enabled=shows_page, run=partial(self._open, VolumeDialog)),
            Action("Label pages…", enabled=shows_page, run=partial(self._open, LabelsDialog)),
            Action("Hands by colour…", enabled=shows_page, run=self.assign_hands),
            Separator(),
            self.article.copies,
        ]

    @property
    def _page(self) -> NumberedPage | None:
        return self.views.page.canvas.bars.page if self.views.shows_page() else None

    def has_bars(self) -> bool:
        page = self._page
        return page is not None and bool(page.systems.systems)

    def are_bars_confirmed(self) -> bool:
        page = self._page
        return page is not None and page.is_confirmed

    def is_mending(self) -> bool:
        return isinstance(self.views.page.pointer.tool, BarTool)

    def copy(self) -> None:
        state = self.state
        if self.views.current is ViewName.GALLERY:
            self.views.gallery.form.keep_typed()
            copy_citations(state, marks_by_id(state.project, self.views.gallery.selected))
        elif state.review:
            self.views.page.mark_form.keep_typed()
            copy_citations(state, [(state.review.page.id, coloured(state.review, mark)) for mark in state.highlighted])

    def change_place(self) -> None:
        state = self.state
        self.views.page.mark_form.keep_typed()
        if state.review and len(state.highlighted) == 1:
            dialog = PlaceDialog(self.views, state, coloured(state.review, state.highlighted[0]))
            dialog.open()
            dialog.move_to_corner_of(self.views)
        else:
            state.told.emit("Select one mark to say where it belongs.")

    def search(self) -> None:
        self.views.go_to(ViewName.GALLERY)
        self.views.gallery.search.setFocus()
        self.views.gallery.search.selectAll()

    def mend_bars(self) -> None:
        page_view = self.views.page
        if self.is_mending():
            page_view.pointer.put_down()
            return
        self.state.hold([])
        page_view.pointer.choose(BarTool)
        display = page_view.display
        self._layers_before = {layer: not on for layer, on in WHILE_MENDING.items() if display.shown[layer] != on}
        for layer, shown in WHILE_MENDING.items():
            display.show(layer, shown)

    def _restore_layers(self) -> None:
        if not self.is_mending():
            for layer, shown in self._layers_before.items():
                self.views.page.display.show(layer, shown)
            self._layers_before = {}

    def confirm_bars(self) -> None:
        """Only what the user has been shown is confirmed: if the layer is hidden, this shows it."""
        state = self.state
        display = self.views.page.display
        page = self._page
        if not display.shown[BARS]:
            display.show(BARS, True)
            state.told.emit("Check these bars and their numbers, and then confirm them.")
        elif state.page and page:
            edit = edits.unconfirm_bars if page.is_confirmed else edits.confirm_bars
            state.do(edit, state.project, state.page, page.bars[0][0])
            if not page.is_confirmed and self.are_bars_confirmed():
                state.told.emit(f"The bars of this page are confirmed. {_oddities(page)}".strip())

    def find_bars_again(self) -> None:
        state = self.state
        if page := state.page:
            project = state.project
            self.views.page.display.show(BARS, True)
            take = partial(self._take_found, page)
            state.jobs.start("bars again", lambda _: systems_of(project, page), take, title="Finding the bars")

    def _take_found(self, page: Page, systems: PageSystems) -> None:
        state = self.state
        before = state.citing.page(page.id).layout or PageBars()
        if systems == before.systems:
            state.told.emit("The search found nothing new.")
        elif after := state.do(edits.start_afresh, state.project, page, systems):
            news = f"Found {counted(systems.bars, 'bar')}, where there were {before.systems.bars}."
            if lost := len(before.pinned) - len(after.pinned):
                news += f" {counted(lost, 'typed number')} no longer had a bar."
            state.told.emit(f"{news} Undo brings the earlier bars back.")

    def _open(self, kind: type[VolumeDialog | LabelsDialog]) -> None:
        """What is typed there is read off the page."""
        if self.state.page:
            dialog = kind(self.views, self.state, self.state.page)
            dialog.open()
            dialog.move_to_corner_of(self.views)

    def assign_hands(self) -> None:
        state = self.state
        if not state.page:
            return
        project = state.project
        volume = state.page.volume
        pages = [page for page in state.citing.pages_of(volume) if page.marks]

        def group(progress: Progress) -> tuple[list[ColourGroup], list[str]]:
            problems = measure_colours(project, pages, progress)
            return colour_groups(project, pages), problems

        state.jobs.start("hands", group, lambda found: self._offer_hands(volume, *found), title="Telling colours")

    def _offer_hands(self, volume: str, groups: list[ColourGroup], problems: list[str]) -> None:
        if groups:
            HandsDialog(self.views, self.state, self.pictures, volume, groups).open()
        if problems:
            self.state.told.emit(f"The marks of a page that cannot be read are left out. {problems[0]}")
        elif not groups:
            self.state.told.emit("This volume has no marks yet. Accept predictions on a page.")
