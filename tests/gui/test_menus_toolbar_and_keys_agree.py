"""An action is declared once, and shows wherever it belongs."""

from collections import Counter
from itertools import pairwise

from PySide6.QtWidgets import QApplication, QLabel

from faam_review.gui.actions import edit_menu
from faam_review.gui.tools import TOOLS
from faam_review.gui.tools.tool import Tool
from faam_review.gui.widgets import theme
from tests.support.driver import middle
from tests.support.pieces import loose_print


def listed_under_help(user):
    user.key("F1")
    words = [label.text().strip() for label in user.dialog.findChildren(QLabel)]
    user.answer("Close")
    return dict(pairwise(words))


def test_no_key_and_no_title_is_given_twice(user):
    items = user.window.menu_bar.items
    keys = Counter(key.toString() for item in items.values() for key in item.shortcuts())
    titles = Counter(action.title for action in items)
    assert [key for key, count in keys.items() if count > 1] == []
    assert [title for title, count in titles.items() if count > 1] == []


def test_help_lists_every_key_and_the_gestures(user):
    listed = listed_under_help(user)
    assert {action.title for action in user.window.menu_bar.items if action.key} <= set(listed)
    assert listed["Accept"] == "Enter"
    assert listed["See the bare scan"] == "Hold H"


def test_a_listed_tool_has_its_key_button_and_line_of_help(user, folder, monkeypatch):
    class Ruler(Tool):
        title = "Ruler"
        key = "U"
        icon = "ruler"
        hint = "Drag to measure."

        def release(self, review, gesture):
            self.state.told.emit(f"{gesture.end[0] - gesture.start[0]:.0f} pixels")

    monkeypatch.setattr(edit_menu, "TOOLS", (*TOOLS, Ruler))
    user.quit()
    user.start()
    user.open(folder)
    user.key("U")
    user.drag((100, 100), (300, 100))
    assert user.news == "200 pixels"
    assert user.menu_item("Ruler").isChecked()
    assert user.menu_item("Ruler") in user.window.toolbar.actions()
    assert listed_under_help(user)["Ruler"] == "U"


def test_an_action_is_enabled_only_where_it_can_act(user, folder):
    def enabled():
        titles = ("Open the demo", "Export…", "Next page", "Merge marks")
        return [title for title in titles if user.menu_item(title).isEnabled()]

    assert enabled() == ["Open the demo"]
    user.open(folder)
    assert enabled() == ["Open the demo", "Export…", "Next page"]
    user.drag((10, 10), (60, 60))
    assert enabled() == ["Open the demo", "Export…", "Next page", "Merge marks"]
    user.key("Ctrl+2")
    assert enabled() == ["Open the demo", "Export…"]
    user.key("Ctrl+W")
    assert enabled() == ["Open the demo"]


def test_undo_and_redo_name_their_step(fresh):
    undo = fresh.menu_item("Undo")
    redo = fresh.menu_item("Redo")
    fresh.click(*middle(loose_print(fresh.state.review)))
    assert undo.text() == "Undo: Make a mark"
    assert not redo.isEnabled()
    fresh.key("Ctrl+Z")
    assert fresh.news == "Undone: make a mark."
    assert redo.text() == "Redo: Make a mark"


def test_the_theme_and_the_layout_are_remembered(at_work, folder):
    at_work.menu("Dark")
    at_work.page_view.setSizes([900, 465])
    at_work.quit()
    QApplication.setPalette(QApplication.style().standardPalette())
    at_work.start()
    at_work.open(folder)
    assert theme.is_dark()
    assert at_work.page_view.sizes()[1] == 465
