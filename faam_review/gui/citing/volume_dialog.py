"""Say what a volume is, and where it is kept."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from faam_review.core.citing.description import FIELDS, Description, listed
from faam_review.core.pages import Page
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import text
from faam_review.gui.widgets.short_text import ShortText
from faam_review.project.citing import edits

PROMPTS = {
    "edition": "Publisher, year, plate number",
    "library": "Its name or siglum",
    "owner": "Whose copy it was",
    "rights": "Whom to credit for the images, and their licence",
}
WIDTH = 64
"""Characters."""
PREVIEW_LINES = 3


class VolumeDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, page: Page) -> None:
        super().__init__(parent, f"The volume {page.volume}".strip())
        self._state = state
        self._volume = page.volume
        self._page = state.citing.page(page.id)
        self.fields = {name: QLineEdit(getattr(self._page.description, name)) for name in FIELDS}
        self.preview = ShortText(PREVIEW_LINES)
        self.preview.setFixedWidth(WIDTH * self.fontMetrics().averageCharWidth())
        form = QFormLayout()
        for name, field in self.fields.items():
            field.setPlaceholderText(PROMPTS.get(name, ""))
            field.setCursorPosition(0)
            field.textChanged.connect(self._show)
            form.addRow(name.capitalize(), field)
        self.lay_out("OK", form, text(f"Citations from {page.volume or 'it'} begin:", quiet=True), self.preview)
        self._show()

    def _typed(self) -> Description:
        texts = {name: field.text().strip() for name, field in self.fields.items()}
        return replace(Description.from_json(texts), media=self._page.description.media)

    def _show(self) -> None:
        self.preview.setText(listed(self._typed().source, self._page.name, "…"))

    def accept(self) -> None:
        self._state.do(edits.describe_volume, self._state.project, self._volume, self._typed())
        if self._state.saved:
            super().accept()
