"""The File menu: projects, and what goes into and out of them."""

from dataclasses import dataclass

from faam_review.gui.actions.action import Action, Entry, Menu, Separator
from faam_review.gui.actions.colleagues import Colleagues
from faam_review.gui.actions.imports import Imports
from faam_review.gui.actions.library_links import LibraryLinks
from faam_review.gui.actions.project_files import ProjectFiles
from faam_review.gui.dialogs.export import ExportDialog
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.views.stack import ViewStack


@dataclass
class FileMenu(Menu):
    title = "&File"

    state: WindowState
    views: ViewStack
    colleagues: Colleagues
    files: ProjectFiles
    imports: Imports
    links: LibraryLinks

    def entries(self) -> list[Entry]:
        files = self.files
        imports = self.imports
        shows_project = self.views.shows_project
        return [
            Action("Open a folder or project…", key="Ctrl+O", icon="folder-open-outline", run=files.choose),
            Action("Open a library’s link…", key="Ctrl+L", icon="bank-outline", run=self.links.ask),
            Action("Paste a library’s link", key="Ctrl+V", repeats=False, run=self.links.paste),
            Action("Open the demo", run=files.open_demo),
            Action("Close the project", key="Ctrl+W", enabled=shows_project, run=files.close),
            Separator(),
            Action("Add scans…", icon="image-plus", enabled=shows_project, run=imports.add_scans),
            Action("Import ground truth…", key="Ctrl+I", icon="import", enabled=shows_project, run=imports.add_truth),
            Action("Handwriting categories…", enabled=shows_project, run=imports.choose_categories),
            Action("Export…", key="Ctrl+E", icon="export", enabled=shows_project, run=self.export),
            Separator(),
            Action("Save my work for a colleague…", enabled=shows_project, run=self.colleagues.save_work),
            Action(
                "Merge a colleague’s work…",
                icon="account-multiple-outline",
                enabled=shows_project,
                run=self.colleagues.choose_work,
            ),
            Action("Your name…", run=self.colleagues.ask_for_name),
            Separator(),
            Action("Find moved scans…", enabled=shows_project, run=imports.find_moved_scans),
            Action("Restore a backup…", icon="backup-restore", enabled=shows_project, run=files.restore),
            Separator(),
            Action("Quit", key="Ctrl+Q", run=self.quit),
        ]

    def export(self) -> None:
        ExportDialog(self.views, self.state).open()

    def quit(self) -> None:
        self.views.window().close()
