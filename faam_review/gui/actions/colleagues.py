"""Hand work to a colleague, and merge theirs."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from faam_review.core.text import counted
from faam_review.formats.files.guard import PROJECT_FILE
from faam_review.formats.work.files import SUFFIX
from faam_review.gui.colleagues.name_dialog import NameDialog
from faam_review.gui.state.jobs import ignore
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.message import message
from faam_review.project.jobs.importing.opening import project_title
from faam_review.project.merging.merge import Merged, merge
from faam_review.project.merging.sharing import share
from faam_review.project.store.files.own_name import given_name

WORK_FILES = f"A file of work, or a project’s file (*{SUFFIX} {PROJECT_FILE})"
MOST_FOLDERS = 3
"""That a message names."""
NOT_IN_FILE_NAMES = str.maketrans(dict.fromkeys('\\/:*?"<>|', " "))


def is_work_file(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


class Colleagues(QObject):
    conflicted = Signal()
    """A merge has left conflicts."""

    def __init__(self, parent: QWidget, state: WindowState) -> None:
        super().__init__(parent)
        self._parent = parent
        self._state = state
        self._noted: set[int] = set()
        """The ids of the pages whose content has been asked for."""
        state.opened.connect(self._noted.clear)
        state.opened.connect(self._note_contents)
        state.edited.connect(self._follow_edit)

    def ask_for_name(self) -> None:
        NameDialog(self._parent, self._state).open()

    def ask_for_name_once(self) -> None:
        if not given_name():
            self.ask_for_name()

    def _follow_edit(self) -> None:
        step = self._state.project.last_step if self._state.is_open else None
        if step and not step.pages <= self._noted:
            self._note_contents()

    def _note_contents(self) -> None:
        """So that a colleague can merge this project where its scans cannot be reached."""
        state = self._state
        if pages := [page for page in state.pages.values() if page.is_labelled]:
            self._noted |= {page.id for page in pages}
            state.jobs.start("contents", partial(state.project.contents.note, pages), failed=ignore)

    def save_work(self) -> None:
        state = self._state
        project = state.project
        name = f"{project_title(project.folder)} - {project.author}".translate(NOT_IN_FILE_NAMES)
        suggested = Path.home() / f"{name}{SUFFIX}"
        file, _ = QFileDialog.getSaveFileName(
            self._parent, "Save my work for a colleague", str(suggested), f"*{SUFFIX}"
        )
        if not file:
            return
        out = Path(file if is_work_file(Path(file)) else file + SUFFIX)

        def done(pages: int) -> None:
            state.told.emit(f"Your work on {counted(pages, 'page')} is in {out}. Send that file to your colleague.")

        state.jobs.start("share", partial(share, project, out), done, title="Saving your work", supersede=False)

    def choose_work(self) -> None:
        files, _ = QFileDialog.getOpenFileNames(self._parent, "Merge a colleague’s work", str(Path.home()), WORK_FILES)
        if files:
            self.merge([Path(file) for file in files])

    def merge(self, others: Sequence[Path], add_scans: bool = False) -> None:
        """One after another, each as a step of its own."""
        state = self._state
        first = others[0]
        if not state.is_open:
            state.failed.emit(f"{first.name} holds work without the scans. Open the scans, and then drop it here.")
        elif state.jobs.is_busy("merge"):
            state.told.emit("Wait until the last merge has ended.")
        else:
            work = partial(merge, state.project, first, add_scans=add_scans)
            state.jobs.start("merge", work, partial(self._report, others), title=f"Merging {first.name}")

    def _report(self, others: Sequence[Path], merged: Merged) -> None:
        first, *rest = others
        state = self._state
        words = str(merged)
        if merged.pages or merged.volumes or merged.new_pages:
            state.show_afresh()
        if merged.pages or merged.volumes:
            words += " Ctrl+Z takes it back."
        if merged.conflicts:
            self.conflicted.emit()
        details = merged.problems + merged.notes
        if merged.folders:
            words += (
                f" Their project has scans that yours lacks, in {', '.join(map(str, merged.folders[:MOST_FOLDERS]))}."
            )
            message(self._parent, words, {"Add them and merge again": partial(self.merge, [first], True)}, details)
        elif details:
            message(self._parent, words, details=details, warning=bool(merged.problems))
        else:
            state.told.emit(words)
        if rest:
            self.merge(rest)
