"""The dialogs for export and for naming the handwriting categories."""

import sys
from pathlib import Path

from PySide6.QtCore import QLocale, QSettings
from PySide6.QtWidgets import (
    QCheckBox,
    QFileDialog,
    QLineEdit,
    QWidget,
)

from faam_review.core.text import counted
from faam_review.formats.publishing.table import COMMAS, SEMICOLONS, Dialect
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import button, choice, having, holder, message, row
from faam_review.project.jobs.exporting.formats import FORMATS, Export, Options, export

WINDOWS_REGION = r"HKEY_CURRENT_USER\Control Panel\International"


def local_dialect() -> Dialect:
    """The CSV that Excel expects on this computer."""
    decimal = "," if QLocale().decimalPoint() == "," else "."
    listed = None
    if sys.platform == "win32":
        # Windows has a setting of its own for this, which in Switzerland is a semicolon beside a decimal point.
        listed = QSettings(WINDOWS_REGION, QSettings.Format.NativeFormat).value("sList")
    return Dialect(";" if decimal == "," or listed == ";" else ",", decimal)


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent, "Export")
        self.state, self.owner = state, parent
        self.format = choice("Format", [kind.title for kind in FORMATS.values()], self._offer)
        self.finished_only = QCheckBox("Only the finished pages")
        self.predictions = QCheckBox("Add the predictions that nobody has confirmed, flagged as such")
        self.polygons = QCheckBox("Write masks as polygons, which loses their holes")
        self.lifted = QCheckBox("Lift the handwriting off the pages")
        self.semicolons = QCheckBox("Semicolons between columns, as Excel often expects")
        self.semicolons.setChecked(local_dialect() != COMMAS)
        self.base_url = having(
            QLineEdit(), placeholderText="Where the scans will be served: https://…", accessibleName="Base URL"
        )
        self.manifest = having(QLineEdit(), placeholderText="Or an existing manifest file", accessibleName="Manifest")
        self.extras: dict[str, QWidget] = {
            "polygons": self.polygons,
            "lifted": self.lifted,
            "dialect": self.semicolons,
            "base_url": self.base_url,
            "manifest": holder(row(self.manifest, button("Choose…", self._choose_manifest))),
        }
        self.lay_out("Export…", self.format, self.finished_only, self.predictions, *self.extras.values(), None)
        self.setMinimumWidth(480)
        self.accepted.connect(self._export)
        self._offer()

    @property
    def name(self) -> str:
        return list(FORMATS)[self.format.currentIndex()]

    def _offer(self) -> None:
        for option, part in self.extras.items():
            part.setVisible(option in FORMATS[self.name].options)

    def _choose_manifest(self) -> None:
        self.manifest.setText(QFileDialog.getOpenFileName(self, "Choose a IIIF manifest", "", "JSON (*.json)")[0])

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
            polygons=self.polygons.isChecked(),
            base_url=self.base_url.text().strip() or None,
            manifest=Path(manifest) if manifest else None,
            lifted=self.lifted.isChecked(),
            dialect=self._dialect(),
        )

    def _export(self) -> None:
        # The dialog is deleted before the job ends, so the job must not refer to it.
        state = self.state
        owner = self.owner
        project = state.project
        name = self.name
        options = self._options()
        if suffix := FORMATS[name].suffix:
            out = QFileDialog.getSaveFileName(owner, "Export", str(Path.home() / f"marks{suffix}"), f"*{suffix}")[0]
        else:
            out = QFileDialog.getExistingDirectory(owner, "Choose a folder for the files")

        def done(run: Export) -> None:
            state.told.emit(f"Exported {counted(len(run.pages), 'page')} to {out}.")
            if run.problems:
                message(
                    owner, "Some pages are missing from the export.", details=run.notes + run.problems, warning=True
                )
            elif run.notes:
                message(owner, "The export is written.", details=run.notes)

        if out:
            state.jobs.start(
                "export",
                lambda p: export(project, name, Path(out), options, p),
                done,
                title="Exporting",
                supersede=False,
            )
