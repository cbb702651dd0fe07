"""What a separator needs from the user beyond sliders: colours and their hands, an unmarked copy, or examples."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from faam_review.gui.pointer import Pointer
from faam_review.gui.tools import LabelTool, Point, Tool
from faam_review.gui.widgets import button, column, having, holder, row, text, tip
from faam_review.project.review import Review
from faam_review.project.settings import Scope
from faam_review.project.teaching import learn_examples
from faam_review.vision.mending import FINE
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.colour import Colour, code_of
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels


class ColourPicker(Tool):
    hint = "Click a stroke to take its colour for handwriting."
    picked: Callable[[str], None]

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        if self.desk.scan:
            scan = self.desk.pipeline.place(self.desk.scan)
            x, y = (max(int(value * FINE / scan.space) - 3, 0) for value in path[0])
            near = scan.flat_at(FINE)[y : y + 7, x : x + 7].reshape(-1, 3).astype(int)
            if len(near):
                self.picked(code_of(near[np.argsort(3 * np.ptp(near, axis=1) - near.mean(axis=1))[-6:]].mean(axis=0)))


class SeparatorTools(QWidget):
    def __init__(self, pointer: Pointer, keep: Callable[[Separator, Scope], None]) -> None:
        super().__init__()
        self.pointer, self.desk, self.keep = pointer, pointer.desk, keep
        self.rows: dict[str, tuple[QCheckBox, QLineEdit]] = {}
        self._grid, self._shown = QGridLayout(), object()
        self.colours = holder(column(self._grid, button("Pick a colour off the page", self._pick)))
        self.copy_name = text(quiet=True)
        attach = row(button("Attach a file…", self._attach_file), button("A folder…", self._attach_folder))
        self.copy = holder(column(self.copy_name, attach))
        advice = "Learns from your strokes and finished pages in this volume, and then judges all of the volume."
        self.examples = button("Learn from my labels", self._learn, advice)
        self.setLayout(column(self.copy, self.colours, self.examples))
        for signal in (self.desk.edited, self.desk.review_changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        desk, separator = self.desk, self.desk.pipeline.separator
        self.colours.setVisible(isinstance(separator, Colour))
        self.copy.setVisible(isinstance(separator, Compare | Combined))
        self.examples.setVisible(isinstance(separator, ByPixels))
        copy = Path(getattr(separator, "copy", "")).name
        self.copy_name.setText(f"Unmarked copy: {copy}" if copy else "Attach an unmarked copy of the same edition.")
        if (
            isinstance(separator, Colour)
            and (scan := desk.scan)
            and desk.review
            and self._shown != (desk.pipeline, id(scan))
        ):
            self._shown = desk.pipeline, id(scan)
            place = desk.pipeline.place
            desk.jobs.start(
                "swatches", lambda _: separator.swatches(place(scan)), self._list, failed=lambda _: self._list([])
            )

    def _list(self, swatches: list[tuple[str, bool]]) -> None:
        """The user's own colours come first. With any of those, a cluster is only ticked if it is one of them."""
        separator = self.desk.pipeline.separator
        if not isinstance(separator, Colour):
            return
        hands = dict(zip(separator.colours, separator.hands, strict=False))
        ticked = dict.fromkeys(separator.colours, True) | {
            code: taken and not separator.colours for code, taken in swatches if not (taken and separator.colours)
        }
        for part in (part for pair in self.rows.values() for part in pair):
            part.blockSignals(True)
            part.hide()
            part.deleteLater()
        self.rows = {}
        for at, (code, taken) in enumerate(ticked.items()):
            swatch = QPixmap(32, 32)
            swatch.fill(QColor(code))
            tick = having(
                QCheckBox(), checked=taken, accessibleName=f"Colour {code}", toolTip=tip("Is this handwriting?")
            )
            tick.setIcon(QIcon(swatch))
            hand = having(
                QLineEdit(hands.get(code, "")), placeholderText="Whose hand?", accessibleName="Hand", enabled=taken
            )
            tick.clicked.connect(self._take_colours)
            hand.editingFinished.connect(self._take_colours)
            self._grid.addWidget(tick, at // 2, 2 * (at % 2), Qt.AlignmentFlag.AlignLeft)
            self._grid.addWidget(hand, at // 2, 2 * (at % 2) + 1)
            self.rows[code] = tick, hand

    def _take_colours(self, *_: object, picked: str = "") -> None:
        chosen = {code: hand.text().strip() for code, (tick, hand) in self.rows.items() if tick.isChecked()}
        if isinstance(separator := self.desk.pipeline.separator, Colour):
            if picked:
                chosen = (chosen if separator.colours else {}) | {picked: ""}
            self.keep(replace(separator, colours=tuple(chosen), hands=tuple(chosen.values())), Scope.PAGE)

    def _pick(self) -> None:
        def picked(code: str) -> None:
            self.pointer.choose(LabelTool)
            self._take_colours(picked=code)

        picker = ColourPicker(self.pointer.canvas, self.pointer.options)
        picker.picked = picked
        self.pointer.use(picker)

    def _attach(self, path: str) -> None:
        if path and isinstance(separator := self.desk.pipeline.separator, Compare | Combined):
            one_page = Path(path).is_file() and Path(path).suffix.lower() not in (".pdf", ".tif", ".tiff")
            self.keep(replace(separator, copy=path), Scope.PAGE if one_page else Scope.VOLUME)

    def _attach_file(self) -> None:
        self._attach(QFileDialog.getOpenFileName(self, "Choose a scan or a PDF of the unmarked copy")[0])

    def _attach_folder(self) -> None:
        self._attach(QFileDialog.getExistingDirectory(self, "Choose the folder of the unmarked copy"))

    def _learn(self) -> None:
        desk, separator, page = self.desk, self.desk.pipeline.separator, self.desk.page
        if page and isinstance(separator, ByPixels):
            project, pipeline = desk.project, desk.pipeline

            def done(file: str) -> None:
                taught = replace(pipeline, separator=replace(separator, examples=file))
                desk.do(project.settings.set_pipeline, taught, Scope.VOLUME, page)

            desk.jobs.start("examples", lambda p: learn_examples(project, page.volume, p), done, title="Learning")
