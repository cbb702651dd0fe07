"""Ask which categories of the ground truth are handwriting."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import having, text


class CategoryDialog(Dialog):
    """On OK, `keep` is called with the categories that are ticked then."""

    def __init__(
        self, parent: QWidget, offered: Sequence[str], ticked: Collection[str], keep: Callable[[list[str]], None]
    ) -> None:
        super().__init__(parent, "Which categories are handwriting?")
        self.list = having(QListWidget(), accessibleName="Categories")
        for name in offered:
            item = QListWidgetItem(name, self.list)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        advice = "Tick the categories that mean handwriting. The others are kept too, and go back out when you export."
        self.lay_out("OK", text(advice), self.list)
        self.accepted.connect(lambda: keep(self._ticked()))

    def _ticked(self) -> list[str]:
        items = [self.list.item(at) for at in range(self.list.count())]
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
