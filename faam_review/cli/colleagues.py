"""Commands for working with colleagues."""

from pathlib import Path
from typing import Annotated

import typer

from faam_review.cli.console import finish, progress_bar, say
from faam_review.cli.options import Folder
from faam_review.core.text import counted
from faam_review.formats.work.files import SUFFIX
from faam_review.project.merging import merge as merging
from faam_review.project.merging import sharing
from faam_review.project.store.files.own_name import NAME_VARIABLE, give_name, own_name
from faam_review.project.store.project import Project


def merge(
    folder: Folder,
    other: Annotated[Path, typer.Argument(metavar="OTHER", help=f"A colleague's project, or their {SUFFIX} file.")],
    add_scans: Annotated[
        bool, typer.Option("--add-scans", help="Add the pages that only their project has, from where its scans lie.")
    ] = False,
) -> None:
    """Take in a colleague's work, which is only read. Conflicts wait in the window's To check."""
    with Project(folder) as project, progress_bar() as progress:
        merged = merging.merge(project, other, progress, add_scans)
    for line in (merged, *merged.notes):
        say(line)
    if merged.folders:
        say(f"--add-scans would take the scans that this project lacks from {', '.join(map(str, merged.folders))}.")
    finish(merged.problems)


def share(folder: Folder, out: Annotated[Path, typer.Option(help=f"The file to write, ending in {SUFFIX}.")]) -> None:
    """Write a small file that holds the project's work without the scans, for a colleague to merge."""
    with Project(folder) as project, progress_bar() as progress:
        pages = sharing.share(project, out, progress)
    say(f"Wrote the work on {counted(pages, 'page')} to {out}.")


def name(new: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The name from now on.")] = None) -> None:
    """Show or change the name under which your edits are recorded."""
    given = own_name() if new is None else give_name(new)
    say(f"Your edits are recorded under the name {given}.")
    if given != own_name():
        say(f"For as long as {NAME_VARIABLE} is set, its value is used instead: {own_name()}.")
