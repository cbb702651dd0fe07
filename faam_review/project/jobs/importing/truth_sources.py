"""Read the ground truth in the files and folders that the user names, and account for every other file there."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress
from faam_review.core.text import counted, folded
from faam_review.formats.annotations import truth_files
from faam_review.formats.annotations.ground_truth import GroundTruth
from faam_review.formats.scans import PROJECT_FILE, SUFFIXES, walk
from faam_review.project.jobs.importing.adding_scans import absolute
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact

DATA_SUFFIXES = {".json", ".jsonl", ".ndjson", ".geojson", ".xml", ".csv", ".tsv", ".zip"}
"""In a folder of ground truth, such a file is most likely annotations, and it is a failure not to read it."""
MOST_NAMED = 5
"""Files in one line of a message. The rest are only counted."""


@dataclass
class Sources:
    """The ground truth that was read, and the fate of every other file."""

    documents: list[tuple[Path, GroundTruth]] = field(default_factory=list)
    """Each with its file, where a zip counts as a folder."""
    tried: list[Path] = field(default_factory=list)
    """The files that were read, or have a message among the `problems`."""
    problems: list[str] = field(default_factory=list)
    others: dict[Path, list[Path]] = field(default_factory=dict)
    """The other files of each folder and zip."""

    def notes(self, project: Project) -> list[str]:
        """Count and name the `others`. Images are expected there, if the project has scans of their names."""
        if not any(self.others.values()):
            return []
        scans = {folded(page.scan.place.name) for page in project.pages()}
        lines = []
        for place, files in self.others.items():
            images = [file for file in files if file.suffix.lower() in SUFFIXES]
            rest = [file for file in files if file.suffix.lower() not in SUFFIXES]
            if rest:
                lines.append(_listed(place.name, rest, "file", "not read, as no ground truth"))
            if strange := [image for image in images if folded(image.name) not in scans]:
                lines.append(_listed(place.name, strange, "image", "not read, as it was not given as scans"))
        return lines


def _listed(place: str, files: Sequence[Path], kind: str, fate: str) -> str:
    names = ", ".join(file.name for file in files[:MOST_NAMED])
    printable = names.encode("utf-8", "replace").decode()
    more = f" and {len(files) - MOST_NAMED:,} more" if len(files) > MOST_NAMED else ""
    return f"{place}: {counted(len(files), kind)} {fate}: {printable}{more}."


def _is_within(path: Path, places: Sequence[Path]) -> bool:
    return any(absolute(path).is_relative_to(absolute(place)) for place in places)


def _is_data(file: Path) -> bool:
    return file.suffix.lower() in DATA_SUFFIXES and not truth_files.is_manifest(file)


def _search(folder: Path, scans: Sequence[Path], sources: Sources) -> list[Path]:
    """The ground-truth files in a folder. Other files that lie among the `scans` are left for their account."""
    found = []
    others = []
    for file in walk(folder):
        if truth_files.holds_truth(file):
            found.append(file)
        elif not _is_within(file, scans) and file.name != PROJECT_FILE:
            others.append(file)
    kinds = truth_files.KINDS
    if data := list(filter(_is_data, others)):
        sources.problems.append(_listed(str(folder), data, "file", f"not read, as not {kinds}"))
    sources.others[absolute(folder)] = [file for file in others if not _is_data(file)]
    if not found:
        sources.problems.append(f"There is no ground truth in {folder}: none of its files is {kinds}.")
    return found


def _read(file: Path, room: int, scans: Sequence[Path], sources: Sources) -> int:
    """Returns how many annotations the file has. It is refused if they are more than `room`."""
    documents = truth_files.read_truth(file, room)
    # A name that is no valid text could not be stored.
    place = Path(os.fsencode(absolute(file)).decode("utf-8", "replace"))
    sources.documents += [(place / truth.member, truth) for truth in documents]
    if file.suffix.lower() == ".zip":
        read = {file / truth.member for truth in documents}
        sources.tried += read
        if not any(absolute(file) == absolute(scan) for scan in scans):
            sources.others[absolute(file)] = [member for member in truth_files.members_of(file) if member not in read]
    return sum(len(page.marks) for truth in documents for page in truth.pages)


def _protect(project: Project, files: Sequence[Path]) -> None:
    """They are never written over from now on, also if they cannot be read."""
    known = set(project.fact(Fact.IMPORTED_FILES, []))
    given = {str(file.absolute()) for file in files}
    project.set_fact(Fact.IMPORTED_FILES, sorted(known | given))


def read_sources(project: Project, paths: Sequence[Path], scans: Sequence[Path], progress: Progress) -> Sources:
    """`scans` are the files and folders of scans that come with them."""
    sources = Sources()
    listed = []
    for path in paths:
        listed += _search(path, scans, sources) if path.is_dir() else [path]
    files = list({absolute(file): file for file in listed}.values())
    sources.tried += files
    if files:
        _protect(project, files)
    room = truth_files.MOST_MARKS
    for done, file in enumerate(files):
        progress(done / len(files), f"Reading {file.name}")
        try:
            room -= _read(file, room, scans, sources)
        except ReviewError as error:
            sources.problems.append(str(error))
    return sources
