"""The frame that all dialogs share."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from faam_review.gui.widgets.parts import Part, column, row

Buttons = QDialogButtonBox.StandardButton


class Dialog(QDialog):
    """It is deleted when it closes, so a job that outlives it must not refer to it."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def lay_out(self, action: str | None, *parts: Part, beside: QWidget | None = None) -> None:
        """Stack `parts` over the buttons. `action` names the button `ok`; with None, there is only Close.

        `beside` takes the room to the left of the buttons.
        """
        self.buttons = QDialogButtonBox(Buttons.Cancel if action else Buttons.Close)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        foot = row(self.buttons)
        if beside:
            foot.insertWidget(0, beside, stretch=1)
        self.setLayout(column(*parts, foot, margin=12))
        if action:
            self.ok = self.buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
            self.ok.setDefault(True)

    def move_to_corner_of(self, widget: QWidget) -> None:
        """The bottom right one: over the panels, and not over the page. Call it once the dialog is shown."""
        corner = widget.mapToGlobal(widget.rect().bottomRight())
        self.move(self.pos() + corner - self.frameGeometry().bottomRight())

    def move_clear_of(self, area: QRect, widget: QWidget) -> None:
        """Below an area of `widget`, or else above it, and within the widget. Call it once the dialog is shown."""
        size = self.frameGeometry().size()
        fits_below = area.bottom() + size.height() <= widget.height()
        top = area.bottom() if fits_below else area.top() - size.height()
        left = min(area.left(), widget.width() - size.width())
        self.move(widget.mapToGlobal(QPoint(max(left, 0), max(top, 0))))
