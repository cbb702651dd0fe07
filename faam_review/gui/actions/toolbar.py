"""The toolbar: the views, the tools and their options."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QSpinBox, QToolBar, QToolButton

from faam_review.gui.canvas.rasters import LABEL_COLOURS
from faam_review.gui.tools.brush import Brush
from faam_review.gui.tools.label import LabelTool
from faam_review.gui.tools.lasso import Lasso
from faam_review.gui.tools.pointer import TOOLS, Pointer
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import choice, having, holder, row, tip


class ToolBar(QToolBar):
    def __init__(self, pointer: Pointer) -> None:
        super().__init__("Tools", movable=False)
        self.pointer, options = pointer, pointer.options
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self.label = choice("Label as", (), self._take)
        self.label.setToolTip(tip("What a drag, the lasso and the brush label ink as."))
        for label, colour in LABEL_COLOURS.items():
            self.label.addItem(theme.icon("circle", colour), str(label).capitalize(), label)
        self.label.setSizeAdjustPolicy(self.label.SizeAdjustPolicy.AdjustToContents)
        self.width_box = having(QSpinBox(), minimum=2, maximum=120, value=options.size, toolTip="The brush’s width")
        self.width_box.setAccessibleName("Brush width")
        self.off_ink = having(QCheckBox("Off ink too"), toolTip=tip("Paint strokes that the threshold lost."))
        self.width_box.valueChanged.connect(self._take)
        self.off_ink.toggled.connect(self._take)
        pointer.tool_changed.connect(self._offer)

    def fill(self, actions: dict[str, QAction]) -> None:
        self.addActions([actions[title] for title in ("Page", "Gallery", "Insights")])
        self.addSeparator()
        self.addActions([actions[tool.title] for tool in TOOLS])
        self.options = holder(row(self.label, self.width_box, self.off_ink, None, margin=2))
        self.options.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(self.options)
        self.addActions([actions[title] for title in ("Undo", "Redo", "Retrain")])
        for title in ("Undo", "Redo"):
            if isinstance(part := self.widgetForAction(actions[title]), QToolButton):
                part.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self._offer()

    def _offer(self) -> None:
        tool = self.pointer.tool
        self.label.setVisible(type(tool) in (LabelTool, Lasso, Brush))
        self.width_box.setVisible(isinstance(tool, Brush))
        self.off_ink.setVisible(type(tool) is Brush)

    def _take(self) -> None:
        options = self.pointer.options
        options.label = list(LABEL_COLOURS)[self.label.currentIndex()]
        options.size, options.off_ink = self.width_box.value(), self.off_ink.isChecked()
        self.pointer.canvas.viewport().update()

    def resize_brush(self, way: int) -> None:
        self.width_box.setValue(self.width_box.value() + way * max(self.width_box.value() // 5, 1))
