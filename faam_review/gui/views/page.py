"""The page view: the scan, and one column of tabs beside it."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.ink_preview import Preview
from faam_review.gui.canvas.navigation import Navigation, ScrollBar
from faam_review.gui.panels.ink import InkPanel
from faam_review.gui.panels.layers import LayersPanel
from faam_review.gui.panels.mark_form import PageMarkForm
from faam_review.gui.panels.model import ModelPanel
from faam_review.gui.panels.page_list import PageList
from faam_review.gui.panels.sensitivity import Sensitivity
from faam_review.gui.panels.to_check import ToCheck
from faam_review.gui.state.layers import Display
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.parts import column, having, holder, row, scrolling

FIRST_WIDTHS = [1056, 310]
"""Points for the scan and the tabs, until the user drags them. They add up to a laptop's screen."""
NARROWEST_TABS = 46
"""Characters, so that a dial keeps room for its slider under any font."""


class PageView(QSplitter):
    panels_toggled = Signal()

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.display = Display(self)
        self.canvas = Canvas(state, self.display)
        self.pointer = Pointer(self.canvas)
        self.preview = Preview(self.canvas)
        self.pages = PageList(state, pictures)
        self.navigation = Navigation(self.canvas, self.pages.step)
        self.scroll_bar = ScrollBar(self.canvas)
        self.to_check = ToCheck(state, pictures)
        self.mark_form = PageMarkForm(state, "Select a mark to describe it.")
        self.sensitivity = Sensitivity(state)
        self.layers_panel = LayersPanel(state, self.display)
        self.ink = InkPanel(self.preview, self.pointer)
        self.model = ModelPanel(state, pictures)
        self.tabs = having(QTabWidget(documentMode=True, usesScrollButtons=False), objectName="panels")
        self._fill_tabs()
        self._lay_out()
        self.navigation.grabbed.connect(self.pointer.rest)
        self.model.wanted.connect(lambda: self.reveal(self.model))
        self.mark_form.finished.connect(self.canvas.setFocus)

    def _fill_tabs(self) -> None:
        review = column(self.to_check, column(self.mark_form, self.sensitivity, margin=8))
        review.setStretchFactor(self.to_check, 1)
        self.tabs.addTab(self.pages, "Pages")
        self.tabs.addTab(scrolling(holder(review)), "Review")
        self.tabs.addTab(scrolling(self.layers_panel), "Layers")
        self.tabs.addTab(holder(column(self.ink.legend, scrolling(self.ink), self.ink.footer)), "Ink")
        self.tabs.addTab(scrolling(self.model), "Model")
        self.tabs.tabBar().setExpanding(True)
        self.tabs.tabBar().setDrawBase(False)
        self._bring_to_front(self.to_check)

    def _lay_out(self) -> None:
        self.tabs.setMinimumWidth(NARROWEST_TABS * self.fontMetrics().averageCharWidth())
        scan = row(self.canvas, self.scroll_bar)
        scan.setSpacing(0)
        self.addWidget(holder(scan))
        self.addWidget(self.tabs)
        self.setStretchFactor(0, 1)
        self.setChildrenCollapsible(False)
        self.setHandleWidth(1)
        self.setSizes(FIRST_WIDTHS)

    @property
    def shows_panels(self) -> bool:
        return not self.tabs.isHidden()

    def show_panels(self, shown: bool) -> None:
        if not shown:
            self.canvas.setFocus()
        self.tabs.setVisible(shown)
        self.panels_toggled.emit()

    def reveal(self, part: QWidget) -> None:
        """Show the tab that holds `part`."""
        self._bring_to_front(part)
        self.show_panels(True)

    def search_pages(self) -> None:
        self.reveal(self.pages)
        self.pages.search.setFocus()
        self.pages.search.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A key that a panel has no use for is for the page: H shows the bare scan while a slider is held, too."""
        event.setAccepted(self.navigation.take_key(event))

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(self.navigation.take_key(event))

    def _bring_to_front(self, part: QWidget) -> None:
        for at in range(self.tabs.count()):
            tab = self.tabs.widget(at)
            if tab and tab.isAncestorOf(part):
                self.tabs.setCurrentIndex(at)
