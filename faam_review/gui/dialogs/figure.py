"""The preview of a figure for an article, from which it is copied or saved."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSettings, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QDialogButtonBox, QFileDialog, QPlainTextEdit, QWidget

from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark
from faam_review.core.progress import Progress
from faam_review.formats.files.guard import check_outputs
from faam_review.formats.files.writing import write_bytes
from faam_review.formats.publishing.figure import Figure
from faam_review.formats.publishing.lettering import missing_fonts
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.images import picture_of
from faam_review.gui.widgets.parts import button, choice, having, row, text
from faam_review.project.jobs.figures.composing import Composition, Extent, compose

LANE = "figure"
WRITERS = {".png": Figure.png, ".pdf": Figure.pdf}
LAST_EXTENT = "figure/extent"
LAST_FOLDER = "figure/folder"
INCHES_A_METRE = 39.37
CENTIMETRES_AN_INCH = 2.54
MOUNT = 14
"""Screen points of white round the figure, as on a page."""
LARGEST_ZOOM = 1.5
CAPTION_LINES = 3
ONLY_COUNTED = "Nobody has checked the bar numbers yet. Do so before you publish."


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The figure")
        self.setMinimumSize(480, 240)
        self.picture = QImage()
        self.words = ""
        """What is shown while there is no picture."""

    def paintEvent(self, event: QPaintEvent) -> None:
        room = QRectF(self.rect()).adjusted(2 * MOUNT, 2 * MOUNT, -2 * MOUNT, -2 * MOUNT)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.shades().desk))
            if self.picture.isNull():
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.words)
                return
            zoom = min(room.width() / self.picture.width(), room.height() / self.picture.height(), LARGEST_ZOOM)
            place = QRectF(room.topLeft(), QSizeF(self.picture.size()) * zoom)
            place.moveCenter(room.center())
            painter.fillRect(place.adjusted(-MOUNT, -MOUNT, MOUNT, MOUNT), QColor("white"))
            pixels = (place.size() * self.devicePixelRatioF()).toSize()
            painter.drawImage(place, self.picture.scaled(pixels, mode=Qt.TransformationMode.SmoothTransformation))


def _rendered(figure: Figure) -> QImage:
    """With its size on paper, which a word processor takes from the clipboard."""
    picture = picture_of(figure.image())
    picture.setDotsPerMeterX(round(figure.dots_an_inch * INCHES_A_METRE))
    picture.setDotsPerMeterY(picture.dotsPerMeterX())
    return picture


class FigureDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, chosen: Mapping[int, Sequence[Mark]]) -> None:
        """`chosen` are the marks, by the id of their page."""
        super().__init__(parent, "Figure")
        self.state = state
        self._chosen = chosen
        self._composition: Composition | None = None
        self._figure: Figure | None = None
        self.preview = Preview()
        self.caption = having(QPlainTextEdit(), accessibleName="Caption", placeholderText="No caption")
        self.caption.setTabChangesFocus(True)
        self.caption.setFixedHeight((CAPTION_LINES + 1) * self.fontMetrics().lineSpacing())
        self.extent = choice("How much is shown", list(Extent), self._compose)
        self.extent.setMinimumContentsLength(max(map(len, Extent)))
        self.extent.setCurrentText(str(QSettings().value(LAST_EXTENT, Extent.NEIGHBOURS)))
        self.faded = QCheckBox("Fade the print")
        self.framed = QCheckBox("Frame the marks")
        self.captioned = QCheckBox("With the caption")
        self.size_on_paper = text(quiet=True, wrap=False)
        self.warning = text(quiet=True)
        self.copy = button("Copy", self._copy, "To the clipboard, as a picture.")
        self._ways = [self.copy, *(button(f"Save {end[1:].upper()}…", partial(self._save, end)) for end in WRITERS)]
        looks = row(self.extent, self.faded, self.framed, self.captioned, None, self.size_on_paper)
        self.lay_out(None, self.preview, looks, self.caption, beside=self.warning)
        self.layout().setStretchFactor(self.preview, 1)  # type: ignore[union-attr]
        for action in self._ways:
            self.buttons.addButton(action, QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setDefault(True)
        self.resize(980, 620)

        for box in (self.faded, self.framed, self.captioned):
            box.setChecked(bool(QSettings().value(f"figure/{box.text()}", box is self.captioned, bool)))
            box.toggled.connect(partial(self._keep_look, box))
        self.caption.textChanged.connect(self._render)
        state.told.connect(self.warning.setText)
        self.finished.connect(lambda: state.jobs.drop(LANE))
        self._compose()

    def _compose(self) -> None:
        QSettings().setValue(LAST_EXTENT, self.extent.currentText())
        self._figure = None
        self._say("Cutting out the bars…")
        work = partial(compose, self.state.project, self._chosen, Extent(self.extent.currentText()))
        self.state.jobs.start(LANE, work, self._take_composition, title="Making a figure", failed=self._say)

    def _say(self, words: str) -> None:
        self.preview.picture = QImage()
        self.preview.words = words
        self.preview.update()
        for part in (self.caption, self.faded, self.framed, self.captioned, *self._ways):
            part.setEnabled(False)

    def _keep_look(self, box: QCheckBox, is_on: bool) -> None:
        """The figures of one article should look alike."""
        QSettings().setValue(f"figure/{box.text()}", is_on)
        self._render()

    def _take_composition(self, composition: Composition) -> None:
        """A caption that the user has changed stays."""
        typed = self.caption.toPlainText()
        is_edited = self._composition is not None and typed != self._composition.caption
        self._composition = composition
        self.caption.setPlainText(typed if is_edited else composition.caption)
        for part in (self.caption, self.faded, self.framed, self.captioned):
            part.setEnabled(True)

    def _render(self) -> None:
        composition = self._composition
        if composition is None:
            return
        caption = self.caption.toPlainText() if self.captioned.isChecked() else ""
        look = (caption, self.faded.isChecked(), self.framed.isChecked())
        is_only_counted = any(panel.is_only_counted for panel in composition.panels)

        def work(_: Progress) -> tuple[Figure, QImage, str]:
            figure = composition.figure(*look)
            return figure, _rendered(figure), missing_fonts(figure.caption) or (ONLY_COUNTED if is_only_counted else "")

        self.state.jobs.start(LANE, work, lambda made: self._show(*made))

    def _show(self, figure: Figure, picture: QImage, warning: str) -> None:
        is_first = self._figure is None
        self._figure = figure
        self.preview.picture = picture
        self.preview.update()
        width = picture.width() / figure.dots_an_inch * CENTIMETRES_AN_INCH
        pixels = f"{picture.width():,} × {picture.height():,} pixels"
        self.size_on_paper.setText(f"{pixels}, {width:.1f} cm wide at {figure.dots_an_inch:.0f} dpi")
        self.warning.setText(warning)
        for way in self._ways:
            way.setEnabled(True)
        if is_first:
            self.copy.setFocus()

    def _copy(self) -> None:
        QApplication.clipboard().setImage(self.preview.picture)
        self.state.told.emit("The figure is on the clipboard.")

    def _save(self, suffix: str) -> None:
        # The dialog may be closed before the job ends, so the job must not refer to it.
        state = self.state
        figure = self._figure
        proposed = Path(str(QSettings().value(LAST_FOLDER, Path.home()))) / f"figure{suffix}"
        file, _ = QFileDialog.getSaveFileName(self, "Save the figure", str(proposed), f"*{suffix}")
        if not file or not figure:
            return
        # Not every system's dialog adds the suffix, and a name such as "fig. 1" only seems to have one.
        lacks_suffix = Path(file).suffix.lower() not in WRITERS
        out = Path(file + suffix if lacks_suffix else file)
        QSettings().setValue(LAST_FOLDER, str(out.parent))

        def work(_: Progress) -> None:
            if lacks_suffix and out.exists():
                raise ReviewError(f"There is already a file {out}. To replace it, choose it by its whole name.")
            check_outputs(out)
            write_bytes(out, WRITERS[out.suffix.lower()](figure))

        state.jobs.start("save figure", work, lambda _: state.told.emit(f"Saved the figure as {out}."), supersede=False)
