"""Commands on projects and files: open, import, export, relink, back up and restore."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.annotations import truth_files
from faam_review.formats.models import svm
from faam_review.formats.scans import find_scans, is_zip_name
from faam_review.gui.dialogs.categories import CategoryDialog
from faam_review.gui.dialogs.export import ExportDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.welcome import remember_project
from faam_review.gui.widgets.parts import message
from faam_review.project.jobs.importing.bringing_in import bring_in, name_handwriting
from faam_review.project.jobs.importing.opening import make_demo, open_path, project_folder, truth_among
from faam_review.project.jobs.importing.relinking import relink
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.store import backups
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.search import categories_in_use

BACKUP_EVERY = 15 * 60 * 1000
IMPORTING = "Importing"
MODELS = f"Models (*{svm.SUFFIX})"


def _is_truth(path: Path) -> bool:
    """A zip may as well hold scans."""
    if is_zip_name(path.name):
        return truth_files.holds_truth(path)
    return path.suffix.lower() in truth_files.SUFFIXES and not path.is_dir()


class FileActions(QObject):
    def __init__(self, window: QWidget, state: WindowState) -> None:
        super().__init__(window)
        self.window, self.state = window, state
        self._lock: QLockFile | None = None
        self._scratch: list[tempfile.TemporaryDirectory[str]] = []
        self._clock = QTimer(self, interval=BACKUP_EVERY)
        self._clock.timeout.connect(self._back_up)
        state.jobs.stopped.connect(self._job_stopped)

    def _choose_folder(self, title: str, chosen: Callable[[Path], object]) -> None:
        if folder := QFileDialog.getExistingDirectory(self.window, title):
            chosen(Path(folder))

    def choose(self) -> None:
        self._choose_folder("Choose a folder of scans, or a project", self.open)

    def demo(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="faam-review-", ignore_cleanup_errors=True)
        self._scratch.append(scratch)
        self.open(make_demo(Path(scratch.name)), remember=False)

    def _take_lock(self, folder: Path) -> bool:
        """Two windows on one project would undo each other's edits."""
        lock = QLockFile(str(folder / "window.lock"))
        lock.setStaleLockTime(0)
        if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
            words = f"{folder} is open in another window. Close it there first, unless that window has crashed."
            message(
                self.window,
                words,
                {"Try again": lambda: self.open(folder), "It has crashed": lambda: self._break(lock, folder)},
            )
            return False
        self._lock = lock
        return True

    def _break(self, lock: QLockFile, folder: Path) -> None:
        lock.removeStaleLockFile()
        self.open(folder)

    def open(self, path: Path, remember: bool = True) -> None:
        self.close()
        folder = project_folder(path)
        if is_project(folder) and not self._take_lock(folder):
            return

        def work(progress: Progress) -> tuple[Project, Summary | None, list[Page]]:
            project, summary = open_path(path, progress)
            return project, summary, project.pages()

        def done(result: tuple[Project, Summary | None, list[Page]]) -> None:
            project, summary, pages = result
            if not self._lock:
                self._take_lock(folder)
            self.state.set_project(project, pages)
            if remember:
                remember_project(project.folder)
                self._back_up()
                self._clock.start()
            if summary and (summary.pages or summary.problems):
                self._report(summary, f" Your work is saved in {project.folder}.")

        def failed(why: str) -> None:
            self.close()
            rescue = {"Restore a backup…": lambda: self.restore(folder)} if backups.backups(folder) else None
            message(self.window, why, None if "newer faam-review" in why else rescue, warning=True)

        self.state.jobs.start("open", work, done, title=f"Opening {path.name}", failed=failed)

    def close(self) -> None:
        state = self.state
        self._clock.stop()
        if widget := self.window.focusWidget():  # Text that is still being typed is saved.
            widget.clearFocus()
        state.select([])
        state.jobs.stop_all()
        if state.is_open and state.page and state.page.id != state.project.fact("page"):
            try:
                state.project.set_fact("page", state.page.id)
            except ReviewError:
                state.saved = False
        state.set_project(None)
        if self._lock:
            self._lock.unlock()
            self._lock = None

    def clean_up(self) -> None:
        for scratch in self._scratch:
            scratch.cleanup()

    def _back_up(self) -> None:
        project = self.state.project
        self.state.jobs.start("backup", lambda _: backups.back_up(project), lambda _: None, failed=self.state.told.emit)

    def restore(self, folder: Path | None = None) -> None:
        folder = folder or self.state.project.folder
        found = {
            f"{i}.  {when:%d %b %Y, %H:%M:%S}": path
            for i, (path, when) in enumerate(backups.backups(folder).items(), 1)
        }
        if not found:
            return self.state.told.emit("This project has no backups yet.")
        question = "Go back to the project as it was then. Its present state becomes a backup too."
        chosen, agreed = QInputDialog.getItem(self.window, "Restore a backup", question, list(found), editable=False)
        if agreed:
            self.close()
            backups.restore(folder, found[chosen])
            self.open(folder)

    def _show_afresh(self) -> None:
        state, page = self.state, self.state.page
        state.set_project(state.project, state.project.pages())
        if page:
            state.show(page.id)

    def _job_stopped(self, title: str) -> None:
        """An import that ends early has already changed pages."""
        if title == IMPORTING and self.state.is_open:
            self._show_afresh()

    def _import_failed(self, why: str) -> None:
        self._show_afresh()
        self.state.jobs.failed.emit(why)

    def _report(self, summary: Summary, ending: str = "") -> None:
        if details := summary.problems + summary.remarks:
            message(
                self.window, f"{summary}{ending}", details=details, warning=bool(summary.problems or summary.doubts)
            )
        else:
            self.state.told.emit(str(summary) + ending)
        if summary.undecided:
            self.choose_categories(summary.undecided)

    def choose_categories(self, offered: Sequence[str] = ()) -> None:
        project = self.state.project
        ticked = offered or project.written
        offered = offered or categories_in_use(project)

        def keep(chosen: list[str]) -> None:
            name_handwriting(project, chosen, offered)
            self._show_afresh()

        CategoryDialog(self.window, offered, ticked, keep).open()

    def bring_in(self, paths: Sequence[Path], only_truth: bool = False) -> None:
        """Scans, folders and zips of them, and ground-truth files."""
        project = self.state.project

        def work(progress: Progress) -> Summary:
            truths = [path for path in paths if only_truth or _is_truth(path)]
            scans = [path for path in paths if path not in truths]
            beside = [file for path in scans for file in truth_among(path)]
            return bring_in(project, scans, truths + beside, progress)

        def done(summary: Summary) -> None:
            self._show_afresh()
            self._report(summary)

        self.state.jobs.start("import", work, done, title=IMPORTING, failed=self._import_failed, supersede=False)

    def add_scans(self) -> None:
        self._choose_folder("Choose a folder of scans", lambda folder: self.bring_in([folder]))

    def import_truth(self) -> None:
        kinds = f"{truth_files.KINDS} (*.json *.xml *.zip)"
        if files := QFileDialog.getOpenFileNames(self.window, "Import ground truth", "", kinds)[0]:
            self.bring_in([Path(file) for file in files], only_truth=True)

    def dropped(self, paths: Sequence[Path]) -> None:
        if not self.state.is_open or is_project(paths[0]):
            brings_scans = is_zip_name(paths[0].name) and find_scans(paths[:1], most=1)[0]
            several = len(paths) > 1 or (_is_truth(paths[0]) and not brings_scans)
            self.open(paths[0].parent if several and not is_project(paths[0]) else paths[0])
        elif all(map(_is_truth, paths)):
            self.bring_in(paths)
        else:
            answers = {
                "Add to this project": lambda: self.bring_in(paths),
                "Open by itself": lambda: self.open(paths[0]),
            }
            message(self.window, f"What should happen with {paths[0].name}?", answers)

    def export(self) -> None:
        ExportDialog(self.window, self.state).open()

    def relink(self) -> None:
        def done(counts: tuple[int, int]) -> None:
            found, missing = counts
            self._show_afresh()
            rest = f" Still missing: {counted(missing, 'page')}." if missing else ""
            self.state.told.emit(f"Found {counted(found, 'page')} again.{rest}")

        def search(folder: Path) -> None:
            project = self.state.project
            self.state.jobs.start("import", lambda _: relink(project, folder), done, title="Looking for the scans")

        self._choose_folder("Choose the folder where the scans are now", search)

    def export_model(self) -> None:
        if file := QFileDialog.getSaveFileName(self.window, "Export the model", f"model{svm.SUFFIX}", MODELS)[0]:
            svm.write_model(Path(file), self.state.project.models.model(self.state.pipeline.family))
            self.state.told.emit(f"The model is in {file}.")

    def import_model(self) -> None:
        if file := QFileDialog.getOpenFileName(self.window, "Import a model", "", MODELS)[0]:
            self.state.told.emit(self.state.project.models.take(Path(file)))
            self.state.reload()
            self.state.model_changed.emit()
