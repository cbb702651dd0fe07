"""The page view: the list on the left, the scan in the middle, the tabs on the right and the strip below."""

from PySide6.QtWidgets import QSplitter, QTabWidget

from faam_review.gui.canvas import Canvas
from faam_review.gui.check_strip import CheckStrip
from faam_review.gui.desk import Desk
from faam_review.gui.ink_panel import InkPanel
from faam_review.gui.layers import Layers
from faam_review.gui.layers_panel import LayersPanel
from faam_review.gui.model_panel import ModelPanel
from faam_review.gui.page_list import PageList
from faam_review.gui.pictures import Pictures
from faam_review.gui.pointer import Pointer
from faam_review.gui.preview import Preview
from faam_review.gui.widgets import column, having, holder, scrolling


class Workbench(QSplitter):
    def __init__(self, desk: Desk, pictures: Pictures) -> None:
        super().__init__()
        self.layers = Layers(self)
        self.canvas = Canvas(desk, self.layers)
        self.pointer, self.preview = Pointer(self.canvas), Preview(self.canvas)
        self.pages, self.strip = PageList(desk, pictures), CheckStrip(desk, pictures)
        self.layers_panel, self.ink, self.model = (
            LayersPanel(desk, self.layers),
            InkPanel(self.preview, self.pointer),
            ModelPanel(desk),
        )
        self.tabs = having(QTabWidget(), documentMode=True, minimumWidth=self.fontMetrics().averageCharWidth() * 46)
        self.tabs.addTab(scrolling(self.layers_panel), "Layers")
        self.tabs.addTab(holder(column(scrolling(self.ink), self.ink.footer)), "Ink")
        self.tabs.addTab(scrolling(self.model), "Model")
        middle = column(self.canvas, self.strip)
        middle.setSpacing(0)
        for part in (self.pages, holder(middle), self.tabs):
            self.addWidget(part)
        self.setStretchFactor(1, 1)
        self.setCollapsible(1, False)
        self.setSizes([220, 840, 300])
