"""Turn the table of commands into menus, a toolbar and the sheet of keys."""

from PySide6.QtCore import QObject, QSize
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QGridLayout,
    QMainWindow,
    QMenu,
)

from faam_review.gui.actions.table import Command, Needs
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.pointer import BINDINGS, is_typing
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import column, holder, scrolling, text, tip

ENTER = "To check: handwriting"


def _shown(keys: str) -> str:
    return QKeySequence(keys.split("; ")[0]).toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")


class Menus(QObject):
    def __init__(self, window: QMainWindow, state: WindowState, table: dict[str, list[Command | None]]) -> None:
        super().__init__(window)
        self.window, self.state, self.on_page = window, state, False
        self.commands = {command.title: command for entries in table.values() for command in entries if command}
        self.actions: dict[str, QAction] = {}
        menus: dict[str, QMenu] = {}
        for path, entries in table.items():
            parent, _, name = path.rpartition("/")
            menu = menus[path] = (menus[parent] if parent else window.menuBar()).addMenu(name)
            for command in entries:
                menu.addAction(self._action(command)) if command else menu.addSeparator()

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.title] = QAction(command.title, self, checkable=command.checked is not None)
        action.setIconText(command.title)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split("; ") if keys])
        key = f" ({_shown(command.keys)})" if command.keys else ""
        action.setToolTip(tip(f"{command.title}{key}\n{command.help}".strip()))
        action.setAutoRepeat(command.title != ENTER and command.keys not in ("X", "D", "Shift+D", "Shift+N"))
        action.triggered.connect(lambda: self._run(command))
        return action

    def _run(self, command: Command) -> None:
        command.run()
        self.refresh()

    def paint_icons(self) -> None:
        for title, command in self.commands.items():
            if command.icon:
                self.actions[title].setIcon(theme.icon(command.icon))

    def refresh(self) -> None:
        state = self.state
        has = {Needs.NOTHING: True, Needs.PROJECT: state.is_open, Needs.PAGE: self.on_page and bool(state.page)}
        has[Needs.SELECTION] = has[Needs.PAGE] and bool(state.selection)
        steps = {"Undo": False, "Redo": True}
        for title, command in self.commands.items():
            action, enabled = self.actions[title], has[command.needs]
            if title in steps:
                step = None
                if state.is_open:
                    step = state.project.redo_title() if steps[title] else state.project.undo_title()
                action.setText(f"{title}: {step}".replace("&", "&&") if step else title)
                enabled = step is not None
            elif title == ENTER:  # Enter belongs to a field that is being typed in.
                enabled = enabled and not is_typing()
            action.setEnabled(enabled)
            action.setChecked(bool(command.checked and command.checked()))

    def show_keys(self) -> None:
        lines = [(title, _shown(command.keys)) for title, command in self.commands.items() if command.keys]
        lines, grid = lines + list(BINDINGS.items()), QGridLayout()
        rows = -(-len(lines) // 3)
        for at, (title, keys) in enumerate(lines):
            grid.addWidget(text(title, wrap=False), at % rows, 2 * (at // rows))
            grid.addWidget(text(keys + "    ", bold=True, wrap=False), at % rows, 2 * (at // rows) + 1)
        dialog, sheet = Dialog(self.window, "Keys and mouse"), holder(column(grid, None))
        dialog.lay_out(None, scrolling(sheet))
        dialog.resize((sheet.sizeHint() + QSize(50, 80)).boundedTo(self.window.size()))
        dialog.show()
