"""Label a page, and with it a run of those that follow."""

from PySide6.QtWidgets import QFormLayout, QHeaderView, QLineEdit, QSpinBox, QTreeWidget, QTreeWidgetItem, QWidget

from faam_review.core.citing.page_labels import page_name, run_length
from faam_review.core.pages import Page
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import having, text
from faam_review.project.citing import edits

ADVICE = (
    "Type what this page is called: f. 3v, p. 12, iv, pp. 4-5 or front cover.\nThe following pages count on from it."
)


class LabelsDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, page: Page) -> None:
        super().__init__(parent, "Label pages")
        self._state = state
        first = state.citing.page(page.id)
        self._pages = state.citing.pages_of(page.volume)[first.position :]
        """From this one to the end of the volume."""
        labels = [state.citing.page(later.id).label for later in self._pages]
        self.label = QLineEdit(first.label, placeholderText=first.name if not first.label else "")
        self.label.selectAll()
        self.count = QSpinBox(minimum=1, maximum=len(self._pages), value=run_length(labels))
        self.list = having(QTreeWidget(), rootIsDecorated=False, uniformRowHeights=True, accessibleName="Labels")
        self.list.setHeaderLabels(["Cited as", "Scan"])
        self.list.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self._rows = [QTreeWidgetItem(self.list, ["", later.name]) for later in self._pages]
        form = QFormLayout()
        form.addRow("&Label", self.label)
        form.addRow("&Pages in the run", self.count)
        self.lay_out("OK", text(ADVICE, wrap=False), form, self.list)
        self.label.textChanged.connect(self._show)
        self.count.valueChanged.connect(self._show)
        self._show()

    def _labels(self) -> dict[int, str]:
        return edits.labels_for(self._pages[: self.count.value()], self.label.text())

    def _show(self) -> None:
        """Pages that stay as they are show greyed."""
        labels = self._labels()
        for page, row in zip(self._pages, self._rows, strict=True):
            numbered = self._state.citing.page(page.id)
            row.setText(0, page_name(labels.get(page.id, numbered.label), numbered.position))
            row.setDisabled(page.id not in labels)

    def accept(self) -> None:
        self._state.do(edits.label_pages, self._state.project, self._labels())
        if self._state.saved:
            super().accept()
