"""What a separator needs from the user beyond sliders: colours and their hands, an unmarked copy, or examples."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from faam_review.gui.tools.colour_picker import ColourPicker
from faam_review.gui.tools.label import LabelTool
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.parts import button, column, having, holder, row, text, tip
from faam_review.project.jobs.pixel_training import learn_examples
from faam_review.project.store.settings import Scope
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels


class SeparatorInputs(QWidget):
    def __init__(self, pointer: Pointer, keep: Callable[[Separator, Scope], None]) -> None:
        super().__init__()
        self.pointer, self.state, self.keep = pointer, pointer.state, keep
        self.rows: dict[str, tuple[QCheckBox, QLineEdit]] = {}
        self._grid, self._shown = QGridLayout(), object()
        self.colours = holder(column(self._grid, button("Pick a colour off the page", self._pick)))
        self.copy_name = text(quiet=True)
        attach = row(button("Attach a file…", self._attach_file), button("A folder…", self._attach_folder))
        self.copy = holder(column(self.copy_name, attach))
        advice = "Learns from your strokes and finished pages in this volume, and then judges all of the volume."
        self.examples = button("Learn from my labels", self._learn, advice)
        self.setLayout(column(self.copy, self.colours, self.examples))
        for signal in (self.state.edited, self.state.review_changed):
            signal.connect(self.refresh)

    def refresh(self) -> None:
        state, separator = self.state, self.state.pipeline.separator
        self.colours.setVisible(isinstance(separator, Colour))
        self.copy.setVisible(isinstance(separator, Compare | Combined))
        self.examples.setVisible(isinstance(separator, ByPixels))
        copy = Path(getattr(separator, "copy", "")).name
        self.copy_name.setText(f"Unmarked copy: {copy}" if copy else "Attach an unmarked copy of the same edition.")
        if (
            isinstance(separator, Colour)
            and (scan := state.scan)
            and state.review
            and self._shown != (state.pipeline, id(scan))
        ):
            self._shown = state.pipeline, id(scan)
            place = state.pipeline.place
            state.jobs.start(
                "swatches", lambda _: separator.swatches(place(scan)), self._list, failed=lambda _: self._list([])
            )

    def _list(self, swatches: list[tuple[str, bool]]) -> None:
        """The user's own colours come first. With any of those, a cluster is only ticked if it is one of them."""
        separator = self.state.pipeline.separator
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
        if isinstance(separator := self.state.pipeline.separator, Colour):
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
        if path and isinstance(separator := self.state.pipeline.separator, Compare | Combined):
            one_page = Path(path).is_file() and Path(path).suffix.lower() not in (".pdf", ".tif", ".tiff")
            self.keep(replace(separator, copy=path), Scope.PAGE if one_page else Scope.VOLUME)

    def _attach_file(self) -> None:
        self._attach(QFileDialog.getOpenFileName(self, "Choose a scan or a PDF of the unmarked copy")[0])

    def _attach_folder(self) -> None:
        self._attach(QFileDialog.getExistingDirectory(self, "Choose the folder of the unmarked copy"))

    def _learn(self) -> None:
        state, separator, page = self.state, self.state.pipeline.separator, self.state.page
        if page and isinstance(separator, ByPixels):
            project, pipeline = state.project, state.pipeline

            def done(file: str) -> None:
                taught = replace(pipeline, separator=replace(separator, examples=file))
                state.do(project.settings.set_pipeline, taught, Scope.VOLUME, page)

            state.jobs.start("examples", lambda p: learn_examples(project, page.volume, p), done, title="Learning")
