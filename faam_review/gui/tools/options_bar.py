"""The part of the toolbar that shows the options of the present tool."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QSpinBox, QWidget

from faam_review.gui.canvas.label_raster import LABEL_COLOURS
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.tools.tool import Option
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import choice, row, tip

BRUSH_WIDTHS = (2, 120)
"""Screen points: the narrowest and the widest."""
WIDTH_STEPS = 5
"""A key changes the brush by one part in so many, so that it feels the same at any width."""


class OptionsBar(QWidget):
    def __init__(self, pointer: Pointer) -> None:
        super().__init__()
        self._pointer = pointer

        self.label = choice("Label as", (), self._take_choices)
        self.label.setToolTip(tip("What a drag, the lasso and the brush label ink as."))
        for label, colour in LABEL_COLOURS.items():
            self.label.addItem(theme.icon("circle", colour), str(label).capitalize(), label)
        self.label.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

        self.brush_width = QSpinBox()
        self.brush_width.setAccessibleName("Brush width")
        self.brush_width.setToolTip("The brush’s width")
        self.brush_width.setRange(*BRUSH_WIDTHS)
        self.brush_width.setValue(pointer.options.brush_width)
        self.brush_width.valueChanged.connect(self._take_choices)

        self.off_ink = QCheckBox("Off ink too")
        self.off_ink.setToolTip(tip("Paint strokes that the threshold lost."))
        self.off_ink.toggled.connect(self._take_choices)

        self.setLayout(row(self.label, self.brush_width, self.off_ink, None, margin=2))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        pointer.tool_changed.connect(self._follow_tool)
        self._follow_tool()

    def _follow_tool(self) -> None:
        offered = self._pointer.tool.offers
        self.label.setVisible(Option.LABEL in offered)
        self.brush_width.setVisible(Option.BRUSH_WIDTH in offered)
        self.off_ink.setVisible(Option.OFF_INK in offered)

    def _take_choices(self) -> None:
        options = self._pointer.options
        options.label = list(LABEL_COLOURS)[self.label.currentIndex()]
        options.brush_width = self.brush_width.value()
        options.off_ink = self.off_ink.isChecked()
        self._pointer.canvas.viewport().update()

    def _width_step(self) -> int:
        return max(self.brush_width.value() // WIDTH_STEPS, 1)

    def narrow_brush(self) -> None:
        self.brush_width.setValue(self.brush_width.value() - self._width_step())

    def widen_brush(self) -> None:
        self.brush_width.setValue(self.brush_width.value() + self._width_step())
