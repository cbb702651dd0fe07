"""Every command of the window, with its menu, key and icon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

from faam_review.core.pages import Status
from faam_review.gui.state import layers
from faam_review.gui.state.layers import View
from faam_review.gui.tools.pointer import TOOLS
from faam_review.gui.tools.tool import Tool
from faam_review.gui.widgets import theme

if TYPE_CHECKING:
    from faam_review.gui.window import Window


class Needs(Enum):
    NOTHING = auto()
    PROJECT = auto()
    PAGE = auto()
    """The page view, with a page in it."""
    SELECTION = auto()


@dataclass(frozen=True)
class Command:
    title: str
    run: Callable[[], object]
    keys: str = ""
    """Alternatives are parted by "; "."""
    needs: Needs = Needs.PAGE
    icon: str = ""
    help: str = ""
    checked: Callable[[], bool] | None = None


def commands(window: Window) -> dict[str, list[Command | None]]:
    """By menu. None is a separator, and a "/" in a menu's name makes a submenu."""
    state, page_view, files, page = window.state, window.page_view, window.files, window.page_actions
    canvas, pointer, display, strip, pages = (
        page_view.canvas,
        page_view.pointer,
        page_view.display,
        page_view.to_check,
        page_view.pages,
    )
    always, project = Needs.NOTHING, Needs.PROJECT

    def tool(kind: type[Tool]) -> Command:
        return Command(
            kind.title,
            partial(pointer.choose, kind),
            kind.key,
            Needs.PAGE,
            kind.icon,
            kind.hint,
            lambda: type(pointer.tool) is kind,
        )

    def layer(one: layers.Layer) -> Command:
        return Command(
            one.title, lambda: display.show(one, not display.shown[one]), one.key, checked=lambda: display.shown[one]
        )

    def view(one: View, key: str) -> Command:
        return Command(
            one,
            lambda: display.set_view(View.SCAN if display.view is one else one),
            key,
            checked=lambda: display.view is one,
        )

    def room(title: str, key: str, icon: str) -> Command:
        return Command(title, partial(window.enter, title), key, project, icon, checked=lambda: window.room == title)

    def look(name: str) -> Command:
        return Command(name, partial(window.set_theme, name), needs=always, checked=lambda: window.theme == name)

    def status(one: Status, key: str = "") -> Command:
        return Command(
            f"Mark as {one}",
            partial(page.set_status, one),
            key,
            checked=lambda: bool(state.page and state.page.status is one),
        )

    return {
        "&File": [
            Command("Open a folder or project…", files.choose, "Ctrl+O", always, "folder-open-outline"),
            Command("Open the demo", files.demo, "", always),
            Command("Close the project", files.close, "Ctrl+W", project),
            None,
            Command("Add scans…", files.add_scans, "", project, "image-plus"),
            Command("Import ground truth…", files.import_truth, "Ctrl+I", project, "import"),
            Command("Handwriting categories…", files.choose_categories, "", project),
            Command("Export…", files.export, "Ctrl+E", project, "export"),
            None,
            Command("Find moved scans…", files.relink, "", project),
            Command("Restore a backup…", files.restore, "", project, "backup-restore"),
            None,
            Command("Quit", window.close, "Ctrl+Q", always),
        ],
        "&Edit": [
            Command("Undo", partial(state.travel, False), "Ctrl+Z", project, "undo"),
            Command("Redo", partial(state.travel, True), "Ctrl+Shift+Z; Ctrl+Y", project, "redo"),
            None,
            *map(tool, TOOLS),
            Command("Smaller brush", partial(window.toolbar.resize_brush, -1), "["),
            Command("Larger brush", partial(window.toolbar.resize_brush, 1), "]"),
            None,
            Command("Delete marks", window.delete, "Del; Backspace", project, "delete-outline"),
            Command("Merge marks", page.merge, "M", Needs.SELECTION, "call-merge"),
            Command("Split the mark", page.split, "S", Needs.SELECTION, "call-split"),
            Command("Select nothing", page.escape, "Esc"),
            None,
            Command(
                "Tighten boxes…", page.tighten, "T", icon="arrow-collapse-all", help="The selected ones, or the page's."
            ),
            Command("Tighten boxes on all pages…", page.tighten_project, "", project),
            Command("Kinds of mark…", page.edit_kinds, "", project),
        ],
        "&View": [
            room("Page", "Ctrl+1", "file-music-outline"),
            room("Gallery", "Ctrl+2", "view-grid-outline"),
            room("Insights", "Ctrl+3", "chart-line"),
            None,
            *map(layer, layers.LAYERS),
            None,
            view(View.HANDWRITING, "7"),
            view(View.PRINT, "8"),
            None,
            Command("Zoom in", partial(canvas.zoom, 1.4), "+; =; Ctrl++", icon="magnify-plus-outline"),
            Command("Zoom out", partial(canvas.zoom, 1 / 1.4), "-; Ctrl+-", icon="magnify-minus-outline"),
            Command("Fit the page", canvas.fit, "F", icon="fit-to-screen-outline"),
            Command("Actual size", canvas.actual_size, "0"),
            None,
        ],
        "&View/Theme": list(map(look, theme.THEMES)),
        "&Page": [
            Command("Next page", partial(pages.step, 1), "PgDown", icon="chevron-down"),
            Command("Previous page", partial(pages.step, -1), "PgUp", icon="chevron-up"),
            Command("Next unfinished page", pages.next_unfinished, "N"),
            Command("Search pages", pages.search.setFocus, "Ctrl+F"),
            None,
            Command("To check: handwriting", page.enter, "Return; Enter", icon="check"),
            Command("To check: not handwriting", partial(strip.answer, False), "X", icon="close"),
            Command("To check: next", partial(strip.step, 1), "."),
            Command("To check: previous", partial(strip.step, -1), ","),
            None,
            Command("Accept the prediction under the pointer", page.accept_one, "A"),
            Command("Accept all predictions", page.accept_all, "Shift+A", icon="check-all"),
            Command("Accept all, finish and go on", page.accept_and_go_on, "Shift+D"),
            None,
            status(Status.DONE, "D"),
            status(Status.CLEAN, "Shift+N"),
            status(Status.IN_PROGRESS),
            status(Status.NEW),
            None,
            Command("Angle, negative and paper…", page.show_placement, icon="crop-rotate"),
        ],
        "&Model": [
            Command(
                "Retrain", page_view.model.retrain, "Ctrl+R", project, "school-outline", "Learn from your corrections."
            ),
            Command("Analyse all pages", page.analyse_all, "", project),
            None,
            Command("Import a model…", files.import_model, "", project),
            Command("Export the model…", files.export_model, "", project),
        ],
        "&Help": [
            Command("Keys and mouse", window.show_keys, "F1; ?", always, "keyboard-outline"),
            Command("First steps", window.show_first_steps),
            Command("About", window.about, "", always),
        ],
    }
