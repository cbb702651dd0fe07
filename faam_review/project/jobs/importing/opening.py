"""Open whatever the user points at: a project, a folder of scans, or one scan."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

import platformdirs

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.formats.annotations.truth_files import find_truth, holds_truth
from faam_review.formats.files.guard import check_output_folder
from faam_review.formats.scans import PROJECT_FILE, find_scans
from faam_review.project.batch.pages import MOST_PROBLEMS
from faam_review.project.jobs.importing.adding_scans import absolute
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.records.facts import Fact
from faam_review.shipped import resource

HOME_VARIABLE = "FAAM_REVIEW_HOME"
LONGEST_NAME = 60
"""Characters of the scans' name that a project's folder takes, since Windows limits the length of a path."""
TAG_LENGTH = 6
"""Hexadecimal digits after that name, which tell apart folders of scans that have one name."""
TITLE_FILE = "title.txt"
"""In a project whose folder is named after an address, what it is called."""


def projects_home() -> Path:
    """Where projects go that the user has not placed."""
    return Path(os.environ.get(HOME_VARIABLE) or platformdirs.user_documents_path() / "FAAM Review")


def project_folder(path: Path) -> Path:
    """`path` if it is a project. Scans get one elsewhere, since archives' folders are often read-only."""
    path = absolute(path.parent if path.name == PROJECT_FILE else path)
    if is_project(path):
        return path
    tag = hashlib.sha256(os.fsencode(path)).hexdigest()[:TAG_LENGTH]
    return projects_home() / f"{path.stem[:LONGEST_NAME]}-{tag}"


def project_title(folder: Path) -> str:
    """What a project is called for a reader: its folder's name, without the tag that `project_folder` gave it."""
    with suppress(OSError), (folder / TITLE_FILE).open(encoding="utf-8", errors="replace") as file:
        if title := file.readline(LONGEST_NAME).strip():
            return title
    if folder.parent != absolute(projects_home()):
        return folder.name
    return re.sub(rf"(?<=.)-[0-9a-f]{{{TAG_LENGTH}}}$", "", folder.name)


def truth_among(scans: Path) -> list[Path]:
    """The ground truth in a folder of scans, or in a zip that has both."""
    if scans.is_dir():
        return find_truth(scans)
    return [scans] if holds_truth(scans) else []


def _check_for_scans(path: Path) -> None:
    found, problems = find_scans([path], most=1)
    if not found:
        advice = f"There are no scans in {path}. Choose a folder with JPEG, PNG, TIFF or PDF files."
        raise ReviewError("\n".join(problems[:MOST_PROBLEMS]) or advice)


def open_path(path: Path, progress: Progress = silent) -> tuple[Project, Summary | None]:
    """Scans that are opened again come back to their project, which takes in what is new among them."""
    folder = project_folder(path)
    if is_project(path) or path.name == PROJECT_FILE:
        return Project(path), None
    if not is_project(folder):
        _check_for_scans(path)
    project = Project.open_or_create(folder)
    try:
        # Ground truth that turns up later is most often the user's own export, so it waits for File > Import.
        truths = [] if project.fact(Fact.OPENED) else truth_among(path)
        summary = bring_in(project, [path], truths, progress)
        project.set_fact(Fact.OPENED, True)
    except BaseException:
        project.close()
        raise
    return project, summary


def project_for(folder: Path) -> Project:
    """Open a project, or make one where nothing of the user's is in the way."""
    if not is_project(folder):
        check_output_folder(folder, ())
    return Project.open_or_create(folder)


def make_demo(folder: Path) -> Path:
    """A project on the simulated demo volume."""
    volume = resource("demo")
    with Project.open_or_create(folder / "Demo (simulated pages)") as project:
        bring_in(project, [volume], find_truth(volume))
        return project.folder
