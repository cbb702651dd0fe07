"""The page view: the list on the left, the scan in the middle, the tabs on the right and "To check" below."""

from PySide6.QtWidgets import QSplitter, QTabWidget

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.ink_preview import Preview
from faam_review.gui.panels.ink import InkPanel
from faam_review.gui.panels.layers import LayersPanel
from faam_review.gui.panels.model import ModelPanel
from faam_review.gui.panels.page_list import PageList
from faam_review.gui.panels.to_check import ToCheck
from faam_review.gui.state.layers import Display
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.parts import column, holder, scrolling

FIRST_WIDTHS = [220, 840, 300]
"""Points for the list, the scan and the tabs, until the user drags them. They add up to a laptop's screen."""
NARROWEST_TABS = 46
"""Characters, so that a dial keeps room for its slider under any font."""


class PageView(QSplitter):
    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.display = Display(self)
        self.canvas = Canvas(state, self.display)
        self.pointer = Pointer(self.canvas)
        self.preview = Preview(self.canvas)
        self.pages = PageList(state, pictures)
        self.to_check = ToCheck(state, pictures)
        self.layers_panel = LayersPanel(state, self.display)
        self.ink = InkPanel(self.preview, self.pointer)
        self.model = ModelPanel(state)

        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setMinimumWidth(NARROWEST_TABS * self.fontMetrics().averageCharWidth())
        self.tabs.addTab(scrolling(self.layers_panel), "Layers")
        self.tabs.addTab(holder(column(scrolling(self.ink), self.ink.footer)), "Ink")
        self.tabs.addTab(scrolling(self.model), "Model")

        scan_and_findings = column(self.canvas, self.to_check)
        scan_and_findings.setSpacing(0)
        middle = holder(scan_and_findings)
        self.addWidget(self.pages)
        self.addWidget(middle)
        self.addWidget(self.tabs)
        self.setStretchFactor(self.indexOf(middle), 1)
        self.setCollapsible(self.indexOf(middle), False)
        self.setSizes(FIRST_WIDTHS)
