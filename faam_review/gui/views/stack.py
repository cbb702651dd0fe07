"""The views, of which the window shows one at a time."""

from enum import StrEnum

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.gallery import Gallery
from faam_review.gui.views.insights import Insights
from faam_review.gui.views.page import PageView
from faam_review.gui.views.welcome import Welcome


class ViewName(StrEnum):
    WELCOME = "Welcome"
    PAGE = "Page"
    GALLERY = "Gallery"
    INSIGHTS = "Insights"


class ViewStack(QStackedWidget):
    switched = Signal()

    def __init__(
        self, state: WindowState, welcome: Welcome, page: PageView, gallery: Gallery, insights: Insights
    ) -> None:
        super().__init__()
        self.page = page
        self.gallery = gallery
        self.current = ViewName.WELCOME
        self._state = state
        self._views: dict[ViewName, QWidget] = {
            ViewName.WELCOME: welcome,
            ViewName.PAGE: page,
            ViewName.GALLERY: gallery,
            ViewName.INSIGHTS: insights,
        }
        for view in self._views.values():
            self.addWidget(view)
        gallery.jumped.connect(self._go_to_page)
        insights.jumped.connect(self._go_to_page)

    def shows_project(self) -> bool:
        return self._state.is_open

    def shows_page(self) -> bool:
        """Whether the page view is in front, with a page in it."""
        return self.current is ViewName.PAGE and self._state.page is not None

    def go_to(self, name: ViewName) -> None:
        self.current = name
        self.setCurrentWidget(self._views[name])
        self._taker_of_keys().setFocus()
        self.switched.emit()

    def _go_to_page(self) -> None:
        self.go_to(ViewName.PAGE)

    def _taker_of_keys(self) -> QWidget:
        if self.current is ViewName.PAGE:
            return self.page.canvas
        if self.current is ViewName.GALLERY:
            return self.gallery.list
        return self
