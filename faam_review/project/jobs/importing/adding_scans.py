"""Put scans into a project. The scans themselves are never changed."""

import os
from collections.abc import Iterable
from pathlib import Path

from faam_review.core.pages import ScanFile
from faam_review.core.progress import Progress, silent
from faam_review.formats.scans import Survey, survey_scans
from faam_review.project.jobs.importing.matching.names import PLAIN_FOLDERS
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact


def absolute(path: Path) -> Path:
    """Links are not followed, so that pages keep the folders that the user sees."""
    path = path.absolute()
    if ".." not in path.parts:
        return path
    after_last_dots = len(path.parts) - path.parts[::-1].index("..")
    start = Path(*path.parts[:after_last_dots])
    plain = Path(os.path.normpath(start))
    if plain.resolve() != start.resolve():  # After a link, `..` is the folder above its target.
        plain = start.resolve()
    return plain.joinpath(*path.parts[after_last_dots:])


def _volume(root: Path, scan: ScanFile) -> str:
    """The folders between the root and the page, where a zip or a file of several pages counts as one."""
    folder = scan.path.with_suffix("") / Path(scan.member).parent if scan.member else scan.path.parent
    parts = [part for part in folder.relative_to(root).parts if part.lower() not in PLAIN_FOLDERS]
    if scan.member and len(parts) > 1 and parts[0] == parts[1]:  # A zip mostly holds a folder of its own name.
        del parts[0]
    if scan.frame is not None:
        parts.append(scan.place.stem)
    if parts:
        return "/".join(parts)
    return root.parent.name if root.name.lower() in PLAIN_FOLDERS else root.name


def _is_valid_text(name: str) -> bool:
    return name == name.encode("utf-8", "replace").decode()


def _add(project: Project, root: Path, survey: Survey) -> int:
    """Returns how many pages are new."""
    known = {page.scan.key for page in project.pages()}
    new = []
    for scan in survey.pages:
        if scan.key in known:
            continue
        if _is_valid_text(str(scan.place)):
            new.append((scan, _volume(root, scan)))
        else:
            survey.problems.append(f"{str(scan.place)!a} was skipped: its name is not valid text. Rename it.")
    if new:
        with project.transaction():
            project.roots.add_pages(root, new)
            project.set_fact(Fact.UNSETTLED, True)
    project.find_roots()
    return len(new)


def add_scans(project: Project, paths: Iterable[Path], progress: Progress = silent) -> tuple[int, Survey]:
    """The number of new pages, and an account of the files that gave none."""
    added = 0
    account = Survey()
    project.find_roots()  # A drive may have come back since the project was opened.
    for path in map(absolute, paths):
        survey = survey_scans([path], progress)
        root = path if path.is_dir() else path.parent
        added += _add(project, root, survey)
        account.problems += survey.problems
        account.passed_over |= survey.passed_over
    return added, account
