"""What an edit can do to marks, corrections, pages and volumes. All of it can be undone."""

from collections.abc import Mapping

from faam_review.core.citing.description import Description
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pages import Page, Status
from faam_review.core.pixels import Pixels
from faam_review.project.store.database.changes import Recorder
from faam_review.project.store.database.rows import bars_row, correction_row, description_row, mark_row


class Edit:
    """Given by `Project.edit`, and good only inside its block."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    @property
    def has_changes(self) -> bool:
        return bool(self._recorder.changes)

    def add_mark(self, page_id: int, mark: Mark) -> int:
        """Returns the id that it is given."""
        return self._recorder.insert("marks", mark_row(mark, page_id))

    def replace_mark(self, page_id: int, mark: Mark) -> None:
        """Put `mark` in the place of the one that has its id."""
        self._recorder.update("marks", mark.id, mark_row(mark, page_id))

    def describe_mark(self, mark_id: int, details: Mapping[str, str]) -> None:
        """Set some of `DETAILS`, by name."""
        self._recorder.update("marks", mark_id, dict(details))

    def delete_mark(self, mark_id: int) -> None:
        self._recorder.delete("marks", mark_id)

    def add_correction(self, page_id: int, label: Label, pixels: Pixels) -> None:
        self._recorder.insert("corrections", correction_row(label, pixels, page_id))

    def reshape_correction(self, correction_id: int, pixels: Pixels) -> None:
        self._recorder.update("corrections", correction_id, {"pixels": pixels.encode()})

    def delete_correction(self, correction_id: int) -> None:
        self._recorder.delete("corrections", correction_id)

    def set_status(self, page_id: int, status: Status) -> None:
        self._recorder.update("pages", page_id, {"status": str(status)})

    def set_bars(self, page: Page, bars: PageBars) -> None:
        self._recorder.put("bars", "id", page.id, bars_row(bars, page))

    def label_page(self, page_id: int, label: str) -> None:
        self._recorder.put("page_labels", "id", page_id, {"label": label} if label else None)

    def describe_volume(self, volume: str, description: Description) -> None:
        row = description_row(description, volume) if description.to_json() else None
        self._recorder.put("volumes", "name", volume, row)
