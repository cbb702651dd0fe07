"""The part of the toolbar that shows the brush's width, while the brush is in hand."""

from PySide6.QtWidgets import QSizePolicy, QSpinBox, QWidget

from faam_review.gui.tools.brush import WIDTHS, Brush
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.parts import row


class OptionsBar(QWidget):
    def __init__(self, pointer: Pointer) -> None:
        super().__init__()
        self._pointer = pointer

        self.brush_width = QSpinBox()
        self.brush_width.setAccessibleName("Brush width")
        self.brush_width.setToolTip("The brush’s width")
        self.brush_width.setRange(*WIDTHS)
        self._follow_tool()

        self.setLayout(row(self.brush_width, None, margin=2))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.brush_width.valueChanged.connect(self._take_width)
        pointer.tool_changed.connect(self._follow_tool)

    def _follow_tool(self) -> None:
        self.brush_width.setVisible(isinstance(self._pointer.tool, Brush))
        self.brush_width.setValue(self._pointer.options.brush_width)

    def _take_width(self, width: int) -> None:
        self._pointer.options.brush_width = width
        self._pointer.canvas.viewport().update()
