"""The toolbar, made from the actions that ask for a place on it."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget

from faam_review.gui.actions.action import Action, ToolbarGroup
from faam_review.gui.widgets.parts import holder, row

ICON_SIZE = QSize(20, 20)
ACCENT_WIDTH = 30
"""Characters, so that the buttons beside Finish do not move when its words change."""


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
        # In a widget of their own, since hiding an action would take it from its menu too.
        bar_buttons = holder(row(*map(self._button_for, items_of(ToolbarGroup.BARS))))
        self._for_bars = [self.addSeparator(), self.addWidget(bar_buttons)]
        self.show_bars(False)
        self.addWidget(tool_options)
        for item in items_of(ToolbarGroup.HISTORY):
            self._add_as_icon(item)
        self.addActions(items_of(ToolbarGroup.MODEL))
        self.addSeparator()
        for item in items_of(ToolbarGroup.PAGES):
            self._add_as_icon(item)
        for item in items_of(ToolbarGroup.FINISH):
            self._add_in_accent(item)
        for item in items_of(ToolbarGroup.PANELS):
            self._add_as_icon(item)

    def show_bars(self, shown: bool) -> None:
        for place in self._for_bars:
            place.setVisible(shown)

    def _button_for(self, item: QAction) -> QToolButton:
        button = QToolButton(toolButtonStyle=self.toolButtonStyle(), autoRaise=True)
        button.setIconSize(ICON_SIZE)
        item.setIconText("")  # Qt then shows the menu's caption, which may change.
        button.setDefaultAction(item)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return button

    def _add(self, item: QAction, style: Qt.ToolButtonStyle) -> QToolButton:
        self.addAction(item)
        button = self.widgetForAction(item)
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(style)
        return button

    def _add_as_icon(self, item: QAction) -> None:
        self._add(item, Qt.ToolButtonStyle.ToolButtonIconOnly)

    def _add_in_accent(self, item: QAction) -> None:
        button = self._add(item, Qt.ToolButtonStyle.ToolButtonTextOnly)
        button.setObjectName("accent")
        button.setMinimumWidth(ACCENT_WIDTH * self.fontMetrics().averageCharWidth())
        item.setIconText("")  # Qt then shows the menu's caption, with its detail.
