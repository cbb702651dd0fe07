"""Ask which categories of the ground truth are handwriting."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import having, text


class CategoryDialog(Dialog):
    def __init__(
        self, parent: QWidget, offered: Sequence[str], ticked: Collection[str], keep: Callable[[list[str]], None]
    ) -> None:
        super().__init__(parent, "Which categories are handwriting?")
        self.list = having(QListWidget(), accessibleName="Categories")
        items = [QListWidgetItem(name, self.list) for name in offered]
        for item in items:
            item.setCheckState(Qt.CheckState.Checked if item.text() in ticked else Qt.CheckState.Unchecked)
        advice = "Tick the categories that mean handwriting. The others are kept too, and go back out when you export."
        self.lay_out("OK", text(advice), self.list)
        self.accepted.connect(lambda: keep([i.text() for i in items if i.checkState() == Qt.CheckState.Checked]))
