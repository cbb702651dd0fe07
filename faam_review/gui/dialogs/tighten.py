"""The preview of tightening: each rough box with the mask that it would become."""

from typing import Any

from PySide6.QtCore import QAbstractListModel
from PySide6.QtGui import QIcon, QPainter
from PySide6.QtWidgets import QListView, QWidget

from faam_review.core.text import counted
from faam_review.gui.canvas.rasters import rgba
from faam_review.gui.panels.to_check import Index, Role
from faam_review.gui.state.pictures import Pictures, crop_list
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import text, translucent
from faam_review.project.review.mark_edits import Tightening, tighten
from faam_review.project.review.pictures import CROP, crop_mask


class _Previews(QAbstractListModel):
    def __init__(self, found: list[Tightening], pictures: Pictures, view: QListView) -> None:
        super().__init__(view)
        self.found, self.pictures, self.cell = found, pictures, view.property("cell")
        self.skipped: set[int] = set()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.found)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        one, skipped = self.found[index.row()], index.row() in self.skipped
        if role == Role.DecorationRole:
            picture = self.pictures.get(one.page.id, one.mark.box).pixmap(*CROP)
            picture.setDevicePixelRatio(1)
            if not skipped:
                with QPainter(picture) as painter:
                    mask = crop_mask(one.page.box, one.mark.box, one.pixels, one.placement)
                    painter.drawImage(picture.rect(), translucent(mask, rgba(theme.HANDWRITING, 0.7)))
            return QIcon(picture)
        return {Role.DisplayRole: "Leave as a box" if skipped else "✓ Tighten", Role.SizeHintRole: self.cell}.get(
            Role(role)
        )


class TightenDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, found: list[Tightening]) -> None:
        super().__init__(parent, "Tighten boxes")
        self.state, pictures = state, state.findChild(Pictures)
        assert pictures
        self.list = crop_list("Boxes", pictures, 160)
        self.list.setLayoutMode(QListView.LayoutMode.Batched)
        self.model = _Previews(found, pictures, self.list)
        self.list.setModel(self.model)
        self.list.setSelectionMode(QListView.SelectionMode.MultiSelection)
        self.list.selectionModel().selectionChanged.connect(self._toggle)
        self.accepted.connect(self._tighten)
        advice = text("Each box becomes the green handwriting inside it. Click a picture to leave that box as it is.")
        self.lay_out("Tighten", advice, self.list)
        self.resize(900, 560 if len(found) > 5 else 300)
        self._toggle()

    def _toggle(self) -> None:
        self.model.skipped = {index.row() for index in self.list.selectedIndexes()}
        count = len(self.model.found) - len(self.model.skipped)
        self.ok.setText(f"Tighten {counted(count, 'box', 'boxes')}")
        self.ok.setEnabled(count > 0)

    def _tighten(self) -> None:
        chosen = [one for at, one in enumerate(self.model.found) if at not in self.model.skipped]
        state, project = self.state, self.state.project
        if len(chosen) < 500:
            state.do(tighten, project, chosen)
        else:
            state.jobs.start(
                "tighten", lambda _: tighten(project, chosen), lambda _: state.do(state.reread), title="Tightening"
            )
