"""The View menu: the views, the layers, zoom and the theme."""

from dataclasses import dataclass
from functools import partial

from faam_review.gui.actions.action import Action, Entry, Menu, Separator, ToolbarGroup
from faam_review.gui.state.layers import BARS, LAYERS, Layer, View
from faam_review.gui.state.theme_choice import ThemeChoice
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewName, ViewStack
from faam_review.gui.widgets.theme import THEMES

ZOOM_STEP = 1.4
"""The factor of one key press: two of them about double the size."""


@dataclass
class ViewMenu(Menu):
    title = "&View"

    state: WindowState
    views: ViewStack
    theme: ThemeChoice

    def entries(self) -> list[Entry]:
        page_view = self.views.page
        canvas = page_view.canvas
        display = page_view.display
        shows_page = self.views.shows_page
        return [
            self._view_action(ViewName.PAGE, key="Ctrl+1", icon="file-music-outline"),
            self._view_action(ViewName.GALLERY, key="Ctrl+2", icon="view-grid-outline"),
            self._view_action(ViewName.INSIGHTS, key="Ctrl+3", icon="chart-line"),
            Separator(),
            *(self._layer_action(layer) for layer in LAYERS if layer is not BARS),  # That is in the Cite menu.
            Separator(),
            self._picture_action(View.HANDWRITING, key="7"),
            self._picture_action(View.PRINT, key="8"),
            Action(
                "Fill marks with colour",
                key="9",
                checked=lambda: display.filled,
                enabled=shows_page,
                run=lambda: display.set_filled(not display.filled),
            ),
            Separator(),
            Action(
                "Zoom in",
                key="+",
                other_keys=("=", "Ctrl++"),
                icon="magnify-plus-outline",
                enabled=shows_page,
                run=partial(canvas.zoom, ZOOM_STEP),
            ),
            Action(
                "Zoom out",
                key="-",
                other_keys=("Ctrl+-",),
                icon="magnify-minus-outline",
                enabled=shows_page,
                run=partial(canvas.zoom, 1 / ZOOM_STEP),
            ),
            Action(
                "Page’s width, or whole page",
                key="F",
                icon="fit-to-screen-outline",
                enabled=shows_page,
                run=canvas.switch_fit,
            ),
            Action("Actual size", key="0", enabled=shows_page, run=canvas.actual_size),
            Separator(),
            Action(
                "Hide the panels",
                key="W",
                icon="dock-right",
                help="Gives the scan the window’s whole width.",
                toolbar=ToolbarGroup.PANELS,
                checked=lambda: not page_view.shows_panels,
                enabled=lambda: self.views.current is ViewName.PAGE,
                run=lambda: page_view.show_panels(not page_view.shows_panels),
            ),
            ThemeMenu(self.theme),
        ]

    def _view_action(self, name: ViewName, key: str, icon: str) -> Action:
        return Action(
            name,
            key=key,
            icon=icon,
            toolbar=ToolbarGroup.VIEWS,
            checked=lambda: self.views.current is name,
            enabled=self.views.shows_project,
            run=partial(self.views.go_to, name),
        )

    def _layer_action(self, layer: Layer) -> Action:
        display = self.views.page.display
        return Action(
            layer.title,
            key=layer.key,
            checked=lambda: display.shown[layer],
            enabled=self.views.shows_page,
            run=lambda: display.show(layer, not display.shown[layer]),
        )

    def _picture_action(self, picture: View, key: str) -> Action:
        """Its key shows `picture` in place of the scan, and then the scan again."""
        display = self.views.page.display
        return Action(
            picture,
            key=key,
            checked=lambda: display.view is picture,
            enabled=self.views.shows_page,
            run=lambda: display.set_view(View.SCAN if display.view is picture else picture),
        )


@dataclass
class ThemeMenu(Menu):
    title = "Theme"

    theme: ThemeChoice

    def entries(self) -> list[Entry]:
        return [self._theme_action(name) for name in THEMES]

    def _theme_action(self, name: str) -> Action:
        return Action(name, checked=lambda: self.theme.name == name, run=partial(self.theme.choose, name))
