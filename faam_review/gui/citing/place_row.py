"""The line of a mark's form that tells where it is."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QToolButton, QWidget

from faam_review.core.citing.citation import Citation
from faam_review.core.citing.description import listed
from faam_review.core.marks import Mark
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import column, having, row, tip
from faam_review.gui.widgets.short_text import ShortText


def standing_of(citation: Citation) -> str:
    """How far its bar numbers can be trusted."""
    if not citation.bars:
        return ""
    if not citation.is_numbered:
        return "bar not counted"
    return "bar confirmed" if citation.is_confirmed else "bar not checked"


class PlaceRow(QWidget):
    copy_wanted = Signal()
    change_wanted = Signal()

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self._state = state
        self._shown: tuple[int, Mark] | None = None
        self.where = ShortText()
        self.details = ShortText()
        self.details.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.change = self._button("Change the place", self.change_wanted.emit)
        self.copy = self._button("Copy citation", self.copy_wanted.emit)
        self._paint_icons()
        lines = column(self.where, self.details)
        lines.setSpacing(0)
        layout = row(lines, self.change, self.copy)
        layout.setSpacing(0)
        layout.setStretchFactor(lines, 1)
        self.setLayout(layout)
        state.citing.changed.connect(self._show)

    def _button(self, name: str, clicked: Callable[[], None]) -> QToolButton:
        made = having(QToolButton(), autoRaise=True, accessibleName=name, toolTip=name)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the keys with the marks.
        made.clicked.connect(lambda: clicked())
        return made

    def _paint_icons(self) -> None:
        self.change.setIcon(theme.icon("pencil-outline"))
        self.copy.setIcon(theme.icon("content-copy"))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._paint_icons()

    def show_mark(self, shown: tuple[int, Mark] | None) -> None:
        """With the id of its page. None for several."""
        self._shown = shown
        self._show()

    def _show(self) -> None:
        where, details = "Several places", ""
        can_change = False
        if self._shown and self._shown[0] in self._state.pages:
            page_id, mark = self._shown
            page = self._state.citing.page(page_id)
            citation = page.cite(mark)
            where = citation.where
            details = listed(citation.staff, standing_of(citation), "your choice" if mark.given_place else "")
            details = details or ("in no system" if page.layout else "bars not found yet")
            can_change = bool(page.bars)
        self.where.setText(where)
        self.details.setText(details)
        self.setToolTip(tip(f"{where}\n{details}".strip()))
        self.change.setEnabled(can_change)
