"""Put scans into a project, and find them again after they have moved. The scans themselves are never changed."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

from faam_review.errors import ReviewError
from faam_review.formats.files import folded
from faam_review.formats.scans import ScanFile, find_scans, walk
from faam_review.progress import Progress, silent
from faam_review.project.project import Project
from faam_review.project.store import Row

PLAIN_FOLDERS = {"images", "img", "jpg", "jpeg", "tif", "tiff", "png"}
"""Folders whose names say nothing of the volume."""


def absolute(path: Path) -> Path:
    """Links are not followed, so that pages keep the folders that the user sees."""
    return Path(os.path.normpath(path.absolute()))


def _root_row(project: Project, folder: Path) -> Row:
    try:
        relative = Path(os.path.relpath(folder, project.folder)).as_posix()
    except ValueError:  # Another drive.
        relative = str(folder)
    return {"absolute": str(folder), "relative": relative}


def _volume(root: Path, scan: ScanFile) -> str:
    parts = [part for part in scan.path.parent.relative_to(root).parts if part.lower() not in PLAIN_FOLDERS]
    if scan.frame is not None:
        parts.append(scan.path.stem)
    return "/".join(parts) or (root.parent if root.name.lower() in PLAIN_FOLDERS else root).name


def add_scans(project: Project, paths: Iterable[Path], progress: Progress = silent) -> tuple[int, list[str]]:
    """The number of new pages, and what could not be read. A page that has ground truth and no scan gets its scan."""
    added, problems, store = 0, [], project.store
    for path in map(absolute, paths):
        scans, failed = find_scans([path], progress)
        problems += failed
        pages, folder = project.pages(without_scans=True), path if path.is_dir() else path.parent
        known = {(page.scan.path, page.frame) for page in pages if page.root}
        waiting = {PurePosixPath(folded(page.name)).name: page for page in pages if not page.root}
        with store.transaction():
            root = next((i for i, place in project.roots.items() if place == folder), None)
            for scan in scans:
                if (scan.path, scan.frame) in known:
                    continue
                if str(scan.path) != str(scan.path).encode("utf-8", "replace").decode():
                    problems.append(f"{str(scan.path)!a} was skipped: its name is not valid text. Rename it.")
                    continue
                root = root or store.insert("roots", _root_row(project, folder))
                row = {
                    "root": root, "path": scan.path.relative_to(folder).as_posix(), "frame": scan.frame,
                    "name": scan.name, "volume": _volume(folder, scan), "width": scan.width, "height": scan.height,
                    "orientation": scan.orientation,
                }  # fmt: skip
                page = waiting.get(folded(scan.name))
                if page and (page.width, page.height) in ((0, 0), (scan.width, scan.height)):
                    store.update("pages", waiting.pop(folded(scan.name)).id, row)
                else:
                    store.insert("pages", row)
                added += 1
        project.find_roots()
    return added, problems


def _likest(path: Path, others: Iterable[Path]) -> Path | None:
    ranked = sorted(((shared_tail(str(path), str(other)), other) for other in others), reverse=True)
    return ranked[0][1] if len(ranked) == 1 or (ranked and ranked[0][0] > ranked[1][0]) else None


def relink(project: Project, folder: Path) -> int:
    """Look for the missing scans under `folder`, and return how many pages were found."""
    folder, found = absolute(folder), 0
    files: dict[str, list[Path]] = {}
    for file in walk(folder):
        files.setdefault(folded(file.name), []).append(file)
    missing = [page for page in project.pages() if not page.scan.path.exists()]
    namesakes: dict[str, set[Path]] = {}
    for page in project.pages():
        namesakes.setdefault(folded(page.scan.path.name), set()).add(page.scan.path)
    with project.store.transaction():
        root = project.store.insert("roots", _root_row(project, folder))
        for page in missing:
            old, name = page.scan.path, folded(page.scan.path.name)
            # `001.jpg` may be in every volume, so the old and the new file must each be the other's best match.
            if (new := _likest(old, files.get(name, []))) and _likest(new, namesakes[name]) == old:
                project.store.update("pages", page.id, {"root": root, "path": new.relative_to(folder).as_posix()})
                found += 1
        if not found:
            raise ReviewError(f"{folder} holds none of the missing scans." if missing else "No scans are missing.")
    project.find_roots()
    return found


def shared_tail(one: str, other: str) -> int:
    """How many folders two paths have in common just before their file names."""
    return shared_start(*(folded(path).split("/")[-2::-1] for path in (one, other)))


def shared_start(one: Sequence[str], other: Sequence[str]) -> int:
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
