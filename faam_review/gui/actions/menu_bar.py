"""The menu bar, made from the menus' declarations."""

from collections.abc import Sequence

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from faam_review.gui.actions.action import Action, Menu
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import tip


def _tooltip(action: Action) -> str:
    heading = f"{action.title} ({action.shown_key})" if action.key else action.title
    return tip(f"{heading}\n{action.help}".strip())


def _caption(action: Action) -> str:
    title = action.retitled() or action.title
    detail = action.detail()
    if not detail:
        return title
    # A single ampersand would underline the next letter.
    return f"{title}: {detail}".replace("&", "&&")


class MenuBar(QMenuBar):
    def __init__(self, menus: Sequence[Menu]) -> None:
        super().__init__()
        self.items: dict[Action, QAction] = {}
        """Each declaration with its Qt action, in the order of the menus. The toolbar shows some of the same."""
        for menu in menus:
            self._fill(self.addMenu(menu.title), menu)
        self.paint_icons()

    def _fill(self, shown: QMenu, menu: Menu) -> None:
        for entry in menu.entries():
            if isinstance(entry, Action):
                self.items[entry] = self._make_item(entry)
                shown.addAction(self.items[entry])
            elif isinstance(entry, Menu):
                self._fill(shown.addMenu(entry.title), entry)
            else:
                shown.addSeparator()

    def _make_item(self, action: Action) -> QAction:
        item = QAction(action.title, self)
        item.setIconText(action.title)
        item.setToolTip(_tooltip(action))
        item.setCheckable(action.checked is not None)
        item.setShortcuts([QKeySequence(key) for key in (action.key, *action.other_keys) if key])
        item.setAutoRepeat(action.repeats)
        item.triggered.connect(lambda: self._run(action))
        return item

    def _run(self, action: Action) -> None:
        action.run()
        self.refresh()

    def refresh(self) -> None:
        """Ask each action afresh whether it is enabled and checked, and what it would act on."""
        for action, item in self.items.items():
            item.setText(_caption(action))
            item.setEnabled(action.enabled())
            if action.checked:
                item.setChecked(action.checked())

    def paint_icons(self) -> None:
        """In the colour of the present theme."""
        for action, item in self.items.items():
            if action.icon:
                item.setIcon(theme.icon(action.icon))
