"""What a separator needs from the user beyond sliders: colours and their hands, an unmarked copy, or examples."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QCheckBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from faam_review.core.progress import Progress
from faam_review.gui.tools.colour_picker import ColourPicker
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.parts import button, column, having, holder, row, text, tip
from faam_review.project.jobs.pixel_training import learn_examples
from faam_review.project.store.settings import Scope
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators.base import Separator
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels

COLOURS_ACROSS = 2
MANY_PAGED = (".pdf", ".tif", ".tiff")
"""A copy in such a file, or in a folder, serves the whole volume."""
ABOUT_LEARNING = "Learns from your strokes and finished pages in this volume, and then judges all of the volume."


class ColourRow(NamedTuple):
    tick: QCheckBox
    hand: QLineEdit


class SeparatorInputs(QWidget):
    """It shows only what the page's separator needs. `keep` is called with that separator, once it is given more."""

    def __init__(self, pointer: Pointer, keep: Callable[[Separator, Scope], None]) -> None:
        super().__init__()
        self.pointer = pointer
        self.state = pointer.state
        self.rows: dict[str, ColourRow] = {}
        """By the colour's code, such as "#c02020"."""
        self._keep = keep
        self._swatches_of: tuple[Pipeline, int] | None = None
        """The settings and the scan, by its `id`, whose colours are listed."""

        self._grid = QGridLayout()
        self.colours = holder(column(self._grid, button("Pick a colour off the page", self._pick_colour)))
        self.copy_name = text(quiet=True)
        attach = row(button("Attach a file…", self._attach_file), button("A folder…", self._attach_folder))
        self.copy = holder(column(self.copy_name, attach))
        self.examples = button("Learn from my marks", self._learn, ABOUT_LEARNING)
        self.setLayout(column(self.copy, self.colours, self.examples))

        self.state.edited.connect(self._show_what_applies)
        self.state.review_changed.connect(self._show_what_applies)

    def _show_what_applies(self) -> None:
        separator = self.state.pipeline.separator
        self.colours.setVisible(isinstance(separator, Colour))
        self.copy.setVisible(isinstance(separator, Compare | Combined))
        self.examples.setVisible(isinstance(separator, ByPixels))
        copy = Path(getattr(separator, "copy", "")).name
        self.copy_name.setText(f"Unmarked copy: {copy}" if copy else "Attach an unmarked copy of the same edition.")
        if isinstance(separator, Colour):
            self._find_swatches(separator)

    def _find_swatches(self, separator: Colour) -> None:
        state = self.state
        scan = state.scan
        pipeline = state.pipeline
        if not (scan and state.review) or self._swatches_of == (pipeline, id(scan)):
            return
        self._swatches_of = (pipeline, id(scan))
        state.jobs.start(
            "swatches",
            lambda _: separator.swatches(pipeline.place(scan)),
            self._list_colours,
            failed=lambda _: self._list_colours([]),
        )

    def _list_colours(self, swatches: list[tuple[str, bool]]) -> None:
        separator = self.state.pipeline.separator
        if not isinstance(separator, Colour):
            return
        self._remove_rows()
        hands = dict(zip(separator.colours, separator.hands, strict=False))
        for at, (code, is_ticked) in enumerate(_offered_colours(separator, swatches).items()):
            colour_row = self._colour_row(code, is_ticked, hands.get(code, ""))
            down, across = divmod(at, COLOURS_ACROSS)
            self._grid.addWidget(colour_row.tick, down, 2 * across, Qt.AlignmentFlag.AlignLeft)
            self._grid.addWidget(colour_row.hand, down, 2 * across + 1)
            self.rows[code] = colour_row

    def _remove_rows(self) -> None:
        for colour_row in self.rows.values():
            for part in colour_row:
                part.blockSignals(True)  # A field that loses the focus would report an edit.
                part.hide()
                part.deleteLater()
        self.rows = {}

    def _colour_row(self, code: str, is_ticked: bool, hand: str) -> ColourRow:
        swatch = QPixmap(32, 32)
        swatch.fill(QColor(code))
        tick = having(QCheckBox(), checked=is_ticked, accessibleName=f"Colour {code}")
        tick.setToolTip(tip("Is this handwriting?"))
        tick.setIcon(QIcon(swatch))
        tick.clicked.connect(self._keep_ticked_colours)
        field = having(QLineEdit(hand), placeholderText="Whose hand?", accessibleName="Hand", enabled=is_ticked)
        field.editingFinished.connect(self._keep_ticked_colours)
        return ColourRow(tick, field)

    def _ticked_colours(self) -> dict[str, str]:
        """The hand of each."""
        return {code: hand.text().strip() for code, (tick, hand) in self.rows.items() if tick.isChecked()}

    def _keep_ticked_colours(self) -> None:
        self._keep_colours(self._ticked_colours())

    def _keep_colours(self, hands_by_colour: dict[str, str]) -> None:
        separator = self.state.pipeline.separator
        if isinstance(separator, Colour):
            coloured = replace(separator, colours=tuple(hands_by_colour), hands=tuple(hands_by_colour.values()))
            self._keep(coloured, Scope.PAGE)

    def _pick_colour(self) -> None:
        picker = ColourPicker(self.pointer.canvas, self.pointer.options)
        picker.picked = self._add_colour
        self.pointer.use(picker)

    def _add_colour(self, code: str) -> None:
        """The first colour that the user picks replaces those that the separator guessed."""
        self.pointer.put_down()
        separator = self.state.pipeline.separator
        has_own_colours = isinstance(separator, Colour) and separator.colours
        kept = self._ticked_colours() if has_own_colours else {}
        self._keep_colours(kept | {code: ""})

    def _attach_file(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self, "Choose a scan or a PDF of the unmarked copy")
        self._attach(file)

    def _attach_folder(self) -> None:
        self._attach(QFileDialog.getExistingDirectory(self, "Choose the folder of the unmarked copy"))

    def _attach(self, path: str) -> None:
        separator = self.state.pipeline.separator
        if path and isinstance(separator, Compare | Combined):
            is_one_page = Path(path).is_file() and Path(path).suffix.lower() not in MANY_PAGED
            self._keep(replace(separator, copy=path), Scope.PAGE if is_one_page else Scope.VOLUME)

    def _learn(self) -> None:
        state = self.state
        page = state.page
        pipeline = state.pipeline
        separator = pipeline.separator
        if not (page and isinstance(separator, ByPixels)):
            return
        project = state.project

        def work(progress: Progress) -> str:
            return learn_examples(project, page.volume, progress)

        def done(examples_file: str) -> None:
            trained = replace(pipeline, separator=replace(separator, examples=examples_file))
            state.do(project.settings.set_pipeline, trained, Scope.VOLUME, page)

        state.jobs.start("examples", work, done, title="Learning")


def _offered_colours(separator: Colour, swatches: list[tuple[str, bool]]) -> dict[str, bool]:
    """Whether each is ticked. `swatches` are the page's colours, and whether the separator takes each for handwriting.

    The user's own colours come first, and stand in for the swatches that they make the separator take.
    """
    if not separator.colours:
        return dict(swatches)
    own = dict.fromkeys(separator.colours, True)
    others = {code: False for code, is_taken in swatches if not is_taken}
    return own | others
