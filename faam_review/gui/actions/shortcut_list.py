"""The list of keys and mouse gestures, made from the menus' declarations."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QGridLayout, QWidget

from faam_review.gui.actions.action import Menu
from faam_review.gui.canvas import navigation
from faam_review.gui.tools import pointer
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import column, holder, scrolling, text

COLUMNS = 3
COLUMN_GAP = "    "
FRAME = QSize(50, 80)
"""Screen points. What the dialog's margins and its button add to the list."""


def _grid(lines: Sequence[tuple[str, str]]) -> QGridLayout:
    grid = QGridLayout()
    rows = math.ceil(len(lines) / COLUMNS)
    for index, (title, keys) in enumerate(lines):
        across, down = divmod(index, rows)
        grid.addWidget(text(title, wrap=False), down, 2 * across)
        grid.addWidget(text(keys + COLUMN_GAP, bold=True, wrap=False), down, 2 * across + 1)
    return grid


def show_shortcuts(parent: QWidget, menus: Sequence[Menu]) -> None:
    keys = [(action.title, action.shown_key) for menu in menus for action in menu.actions() if action.key]
    gestures = pointer.GESTURES | navigation.GESTURES
    sheet = holder(column(_grid([*keys, *gestures.items()]), None))
    dialog = Dialog(parent, "Keys and mouse")
    dialog.lay_out(None, scrolling(sheet))
    wanted = sheet.sizeHint() + FRAME
    dialog.resize(wanted.boundedTo(parent.window().size()))
    dialog.show()
