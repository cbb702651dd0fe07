"""The preview of tightening: each rough box with the mask that it would become."""

from PySide6.QtGui import QIcon, QPainter
from PySide6.QtWidgets import QListView, QWidget

from faam_review.core.text import counted
from faam_review.gui.canvas.drawing import rgba
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.images import translucent
from faam_review.gui.widgets.parts import text
from faam_review.project.review.mark_edits import Tightening, tighten
from faam_review.project.review.pictures import CROP, crop_mask

CROP_WIDTH = 160
"""Points. Large enough to judge a mask by."""
CROPS_IN_A_ROW = 5
"""At the dialog's first width. With no more boxes than these, it opens one row high."""
MASK_OPACITY = 0.7
"""The ink still shows through."""
MANY_BOXES = 500
"""From so many on, the edit would hold up the window, so it runs as a job."""


class TightenDialog(Dialog):
    """A box that is selected in the list is spared."""

    def __init__(self, parent: QWidget, state: WindowState, tightenings: list[Tightening]) -> None:
        super().__init__(parent, "Tighten boxes")
        pictures = state.findChild(Pictures)
        assert pictures
        self.state = state
        self.tightenings = tightenings
        self._pictures = pictures
        self._spared_rows: set[int] = set()

        rows = CropModel[int](picture=self._picture, caption=self._caption)
        rows.show_entries(range(len(tightenings)))
        self.list = CropList("Boxes", rows, CROP_WIDTH)
        self.list.setLayoutMode(QListView.LayoutMode.Batched)
        self.list.setSelectionMode(QListView.SelectionMode.MultiSelection)
        advice = text("Each box becomes the green handwriting inside it. Click a picture to leave that box as it is.")
        self.lay_out("Tighten", advice, self.list)
        self.resize(900, 560 if len(tightenings) > CROPS_IN_A_ROW else 300)

        pictures.arrived.connect(self.list.redraw)
        self.list.selectionModel().selectionChanged.connect(self._spare_selected)
        self.accepted.connect(self._tighten)
        self._spare_selected()

    def _picture(self, row: int) -> QIcon:
        tightening = self.tightenings[row]
        page = tightening.page
        box = tightening.mark.box
        picture = self._pictures.get(page.id, box).pixmap(*CROP)
        picture.setDevicePixelRatio(1)
        if row not in self._spared_rows:
            mask = crop_mask(page.box, box, tightening.pixels, tightening.placement)
            with QPainter(picture) as painter:
                painter.drawImage(picture.rect(), translucent(mask, rgba(theme.HANDWRITING, MASK_OPACITY)))
        return QIcon(picture)

    def _caption(self, row: int) -> str:
        return "Leave as a box" if row in self._spared_rows else "✓ Tighten"

    def _spare_selected(self) -> None:
        self._spared_rows = set(self.list.selected)
        count = len(self.tightenings) - len(self._spared_rows)
        self.ok.setText(f"Tighten {counted(count, 'box', 'boxes')}")
        self.ok.setEnabled(count > 0)

    def _tighten(self) -> None:
        # The dialog is deleted before the job ends, so the job must not refer to it.
        state = self.state
        project = state.project
        chosen = [tightening for row, tightening in enumerate(self.tightenings) if row not in self._spared_rows]
        if len(chosen) < MANY_BOXES:
            state.do(tighten, project, chosen)
        else:
            state.jobs.start(
                "tighten",
                lambda _: tighten(project, chosen),
                lambda _: state.do(state.reread),
                title="Tightening",
            )
