"""The list of keys and mouse gestures, made from the menus' declarations."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QWidget

from faam_review.gui.actions.action import Menu
from faam_review.gui.canvas import navigation
from faam_review.gui.tools import pointer
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import holder, row, scrolling, text

MENU_COLUMNS = 3
"""Beside the one for the gestures."""
COLUMN_GAP = 24
"""Screen points."""
FRAME = QSize(50, 80)
"""Screen points. What the dialog's margins and its button add to the list."""

Section = tuple[str, Mapping[str, str]]
"""A heading, and the keys for each thing that can be done under it."""


def _in_columns(sections: Sequence[Section]) -> list[list[Section]]:
    """Each section goes under the shortest column so far."""
    columns: list[list[Section]] = [[] for _ in range(MENU_COLUMNS)]
    for section in sections:
        min(columns, key=lambda stacked: sum(len(keys) + 1 for _, keys in stacked)).append(section)
    return columns


def _grid(sections: Sequence[Section]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    grid.setHorizontalSpacing(10)
    for heading, keys in sections:
        if grid.count():
            grid.setRowMinimumHeight(grid.rowCount(), COLUMN_GAP // 2)
        grid.addWidget(text(heading, wrap=False, bold=True), grid.rowCount(), 0)
        for title, key in keys.items():
            line = grid.rowCount()
            grid.addWidget(text(title, wrap=False, quiet=True), line, 0)
            grid.addWidget(text(key, wrap=False), line, 1)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid


def _section_of(menu: Menu) -> Section:
    return menu.title.replace("&", ""), {action.title: action.shown_key for action in menu.actions() if action.key}


def show_shortcuts(parent: QWidget, menus: Sequence[Menu]) -> None:
    gestures = [("On the page", pointer.GESTURES), ("Getting about", navigation.GESTURES)]
    columns = row(_grid(gestures), *map(_grid, _in_columns([_section_of(menu) for menu in menus])))
    columns.setSpacing(COLUMN_GAP)
    sheet = holder(columns)
    dialog = Dialog(parent, "Keys and mouse")
    dialog.lay_out(None, scrolling(sheet))
    wanted = sheet.sizeHint() + FRAME
    dialog.resize(wanted.boundedTo(parent.window().size()))
    dialog.show()
