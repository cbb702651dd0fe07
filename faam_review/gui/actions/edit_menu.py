"""The Edit menu: undo, the tools, and the edits to selected marks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QAbstractItemView, QApplication, QInputDialog

from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.dialogs.tighten import TightenDialog
from faam_review.gui.state.selection import Grasp
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools import TOOLS
from faam_review.gui.tools.options_bar import OptionsBar
from faam_review.gui.tools.pointer import is_typing
from faam_review.gui.tools.tool import Tool
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.merging.conflicts import Choice
from faam_review.project.review import mark_edits
from faam_review.project.review.mark_edits import Tightening
from faam_review.project.review.page_review import Review
from faam_review.vision.picking.parting import at_gaps, by_colour


def _neighbour(review: Review, marks: Sequence[Mark], mark: Mark, by: int) -> Mark:
    """The one of `marks` that is read so many after `mark`, which need not be among them."""
    ordered = review.in_reading_order([mark, *(other for other in marks if other.id != mark.id)])
    at = next(at for at, other in enumerate(ordered) if other is mark)
    return ordered[(at + by) % len(ordered)]


@dataclass
class EditMenu(Menu):
    title = "&Edit"

    state: WindowState
    views: ViewStack
    tool_options: OptionsBar

    def __post_init__(self) -> None:
        on_a_mark = (self.accept, self.reject, self.ask_for_kind, self.split_at_gaps, self.split_by_colour)
        commands = {f"{one.title}\t{one.shown_key}": one.run for one in self.actions() if one.run in on_a_mark}
        self.views.page.pointer.mark_commands = commands

    def entries(self) -> list[Entry]:
        state = self.state
        shows_project = self.views.shows_project
        shows_page = self.views.shows_page
        return [
            Action(
                "Undo",
                key="Ctrl+Z",
                icon="undo",
                toolbar=ToolbarGroup.HISTORY,
                detail=state.undo_title,
                enabled=lambda: state.undo_title() is not None,
                run=state.undo,
            ),
            Action(
                "Redo",
                key="Ctrl+Shift+Z",
                other_keys=("Ctrl+Y",),
                icon="redo",
                toolbar=ToolbarGroup.HISTORY,
                detail=state.redo_title,
                enabled=lambda: state.redo_title() is not None,
                run=state.redo,
            ),
            Separator(),
            *map(self._tool_action, TOOLS),
            Separator(),
            Action("Next mark", key="Tab", enabled=self.may_take_tab, run=partial(self.step, 1)),
            Action("Previous mark", key="Shift+Tab", enabled=self.may_take_tab, run=partial(self.step, -1)),
            Action(
                "Accept",
                key="Return",
                other_keys=("Enter", "A"),
                repeats=False,
                icon="check",
                enabled=self.may_take_enter,
                run=self.accept,
            ),
            Action(
                "Reject",
                key="X",
                other_keys=("Del", "Backspace"),
                repeats=False,
                icon="close",
                enabled=shows_project,
                run=self.reject,
            ),
            Action("Give a kind", key="K", icon="tag-outline", enabled=shows_page, run=self.ask_for_kind),
            Separator(),
            self._resize_action("Larger", "]", ">", larger=True),
            self._resize_action("Smaller", "[", "<", larger=False),
            Action("Merge marks", key="M", icon="call-merge", enabled=self.may_merge, run=self.merge),
            Action("Split at the gaps", key="S", icon="call-split", enabled=shows_page, run=self.split_at_gaps),
            Action("Split by colour", key="Shift+S", enabled=shows_page, run=self.split_by_colour),
            Action("Select nothing", key="Esc", enabled=shows_page, run=self.select_nothing),
            Separator(),
            Action(
                "Tighten boxes…",
                key="T",
                icon="arrow-collapse-all",
                help="The selected ones, or the page's.",
                enabled=shows_page,
                run=self.tighten,
            ),
            Action("Tighten boxes on all pages…", enabled=shows_project, run=self.tighten_all_pages),
            Action("Kinds of mark…", enabled=shows_project, run=self.edit_kinds),
        ]

    def _tool_action(self, tool: type[Tool]) -> Action:
        pointer = self.views.page.pointer
        return Action(
            tool.title,
            key=tool.key,
            icon=tool.icon,
            help=tool.hint,
            toolbar=None if tool.is_rare else ToolbarGroup.TOOLS,
            checked=lambda: type(pointer.tool) is tool,
            enabled=self.views.shows_page,
            run=partial(pointer.choose, tool),
        )

    def _resize_action(self, title: str, key: str, other_key: str, larger: bool) -> Action:
        return Action(
            title,
            key=key,
            other_keys=(other_key,),  # Many keyboards hide the square brackets.
            help="What a click would take, the highlighted mark, or the brush.",
            enabled=self.views.shows_page,
            run=partial(self.views.page.pointer.resize, larger),
        )

    def may_merge(self) -> bool:
        return self.views.shows_page() and bool(self.state.selected or self.views.page.to_check.conflict_view.shown)

    def _is_at_a_conflict(self) -> bool:
        """Then Accept keeps the user's version, Reject the colleague's, and Merge both."""
        conflict_view = self.views.page.to_check.conflict_view
        return conflict_view.isVisible() and conflict_view.has_the_keys

    def may_take_enter(self) -> bool:
        """Enter belongs to a field that is being typed in."""
        return self.views.shows_page() and not is_typing()

    def may_take_tab(self) -> bool:
        """Among the panels' controls, Tab moves the focus as it does anywhere."""
        focus = QApplication.focusWidget()
        return self.views.shows_page() and (focus is None or isinstance(focus, Canvas | QAbstractItemView))

    def step(self, by: int) -> None:
        """Select the mark so many further on in reading order, going round at the ends."""
        review = self.state.review
        if not review:
            return
        marks = [*review.marks, *review.proposed]
        if not marks:
            self.state.told.emit("There is no mark on this page.")
        elif current := self.state.highlighted:
            self._go_to(_neighbour(review, marks, current[0], by))
        else:
            ordered = review.in_reading_order(marks)[::by]
            in_view = self.views.page.canvas.in_view.box
            self._go_to(next((mark for mark in ordered if mark.box.meets(in_view)), ordered[0]))

    def _go_to(self, mark: Mark) -> None:
        page_view = self.views.page
        page_view.pointer.rest()
        self.state.hold([mark], Grasp.STEPPED)
        page_view.canvas.bring_into_view(mark.box)
        page_view.canvas.setFocus()

    def _answer(self, answer: Callable[[], None]) -> None:
        """Who came to a mark by Tab is taken on to the next prediction."""
        state = self.state
        before = state.selection
        answer()
        was_stepped_to = before.is_firm and before.grasp is Grasp.STEPPED
        if was_stepped_to and state.saved and state.review and state.review.proposed:
            self._go_to(_neighbour(state.review, state.review.proposed, before.marks[0], 1))

    def accept(self) -> None:
        """A tool with work in hand, such as half a polygon, has the first claim on Enter."""
        page_view = self.views.page
        if page_view.pointer.finish():
            return
        if self._is_at_a_conflict():
            page_view.to_check.conflict_view.keep(Choice.MINE)
        elif page_view.to_check.current:
            page_view.to_check.answer(True)
        elif self.state.highlighted:
            self._answer(self.state.accept)
        else:
            page_view.to_check.step(1)

    def reject(self) -> None:
        if self.views.current is ViewName.GALLERY:
            self.views.gallery.delete()
        elif self._is_at_a_conflict():
            self.views.page.to_check.conflict_view.keep(Choice.THEIRS)
        elif self.views.page.to_check.current and self.views.shows_page():
            self.views.page.to_check.answer(False)
        elif self.views.shows_page():
            self._answer(self._reject_highlighted)

    def _reject_highlighted(self) -> None:
        """The pointer rests, or the ink that was just refused would at once be offered again."""
        if not self.state.selection.is_firm:
            self.state.hold(self.state.highlighted, Grasp.LOOSE)
        self.views.page.pointer.rest()
        self.state.reject()

    def ask_for_kind(self) -> None:
        if not self.state.highlighted:
            self.state.told.emit("Point at a mark first, or press Tab.")
            return
        if not self.state.selection.is_firm:
            self.state.hold(self.state.highlighted)
        page_view = self.views.page
        page_view.reveal(page_view.mark_form)
        page_view.mark_form.ask_for_kind()

    def merge(self) -> None:
        marks = self.state.highlighted
        if self._is_at_a_conflict():
            self.views.page.to_check.conflict_view.keep(Choice.BOTH)
        elif len(marks) > 1:
            self.state.make(mark_edits.merge, self.state.review, marks)
        else:
            self.state.told.emit("Drag from one mark to another to merge them, or select them with Shift held.")

    def _split(self, parts_of: Callable[[Pixels, Review], list[Pixels]], why_not: str) -> None:
        state = self.state
        marks = state.highlighted
        if not state.review or len(marks) != 1:
            state.told.emit("Point at one mark to split it.")
        elif len(parts := parts_of(state.review.written_pixels(marks[0]), state.review)) > 1:
            state.make(mark_edits.split, state.review, marks[0], parts)
        else:
            state.told.emit(f"{why_not} Press C, and draw a line through it.")

    def split_at_gaps(self) -> None:
        self._split(lambda pixels, _: at_gaps(pixels), "This mark has no gap.")

    def split_by_colour(self) -> None:
        self._split(lambda pixels, review: by_colour(pixels, review.analysis), "This mark is all of one colour.")

    def select_nothing(self) -> None:
        page_view = self.views.page
        page_view.pointer.escape()
        page_view.to_check.list.clearSelection()
        page_view.to_check.conflict_view.let_go()
        self.state.select([])
        self.state.looked_at.emit(None)
        page_view.canvas.setFocus()

    def tighten(self) -> None:
        review = self.state.review
        if not review:
            return
        marks = [mark for mark in self.state.selected if mark.is_rough] or None
        self.state.jobs.start("tighten", lambda _: mark_edits.tightenings(review, marks), self._offer_tightenings)

    def tighten_all_pages(self) -> None:
        work = partial(mark_edits.all_tightenings, self.state.project)
        self.state.jobs.start("tighten", work, lambda result: self._offer_tightenings(*result), title="Tightening")

    def _offer_tightenings(self, found: list[Tightening], problems: Sequence[str] = ()) -> None:
        if found:
            TightenDialog(self.views.page, self.state, found).open()
        else:
            self.state.told.emit("There is no rough box with handwriting in it to tighten.")
        if problems:
            message(self.views.page, "These pages were skipped.", details=problems, warning=True)

    def edit_kinds(self) -> None:
        settings = self.state.project.settings
        before = "\n".join(settings.kinds)
        typed, agreed = QInputDialog.getMultiLineText(self.views.page, "Kinds of mark", "One kind a line:", before)
        if not agreed:
            return
        lines = [line.strip() for line in typed.splitlines()]
        kinds = [line for line in dict.fromkeys(lines) if line]
        self.state.do(settings.set, "kinds", kinds, "Change the list of kinds")
