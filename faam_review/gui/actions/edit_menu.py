"""The Edit menu: undo, the tools, and the edits to selected marks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QInputDialog

from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.dialogs.tighten import TightenDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools import TOOLS
from faam_review.gui.tools.options_bar import OptionsBar
from faam_review.gui.tools.tool import Tool
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.gui.widgets.message import message
from faam_review.project.review import mark_edits
from faam_review.project.review.mark_edits import Tightening


@dataclass
class EditMenu(Menu):
    title = "&Edit"

    state: WindowState
    views: ViewStack
    tool_options: OptionsBar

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
            Action("Smaller brush", key="[", enabled=shows_page, run=self.tool_options.narrow_brush),
            Action("Larger brush", key="]", enabled=shows_page, run=self.tool_options.widen_brush),
            Separator(),
            Action(
                "Delete marks",
                key="Del",
                other_keys=("Backspace",),
                icon="delete-outline",
                enabled=shows_project,
                run=self.delete,
            ),
            Action("Merge marks", key="M", icon="call-merge", enabled=self.has_selection, run=self.merge),
            Action("Split the mark", key="S", icon="call-split", enabled=self.has_selection, run=self.split),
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
            toolbar=ToolbarGroup.TOOLS,
            checked=lambda: type(pointer.tool) is tool,
            enabled=self.views.shows_page,
            run=partial(pointer.choose, tool),
        )

    def has_selection(self) -> bool:
        return self.views.shows_page() and bool(self.state.selection)

    def delete(self) -> None:
        state = self.state
        if self.views.current is ViewName.GALLERY:
            self.views.gallery.delete()
        elif self.views.current is ViewName.PAGE and state.selected:
            state.do(mark_edits.delete, state.project, [mark.id for mark in state.selected])

    def merge(self) -> None:
        state = self.state
        if not state.review:
            return
        if merged := state.do(mark_edits.merge, state.review, state.selected):
            state.select([merged])

    def split(self) -> None:
        marks = self.state.selected
        if len(marks) == 1:
            self.state.do(mark_edits.split, self.state.review, marks[0])
        else:
            self.state.told.emit("Select one mark to split.")

    def select_nothing(self) -> None:
        page_view = self.views.page
        page_view.pointer.cancel()
        page_view.to_check.list.clearSelection()
        self.state.select([])
        self.state.looked_at.emit(None)
        page_view.canvas.setFocus()

    def tighten(self) -> None:
        review = self.state.review
        if not review:
            return
        marks = self.state.selected or None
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
