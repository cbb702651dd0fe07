"""Find the scans in files, folders and zips, and account for every other file there."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from faam_review.core.errors import ReviewError, cause
from faam_review.core.pages import ScanFile
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted, folded, natural
from faam_review.formats.files.authorship import is_export
from faam_review.formats.files.guard import DATABASE
from faam_review.formats.scans import kinds
from faam_review.formats.scans.reading import explained, pages_in, pages_of
from faam_review.formats.scans.zips import Zip

PROJECT_FILE = DATABASE
PROJECT_FOLDERS = {"cache", "models", "backups"}
SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "system volume information", "lost+found"}
MOST_NAMED = 5
"""Files that a note names."""

# Why a file was passed over, as the end of "Not read, ...".
NO_SCAN = "as no scan"
THUMBNAIL = "as thumbnails"
EXPORT = "as exports of this program"
TWIN = "as the same scan is there in another file"
PACKED = "as only a zip of scans is looked into (unpack any other archive)"
GROUND_TRUTH = "as ground truth (to use the images in it, open it by itself)"


@dataclass
class Survey:
    pages: list[ScanFile] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """A message for each file that seems to be a scan and could not be read."""
    passed_over: dict[Path, str] = field(default_factory=dict)
    """The harmless files that were not read, and why."""

    def notes(self, read: Iterable[Path] = ()) -> list[str]:
        """A line for each reason to pass files over. Those that the caller has `read` by itself are left out."""
        taken = {_absolute(path) for path in read}
        names: dict[str, list[str]] = {}
        for path, why in self.passed_over.items():
            if _absolute(path) not in taken:
                names.setdefault(why, []).append(path.name)
        return [f"{counted(len(some), 'file')} not read, {why}: {_listed(some)}." for why, some in names.items()]


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return (", ".join(names[:MOST_NAMED]) + more).encode("utf-8", "replace").decode()


def _absolute(path: Path) -> str:
    return os.path.normpath(path.absolute())


def _is_shown(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in SYSTEM_NAMES


def _all_files(path: Path, on_error: Callable[[OSError], None] | None = None) -> Iterator[Path]:
    if not path.exists():
        raise ReviewError(f"{path} does not exist.")
    if not path.is_dir():
        yield path
        return
    seen = set()
    for folder, folders, files in os.walk(path, onerror=on_error, followlinks=True):
        real = os.path.realpath(folder)
        if real in seen:
            folders.clear()
            continue
        seen.add(real)
        own = PROJECT_FOLDERS if PROJECT_FILE in files else set()
        folders[:] = sorted((name for name in folders if _is_shown(name) and name.lower() not in own), key=natural)
        yield from (Path(folder, name) for name in sorted(files, key=natural) if _is_shown(name))


def walk(path: Path) -> Iterator[Path]:
    """The files under `path` in natural order, without hidden files, thumbnails and projects' own folders."""
    return (file for file in _all_files(path) if not kinds.is_thumbnail(file, path))


def _head(file: Path) -> bytes:
    try:
        if not file.is_file():  # A pipe would never answer.
            return b""
        with file.open("rb") as stream:
            return stream.read(kinds.HEAD)
    except OSError:
        return b""


def _without_suffix(file: Path) -> str:
    return str(file).removesuffix(file.suffix)


def _scan_stems(files: Iterable[Path]) -> set[str]:
    usual = kinds.SUFFIXES - kinds.PHONE_PICTURES
    return {_without_suffix(file) for file in files if file.suffix.lower() in usual}


def _why_no_scan(file: Path, top: Path, stems: set[str], head: Callable[[Path], bytes]) -> str | None:
    suffix = file.suffix.lower()
    if kinds.is_thumbnail(file, top):
        return THUMBNAIL
    if suffix in kinds.FOREIGN or suffix in kinds.PHONE_PICTURES:
        # A JPEG often lies beside a raw or HEIC file, and a PDF beside a DjVu.
        return TWIN if _without_suffix(file) in stems else None
    if suffix in kinds.SUFFIXES:
        return None
    if suffix in kinds.ARCHIVES:
        return PACKED
    return NO_SCAN if suffix in kinds.LEFTOVERS or not kinds.begins_like_a_scan(head(file)) else None


def _exports(files: Sequence[Path], top: Path) -> set[Path]:
    """Our own PDFs, masks and crops. As pages they would be protected, and could never be exported again."""
    pictures = [file for file in files if file.suffix == ".png"]
    folders = {above for folder in {file.parent for file in pictures} for above in (folder, *folder.parents)}
    exported = {folder for folder in folders if top in folder.parents and is_export(folder)}
    found = {file for file in pictures if not exported.isdisjoint(file.parents)} if exported else set()
    return found | {file for file in files if file.suffix == ".pdf" and file != top and is_export(file)}


