"""Turn the table of commands into menus, a toolbar and the sheet of keys."""

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QMainWindow,
    QMenu,
    QSizePolicy,
    QSpinBox,
    QToolBar,
    QToolButton,
)

from faam_review.gui import theme
from faam_review.gui.desk import Desk
from faam_review.gui.dialogs import Dialog
from faam_review.gui.keys import Command, Needs
from faam_review.gui.pointer import BINDINGS, TOOLS, Pointer, is_typing
from faam_review.gui.rasters import LABEL_COLOURS
from faam_review.gui.tools import Brush, LabelTool, Lasso
from faam_review.gui.widgets import choice, column, having, holder, row, scrolling, text, tip

ENTER = "To check: handwriting"


def _shown(keys: str) -> str:
    return QKeySequence(keys.split("; ")[0]).toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")


class Menus(QObject):
    def __init__(self, window: QMainWindow, desk: Desk, table: dict[str, list[Command | None]]) -> None:
        super().__init__(window)
        self.window, self.desk, self.on_page = window, desk, False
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
        desk = self.desk
        has = {Needs.NOTHING: True, Needs.PROJECT: desk.is_open, Needs.PAGE: self.on_page and bool(desk.page)}
        has[Needs.SELECTION] = has[Needs.PAGE] and bool(desk.selection)
        steps = {"Undo": False, "Redo": True}
        for title, command in self.commands.items():
            action, enabled = self.actions[title], has[command.needs]
            if title in steps:
                step = desk.project.store.pending(steps[title]) if desk.is_open else None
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


class ToolBar(QToolBar):
    def __init__(self, pointer: Pointer) -> None:
        super().__init__("Tools", movable=False)
        self.pointer, options = pointer, pointer.options
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self.label = choice("Label as", (), self._take)
        self.label.setToolTip(tip("What a drag, the lasso and the brush label ink as."))
        for label, colour in LABEL_COLOURS.items():
            self.label.addItem(theme.icon("circle", colour), str(label).capitalize(), label)
        self.label.setSizeAdjustPolicy(self.label.SizeAdjustPolicy.AdjustToContents)
        self.width_box = having(QSpinBox(), minimum=2, maximum=120, value=options.size, toolTip="The brush’s width")
        self.width_box.setAccessibleName("Brush width")
        self.off_ink = having(QCheckBox("Off ink too"), toolTip=tip("Paint strokes that the threshold lost."))
        self.width_box.valueChanged.connect(self._take)
        self.off_ink.toggled.connect(self._take)
        pointer.tool_changed.connect(self._offer)

    def fill(self, actions: dict[str, QAction]) -> None:
        self.addActions([actions[title] for title in ("Page", "Gallery", "Insights")])
        self.addSeparator()
        self.addActions([actions[tool.title] for tool in TOOLS])
        self.options = holder(row(self.label, self.width_box, self.off_ink, None, margin=2))
        self.options.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(self.options)
        self.addActions([actions[title] for title in ("Undo", "Redo", "Retrain")])
        for title in ("Undo", "Redo"):
            if isinstance(part := self.widgetForAction(actions[title]), QToolButton):
                part.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self._offer()

    def _offer(self) -> None:
        tool = self.pointer.tool
        self.label.setVisible(type(tool) in (LabelTool, Lasso, Brush))
        self.width_box.setVisible(isinstance(tool, Brush))
        self.off_ink.setVisible(type(tool) is Brush)

    def _take(self) -> None:
        options = self.pointer.options
        options.label = list(LABEL_COLOURS)[self.label.currentIndex()]
        options.size, options.off_ink = self.width_box.value(), self.off_ink.isChecked()
        self.pointer.canvas.viewport().update()

    def resize_brush(self, way: int) -> None:
        self.width_box.setValue(self.width_box.value() + way * max(self.width_box.value() // 5, 1))
