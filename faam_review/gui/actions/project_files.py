"""Open and close a project, hold its lock, and back it up."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.formats.scans import find_scans, is_zip_name
from faam_review.gui.actions.imports import Imports, is_truth
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.welcome import remember_project
from faam_review.gui.widgets.message import message
from faam_review.project.jobs.importing.opening import make_demo, open_path, project_folder, project_title
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.store import backups
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.records.facts import Fact

BACKUP_INTERVAL = 15 * 60 * 1000
"""Milliseconds. A damaged project loses at most this much work."""


class Opened(NamedTuple):
    project: Project
    pages: list[Page]
    summary: Summary | None
    """Of what opening it has imported."""


def _open(path: Path, progress: Progress) -> Opened:
    project, summary = open_path(path, progress)
    return Opened(project, project.pages(), summary)


def _path_to_open(dropped: Sequence[Path]) -> Path:
    """Several files, or ground truth without its scans, stand for the folder that they lie in."""
    first = dropped[0]
    if is_project(first):
        return first
    if len(dropped) > 1:
        return first.parent
    holds_scans = is_zip_name(first.name) and find_scans([first], most=1)[0]
    return first.parent if is_truth(first) and not holds_scans else first


class ProjectFiles(QObject):
    work_began = Signal()
    """A project was opened that is to be kept, as the demo is not."""

    def __init__(self, parent: QWidget, state: WindowState, imports: Imports) -> None:
        super().__init__(parent)
        self._parent = parent
        self._state = state
        self._imports = imports
        self._lock: QLockFile | None = None
        self._demo_folders: list[TemporaryDirectory[str]] = []
        self._backup_timer = QTimer(self, interval=BACKUP_INTERVAL)
        self._backup_timer.timeout.connect(self._back_up)

    def choose(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self._parent, "Choose a folder of scans, or a project"):
            self.open(Path(folder))

    def open_demo(self) -> None:
        scratch = TemporaryDirectory(prefix="faam-review-", ignore_cleanup_errors=True)
        self._demo_folders.append(scratch)
        self.open(make_demo(Path(scratch.name)), remember=False)

    def remove_demos(self) -> None:
        for scratch in self._demo_folders:
            scratch.cleanup()

    def take_dropped(self, paths: Sequence[Path]) -> None:
        """Open what was dropped on the window or import it, and ask if either could be meant."""
        if not self._state.is_open or is_project(paths[0]):
            self.open(_path_to_open(paths))
        elif all(map(is_truth, paths)):
            self._imports.bring_in(paths)
        else:
            answers = {
                "Add to this project": lambda: self._imports.bring_in(paths),
                "Open by itself": lambda: self.open(paths[0]),
            }
            message(self._parent, f"What should happen with {paths[0].name}?", answers)

    def open(self, path: Path, remember: bool = True, then: Callable[[], object] = lambda: None) -> None:
        """A project, or scans that get one. With `remember` it is backed up and listed among the recent ones."""
        self.close()
        folder = project_folder(path)
        if is_project(folder) and not self._take_lock(folder):
            return
        self._state.jobs.start(
            "open",
            partial(_open, path),
            partial(self._show, folder, remember, then),
            title=f"Opening {project_title(folder) if folder == path else path.name}",
            failed=partial(self._opening_failed, folder),
        )

    def _show(self, folder: Path, remember: bool, then: Callable[[], object], opened: Opened) -> None:
        project, pages, summary = opened
        if not self._lock:  # A new project had no folder to lock before.
            self._take_lock(folder)
        self._state.set_project(project, pages)
        if remember:
            remember_project(project.folder)
            self._back_up()
            self._backup_timer.start()
            self.work_began.emit()
        if summary and (summary.pages or summary.problems):
            self._imports.report(summary, f" Your work is saved in {project.folder}.")
        then()

    def _opening_failed(self, folder: Path, why: str) -> None:
        self.close()
        may_be_damaged = "newer faam-review" not in why
        answers = None
        if may_be_damaged and backups.backups(folder):
            answers = {"Restore a backup…": lambda: self.restore(folder)}
        message(self._parent, why, answers, warning=True)

    def close(self) -> None:
        self._backup_timer.stop()
        if field := self._parent.focusWidget():
            field.clearFocus()  # That saves text which is still being typed.
        self._state.select([])
        self._state.jobs.stop_all()
        self._remember_page()
        self._state.set_project(None)
        if self._lock:
            self._lock.unlock()
            self._lock = None

    def _remember_page(self) -> None:
        state = self._state
        if state.is_open and state.page and state.page.id != state.project.fact(Fact.LAST_PAGE):
            try:
                state.project.set_fact(Fact.LAST_PAGE, state.page.id)
            except ReviewError:
                state.saved = False

    def _take_lock(self, folder: Path) -> bool:
        """Two windows on one project would undo each other's edits. A folder that cannot be written needs no lock."""
        lock = QLockFile(str(folder / "window.lock"))
        lock.setStaleLockTime(0)
        if lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError:
            self._lock = lock
            return True
        words = f"{folder} is open in another window. Close it there first, unless that window has crashed."
        answers = {
            "Try again": lambda: self.open(folder),
            "It has crashed": lambda: self._break_lock(lock, folder),
        }
        message(self._parent, words, answers)
        return False

    def _break_lock(self, lock: QLockFile, folder: Path) -> None:
        lock.removeStaleLockFile()
        self.open(folder)

    def _back_up(self) -> None:
        project = self._state.project
        self._state.jobs.start("backup", lambda _: backups.back_up(project), failed=self._state.told.emit)

    def restore(self, folder: Path | None = None) -> None:
        """Offer the backups of the project in `folder`, by default the open one."""
        folder = folder or self._state.project.folder
        offered = {}
        for number, (path, when) in enumerate(backups.backups(folder).items(), start=1):
            offered[f"{number}.  {when:%d %b %Y, %H:%M:%S}"] = path
        if not offered:
            self._state.told.emit("This project has no backups yet.")
            return
        words = "Go back to the project as it was then. Its present state becomes a backup too."
        chosen, agreed = QInputDialog.getItem(self._parent, "Restore a backup", words, list(offered), editable=False)
        if agreed:
            self.close()
            backups.restore(folder, offered[chosen])
            self.open(folder)