def _holds_ground_truth(path: Path) -> bool:
    with suppress(ReviewError), explained(path), closing(Zip(path)) as archive:
        return archive.holds_ground_truth()
    return False


class _Search:
    def __init__(self, progress: Progress, most: int | None) -> None:
        self.progress = progress
        self.most = most
        self.pages: dict[tuple[str, str, int | None], ScanFile] = {}
        self.problems: list[str] = []
        self.passed_over: dict[Path, str] = {}

    @contextmanager
    def noting_problems(self) -> Iterator[None]:
        try:
            yield
        except ReviewError as error:
            self.problems.append(str(error))

    def _each(self, files: Sequence[Path]) -> Iterator[Path]:
        for done, file in enumerate(files):
            if self.most and len(self.pages) >= self.most:
                return
            self.progress(done / len(files), "Looking at the scans")
            yield file

    def _add(self, pages: Iterable[ScanFile]) -> None:
        self.pages |= {(_absolute(page.path), page.member, page.frame): page for page in pages}

    def _unlisted(self, error: OSError) -> None:
        self.problems.append(f"{error.filename} could not be read: {cause(error)}.")

    def look_at(self, path: Path) -> None:
        """A file that is given by name is tried whatever its suffix."""
        files = [file for file in _all_files(path, self._unlisted) if file == path or file.name != PROJECT_FILE]
        known = len(self.pages)
        zips = []
        stems = _scan_stems(files)
        exports = _exports(files, path)
        loose: dict[str, list[Path]] = {}
        for file in self._each(files):
            if kinds.is_zip_name(file.name) and not kinds.is_thumbnail(file, path):
                zips.append(file)
                continue
            why = EXPORT if file in exports else _why_no_scan(file, path, stems, _head)
            if why and file != path:
                self.passed_over[file] = why
                continue
            loose.setdefault(folded(file.name), []).append(file)
            with self.noting_problems():
                self._add(pages_of(file))
        with_truth = [file for file in zips if file != path and _holds_ground_truth(file)]
        self._look_into_all([file for file in zips if file not in with_truth], loose, path)
        if loose or len(self.pages) > known:  # The images that come with ground truth are copies of those.
            self.passed_over |= dict.fromkeys(with_truth, GROUND_TRUTH)
        else:
            self._look_into_all(with_truth, loose, path)

    def _look_into_all(self, zips: Sequence[Path], loose: dict[str, list[Path]], top: Path) -> None:
        for file in self._each(zips):
            with self.noting_problems(), explained(file), closing(Zip(file)) as archive:
                self._look_into(archive, loose, is_named=file == top)

    def _look_into(self, archive: Zip, loose: dict[str, list[Path]], is_named: bool) -> None:
        """`loose` has the scans beside the zip, by name: a zip is often kept after it has been unpacked."""
        members = {archive.path / member: member for member in archive.members()}
        stems = _scan_stems(members)

        def head(place: Path) -> bytes:
            with explained(place), archive.stream(members[place]) as stream:
                return stream.read(kinds.HEAD)

        passed_over = {}
        for place in self._each(list(members)):
            with self.noting_problems():
                if not _is_shown(place.name):
                    passed_over[place] = NO_SCAN
                elif why := _why_no_scan(place, archive.path, stems, head):
                    passed_over[place] = why
                elif any(archive.is_copy(members[place], file) for file in loose.get(folded(place.name), ())):
                    passed_over[place] = TWIN
                else:
                    self._add(pages_in(archive, members[place]))
        for name in archive.repeated:
            self.problems.append(f"{archive.path} holds {name} more than once. Only the first was read.")
        if len(passed_over) < len(members):
            self.passed_over |= passed_over
        elif is_named:
            advice = " Unpack the archives that it holds." if PACKED in passed_over.values() else ""
            raise ReviewError(f"There are no scans in {archive.path}.{advice}")
        else:
            reasons = set(passed_over.values())
            self.passed_over[archive.path] = next((why for why in (TWIN, PACKED) if why in reasons), NO_SCAN)


def survey_scans(paths: Iterable[Path], progress: Progress = silent, most: int | None = None) -> Survey:
    """What is in files and folders. With `most`, the search ends once it has so many pages."""
    search = _Search(progress, most)
    for path in paths:
        with search.noting_problems():
            search.look_at(path)
    read = {_absolute(page.path) for page in search.pages.values()} if search.passed_over else set()
    passed_over = {file: why for file, why in search.passed_over.items() if _absolute(file) not in read}
    return Survey(list(search.pages.values()), list(dict.fromkeys(search.problems)), passed_over)


def find_scans(
    paths: Iterable[Path], progress: Progress = silent, most: int | None = None
) -> tuple[list[ScanFile], list[str]]:
    """The pages and the problems of `survey_scans`, for work that has no use for its notes."""
    survey = survey_scans(paths, progress, most)
    return survey.pages, survey.problems
