"""Bring scans and ground truth into the open project, and say how that went."""

from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.annotations import truth_files
from faam_review.formats.scans import is_zip_name
from faam_review.gui.dialogs.categories import CategoryDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.message import message
from faam_review.project.jobs.importing.bringing_in import bring_in, name_handwriting
from faam_review.project.jobs.importing.opening import truth_among
from faam_review.project.jobs.importing.relinking import relink
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.store.search import categories_in_use

IMPORTING = "Importing"
TRUTH_FILES = f"{truth_files.KINDS} (*.json *.xml *.zip)"


def is_truth(path: Path) -> bool:
    """Whether this is a file of ground truth. A zip is looked into, as it may as well hold scans."""
    if is_zip_name(path.name):
        return truth_files.holds_truth(path)
    return path.suffix.lower() in truth_files.SUFFIXES and not path.is_dir()


class Imports(QObject):
    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent)
        self._parent = parent
        self._state = state
        state.jobs.stopped.connect(self._job_stopped)

    def add_scans(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._parent, "Choose a folder of scans"):
            self.bring_in([Path(folder)])

    def add_truth(self) -> None:
        files, _ = QFileDialog.getOpenFileNames(self._parent, "Import ground truth", "", TRUTH_FILES)
        if files:
            self.bring_in([Path(file) for file in files], only_truth=True)

    def bring_in(self, paths: Sequence[Path], only_truth: bool = False) -> None:
        """Scans, folders and zips of them, and ground-truth files."""
        project = self._state.project

        def work(progress: Progress) -> Summary:
            truths = [path for path in paths if only_truth or is_truth(path)]
            scans = [path for path in paths if path not in truths]
            truths_beside_scans = [file for path in scans for file in truth_among(path)]
            return bring_in(project, scans, truths + truths_beside_scans, progress)

        self._state.jobs.start("import", work, self._done, title=IMPORTING, failed=self._failed, supersede=False)

    def _done(self, summary: Summary) -> None:
        self._state.show_afresh()
        self.report(summary)

    def _failed(self, why: str) -> None:
        self._state.show_afresh()
        self._state.failed.emit(why)

    def _job_stopped(self, title: str) -> None:
        """An import that ends early has already changed pages."""
        if title == IMPORTING and self._state.is_open:
            self._state.show_afresh()

    def report(self, summary: Summary, ending: str = "") -> None:
        """In a dialog if there is something to read through, and else as news."""
        words = f"{summary}{ending}"
        if details := summary.problems + summary.remarks:
            message(self._parent, words, details=details, warning=bool(summary.problems or summary.doubts))
        else:
            self._state.told.emit(words)
        if summary.undecided:
            self._ask_which_are_handwriting(offered=summary.undecided, ticked=summary.undecided)

    def choose_categories(self) -> None:
        project = self._state.project
        self._ask_which_are_handwriting(offered=categories_in_use(project), ticked=project.written)

    def _ask_which_are_handwriting(self, offered: Sequence[str], ticked: Collection[str]) -> None:
        project = self._state.project

        def keep(chosen: list[str]) -> None:
            name_handwriting(project, chosen, offered)
            self._state.show_afresh()

        CategoryDialog(self._parent, offered, ticked, keep).open()

    def find_moved_scans(self) -> None:
        folder = QFileDialog.getExistingDirectory(self._parent, "Choose the folder where the scans are now")
        if not folder:
            return
        project = self._state.project
        self._state.jobs.start(
            "import",
            lambda _: relink(project, Path(folder)),
            lambda counts: self._report_found(*counts),
            title="Looking for the scans",
        )

    def _report_found(self, found: int, missing: int) -> None:
        self._state.show_afresh()
        news = f"Found {counted(found, 'page')} again."
        if missing:
            news += f" Still missing: {counted(missing, 'page')}."
        self._state.told.emit(news)
