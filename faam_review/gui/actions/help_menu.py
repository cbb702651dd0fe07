"""The Help menu."""

from collections.abc import Sequence
from dataclasses import dataclass

from faam_review.gui.actions.action import Action, Entry, Menu
from faam_review.gui.actions.shortcut_list import show_shortcuts
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewStack
from faam_review.gui.widgets.banner import Banner
from faam_review.gui.widgets.message import message
from faam_review.shipped import VERSION

PROGRAM_NAME = "FAAM Review"


@dataclass
class HelpMenu(Menu):
    title = "&Help"

    state: WindowState
    views: ViewStack
    banner: Banner
    other_menus: Sequence[Menu]

    def entries(self) -> list[Entry]:
        return [
            Action("Keys and mouse", key="F1", other_keys=("?",), icon="keyboard-outline", run=self.show_keys),
            Action("First steps", enabled=self.views.shows_page, run=self.show_first_steps),
            Action("About", run=self.show_about),
        ]

    def show_keys(self) -> None:
        show_shortcuts(self.views, [*self.other_menus, self])

    def show_first_steps(self) -> None:
        self.views.page.canvas.setFocus()
        self.banner.start_hints(again=True)

    def show_about(self) -> None:
        words = f"{PROGRAM_NAME} {VERSION}\nFind, review and curate musicians’ handwriting on printed scores."
        if self.state.is_open:
            words += f"\n\nThis project is saved in {self.state.project.folder}."
        message(self.views, words)
