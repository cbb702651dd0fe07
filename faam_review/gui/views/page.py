"""The page view: the list on the left, the scan in the middle, the tabs on the right and the strip below."""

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
from faam_review.gui.widgets.parts import column, having, holder, scrolling


class PageView(QSplitter):
    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.display = Display(self)
        self.canvas = Canvas(state, self.display)
        self.pointer, self.preview = Pointer(self.canvas), Preview(self.canvas)
        self.pages, self.to_check = PageList(state, pictures), ToCheck(state, pictures)
        self.layers_panel, self.ink, self.model = (
            LayersPanel(state, self.display),
            InkPanel(self.preview, self.pointer),
            ModelPanel(state),
        )
        self.tabs = having(QTabWidget(), documentMode=True, minimumWidth=self.fontMetrics().averageCharWidth() * 46)
        self.tabs.addTab(scrolling(self.layers_panel), "Layers")
        self.tabs.addTab(holder(column(scrolling(self.ink), self.ink.footer)), "Ink")
        self.tabs.addTab(scrolling(self.model), "Model")
        middle = column(self.canvas, self.to_check)
        middle.setSpacing(0)
        for part in (self.pages, holder(middle), self.tabs):
            self.addWidget(part)
        self.setStretchFactor(1, 1)
        self.setCollapsible(1, False)
        self.setSizes([220, 840, 300])
