"""Put scans into a project. The scans themselves are never changed."""

import os
from collections.abc import Iterable
from pathlib import Path

from faam_review.core.pages import ScanFile
from faam_review.core.progress import Progress, silent
from faam_review.formats.scans import Survey, survey_scans
from faam_review.project.jobs.importing.matching.names import PLAIN_FOLDERS
from faam_review.project.store.database import Row
from faam_review.project.store.project import Project

UNSETTLED = "unsettled"
"""A fact that holds from when scans are added until the ground truth has been matched with them."""


def absolute(path: Path) -> Path:
    """Links are not followed, so that pages keep the folders that the user sees."""
    path = path.absolute()
    if ".." not in path.parts:
        return path
    # After a link, `..` is the folder above its target.
    end = len(path.parts) - path.parts[::-1].index("..")
    start = Path(*path.parts[:end])
    plain = Path(os.path.normpath(start))
    return (plain if plain.resolve() == start.resolve() else start.resolve()).joinpath(*path.parts[end:])


def root_row(project: Project, folder: Path) -> Row:
    try:
        relative = Path(os.path.relpath(folder, project.folder)).as_posix()
    except ValueError:  # Another drive.
        relative = str(folder)
    return {"absolute": str(folder), "relative": relative}


def _volume(root: Path, scan: ScanFile) -> str:
    folder = scan.path.with_suffix("") / Path(scan.member).parent if scan.member else scan.path.parent
    parts = [part for part in folder.relative_to(root).parts if part.lower() not in PLAIN_FOLDERS]
    if scan.member and parts[:2] == parts[:1] * 2:  # A zip mostly holds a folder of its own name.
        del parts[:1]
    if scan.frame is not None:
        parts.append(scan.place.stem)
    return "/".join(parts) or (root.parent if root.name.lower() in PLAIN_FOLDERS else root).name


def _page_row(folder: Path, scan: ScanFile) -> Row:
    return {
        "path": scan.path.relative_to(folder).as_posix(),
        "member": scan.member,
        "frame": scan.frame,
        "name": scan.name,
        "volume": _volume(folder, scan),
        "width": scan.width,
        "height": scan.height,
        "orientation": scan.orientation,
    }


def _add(project: Project, folder: Path, survey: Survey) -> int:
    known = {page.scan.key for page in project.pages()}
    root = next((number for number, place in project.roots.items() if place == folder), None)
    added = 0
    with project.store.transaction():
        for scan in survey.pages:
            if scan.key in known:
                continue
            if str(scan.place) != str(scan.place).encode("utf-8", "replace").decode():
                survey.problems.append(f"{str(scan.place)!a} was skipped: its name is not valid text. Rename it.")
                continue
            root = root or project.store.insert("roots", root_row(project, folder))
            project.store.insert("pages", _page_row(folder, scan) | {"root": root})
            added += 1
        if added:
            project.set_fact(UNSETTLED, True)
    project.find_roots()
    return added


def add_scans(project: Project, paths: Iterable[Path], progress: Progress = silent) -> tuple[int, Survey]:
    """The number of new pages, and an account of the files that gave none."""
    added = 0
    account = Survey()
    project.find_roots()  # A drive may have come back since the project was opened.
    for path in map(absolute, paths):
        survey = survey_scans([path], progress)
        added += _add(project, path if path.is_dir() else path.parent, survey)
        account.problems += survey.problems
        account.passed_over |= survey.passed_over
    return added, account
