"""The toolbar, made from the actions that ask for a place on it."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget

from faam_review.gui.actions.action import Action, ToolbarGroup

ICON_SIZE = QSize(20, 20)


class ToolBar(QToolBar):
    def __init__(self, items: Mapping[Action, QAction], tool_options: QWidget) -> None:
        super().__init__("Tools", movable=False)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(ICON_SIZE)
        self.toggleViewAction().setVisible(False)

        def items_of(group: ToolbarGroup) -> list[QAction]:
            return [item for action, item in items.items() if action.toolbar is group]

        self.addActions(items_of(ToolbarGroup.VIEWS))
        self.addSeparator()
        self.addActions(items_of(ToolbarGroup.TOOLS))
        self.addWidget(tool_options)
        for item in items_of(ToolbarGroup.HISTORY):
            self._add_as_icon(item)
        self.addActions(items_of(ToolbarGroup.MODEL))

    def _add_as_icon(self, item: QAction) -> None:
        self.addAction(item)
        button = self.widgetForAction(item)
        if isinstance(button, QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
