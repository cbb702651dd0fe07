"""Choose a format and its options, and export the project."""

import sys
from pathlib import Path

from PySide6.QtCore import QLocale, QSettings
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QWidget

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.publishing.table import COMMAS, SEMICOLONS, Dialect
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.message import message
from faam_review.gui.widgets.parts import button, choice, having, holder, row, text
from faam_review.project.jobs.exporting.formats import FORMATS, Export, Options, export

WINDOWS_REGION = r"HKEY_CURRENT_USER\Control Panel\International"


def local_dialect() -> Dialect:
    """The CSV that Excel expects on this computer."""
    decimal = "," if QLocale().decimalPoint() == "," else "."
    list_separator = None
    if sys.platform == "win32":
        # Windows has a setting of its own for this, which in Switzerland is a semicolon beside a decimal point.
        list_separator = QSettings(WINDOWS_REGION, QSettings.Format.NativeFormat).value("sList")
    uses_semicolons = decimal == "," or list_separator == ";"
    return Dialect(";" if uses_semicolons else ",", decimal)


class ExportDialog(Dialog):
    """It offers whatever `FORMATS` lists. Only a new option needs code here."""

    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent, "Export")
        self.state = state
        self._owner = parent
        self.format = choice("Format", [kind.title for kind in FORMATS.values()], self._offer_options)
        self.kind = choice("Kind of file")
        self.finished_only = QCheckBox("Only the finished pages")
        self.predictions = QCheckBox("Add the predictions that nobody has confirmed, flagged as such")
        self.credits = QCheckBox("Say who made each mark, and which are accepted predictions")
        self.polygons = QCheckBox("Write the marks’ shapes as polygons, which loses their holes")
        self.lifted = QCheckBox("Lift the handwriting off the pages")
        self.semicolons = QCheckBox("Semicolons between columns, as Excel often expects")
        self.semicolons.setChecked(local_dialect() != COMMAS)
        self.base_url = having(QLineEdit(), accessibleName="Base URL")
        self.base_url.setPlaceholderText("Where the scans will be served: https://…")
        self.manifest = having(QLineEdit(), placeholderText="Or an existing manifest file", accessibleName="Manifest")
        self.on_library = text("The marks go on the library’s own images, in a copy of its manifest.", quiet=True)
        self._is_all_fetched = state.pages.keys() <= state.project.libraries.canvases().keys() and bool(state.pages)
        self.extras: dict[str, QWidget] = {
            "polygons": self.polygons,
            "lifted": self.lifted,
            "dialect": self.semicolons,
            "base_url": self.base_url,
            "manifest": holder(row(self.manifest, button("Choose…", self._choose_manifest))),
        }
        """By their names in `Options`, the controls that only some formats have."""
        self.lay_out(
            "Export…",
            self.format,
            self.kind,
            self.finished_only,
            self.predictions,
            self.credits,
            *self.extras.values(),
            self.on_library,
            None,
        )
        self.setMinimumWidth(480)
        self.accepted.connect(self._export)
        self._offer_options()

    @property
    def name(self) -> str:
        """Of the chosen format, as in `FORMATS`."""
        return list(FORMATS)[self.format.currentIndex()]

    def _offer_options(self) -> None:
        options = set(FORMATS[self.name].options)
        needs_no_place = self._is_all_fetched and "manifest" in options
        self.on_library.setVisible(needs_no_place)
        if needs_no_place:
            options -= {"base_url", "manifest"}
        for option, part in self.extras.items():
            part.setVisible(option in options)
        self.kind.clear()
        for suffix, kind in FORMATS[self.name].kinds.items():
            self.kind.addItem(f"As a {kind}", suffix)
        self.kind.setVisible(self.kind.count() > 0)

    def _choose_manifest(self) -> None:
        file, _ = QFileDialog.getOpenFileName(self, "Choose a IIIF manifest", "", "JSON (*.json)")
        self.manifest.setText(file)

    def _dialect(self) -> Dialect:
        if not self.semicolons.isChecked():
            return COMMAS
        local = local_dialect()
        return SEMICOLONS if local == COMMAS else local

    def _options(self) -> Options:
        manifest = self.manifest.text().strip()
        return Options(
            finished=self.finished_only.isChecked(),
            predictions=self.predictions.isChecked(),
            credits=self.credits.isChecked(),
            polygons=self.polygons.isChecked(),
            base_url=self.base_url.text().strip() or None,
            manifest=Path(manifest) if manifest else None,
            lifted=self.lifted.isChecked(),
            dialect=self._dialect(),
        )

    def _export(self) -> None:
        # The dialog is deleted before the job ends, so the job must not refer to it.
        state = self.state
        owner = self._owner
        project = state.project
        name = self.name
        options = self._options()
        out = self._ask_where()
        if not out:
            return

        def work(progress: Progress) -> Export:
            return export(project, name, Path(out), options, progress)

        def done(run: Export) -> None:
            state.told.emit(f"Exported {counted(len(run.pages), 'page')} to {out}.")
            if run.problems:
                details = run.notes + run.problems
                message(owner, "Some pages are missing from the export.", details=details, warning=True)
            elif run.notes:
                message(owner, "The export is written.", details=run.notes)

        state.jobs.start("export", work, done, title="Exporting", supersede=False)

    def _ask_where(self) -> str:
        """A file, or a folder for a format of many files. Empty if the user cancels."""
        suffix = self.kind.currentData() or FORMATS[self.name].suffix
        if not suffix:
            return QFileDialog.getExistingDirectory(self._owner, "Choose a folder for the files")
        file, _ = QFileDialog.getSaveFileName(self._owner, "Export", str(Path.home() / f"marks{suffix}"), f"*{suffix}")
        return file
