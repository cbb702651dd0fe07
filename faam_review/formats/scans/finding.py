"""Find the scans in files, folders and zips, and account for every other file there."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from faam_review.core.errors import ReviewError, cause
from faam_review.core.pages import ScanFile
from faam_review.core.progress import Progress, silent
from faam_review.core.text import folded
from faam_review.formats.files.authorship import is_export
from faam_review.formats.files.guard import PROJECT_FILE
from faam_review.formats.scans import kinds
from faam_review.formats.scans.reading import explained, pages_in, pages_of
from faam_review.formats.scans.survey import EXPORT, GROUND_TRUTH, NO_SCAN, PACKED, THUMBNAIL, TWIN, Survey, absolute
from faam_review.formats.scans.walking import all_files, is_shown
from faam_review.formats.scans.zips import Zip

LooseScans = dict[str, list[Path]]
"""The scans that lie in no zip, by their folded names. A zip is often kept after it has been unpacked."""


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
    """The paths, less their suffixes, of the files that are scans of a usual kind."""
    usual = kinds.SUFFIXES - kinds.PHONE_PICTURES
    return {_without_suffix(file) for file in files if file.suffix.lower() in usual}


def _why_no_scan(file: Path, top: Path, stems: set[str], head: Callable[[Path], bytes]) -> str | None:
    """None if the file is to be tried. `head` fetches its first bytes, where its name does not tell."""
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
    if suffix in kinds.LEFTOVERS or not kinds.begins_like_a_scan(head(file)):
        return NO_SCAN
    return None


def _exports(files: Sequence[Path], top: Path) -> set[Path]:
    """Our own PDFs, masks and crops. As pages they would be protected, and could never be exported again."""
    exports = {file for file in files if file.suffix == ".pdf" and file != top and is_export(file)}
    pictures = [file for file in files if file.suffix == ".png"]
    homes = {file.parent for file in pictures}
    folders = homes.union(*(home.parents for home in homes))
    exported = {folder for folder in folders if top in folder.parents and is_export(folder)}
    if exported:
        exports.update(file for file in pictures if not exported.isdisjoint(file.parents))
    return exports


def _holds_ground_truth(path: Path) -> bool:
    with suppress(ReviewError), explained(path), closing(Zip(path)) as archive:
        return archive.holds_ground_truth()
    return False


def _why_no_member(archive: Zip, member: str, stems: set[str], loose: LooseScans) -> str | None:
    """As `_why_no_scan`, for a file in a zip."""

    def head(place: Path) -> bytes:
        with explained(place), archive.stream(member) as stream:
            return stream.read(kinds.HEAD)

    place = archive.path / member
    if not is_shown(place.name):
        return NO_SCAN
    why = _why_no_scan(place, archive.path, stems, head)
    if why:
        return why
    namesakes = loose.get(folded(place.name), ())
    is_unpacked = any(archive.is_copy(member, file) for file in namesakes)
    return TWIN if is_unpacked else None


def _why_no_zip(reasons: set[str]) -> str:
    """One reason for a zip that gave no page, from those for its files."""
    if TWIN in reasons:
        return TWIN
    return PACKED if PACKED in reasons else NO_SCAN


class _Search:
    """What has been found so far. A page that is met twice counts once."""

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
        """With progress, and only until there are enough pages."""
        for done, file in enumerate(files):
            if self.most and len(self.pages) >= self.most:
                return
            self.progress(done / len(files), "Looking at the scans")
            yield file

    def _add(self, pages: Iterable[ScanFile]) -> None:
        for page in pages:
            self.pages[absolute(page.path), page.member, page.frame] = page

    def _note_unlisted(self, error: OSError) -> None:
        self.problems.append(f"{error.filename} could not be read: {cause(error)}.")

    def look_at(self, top: Path) -> None:
        """A file that is given by name is tried whatever its suffix."""
        files = [file for file in all_files(top, self._note_unlisted) if file == top or file.name != PROJECT_FILE]
        pages_before = len(self.pages)
        loose, zips = self._look_at_files(files, top)
        with_truth = [file for file in zips if file != top and _holds_ground_truth(file)]
        without_truth = [file for file in zips if file not in with_truth]
        self._look_into_all(without_truth, loose, top)
        if loose or len(self.pages) > pages_before:  # The images that come with ground truth are copies of those.
            self.passed_over |= dict.fromkeys(with_truth, GROUND_TRUTH)
        else:
            self._look_into_all(with_truth, loose, top)

    def _look_at_files(self, files: Sequence[Path], top: Path) -> tuple[LooseScans, list[Path]]:
        """Add the pages of all but the zips. Returns the files that were tried, and the zips."""
        stems = _scan_stems(files)
        exports = _exports(files, top)
        loose: LooseScans = {}
        zips = []
        for file in self._each(files):
            if kinds.is_zip_name(file.name) and not kinds.is_thumbnail(file, top):
                zips.append(file)
                continue
            why = EXPORT if file in exports else _why_no_scan(file, top, stems, _head)
            if why and file != top:
                self.passed_over[file] = why
                continue
            loose.setdefault(folded(file.name), []).append(file)
            with self.noting_problems():
                self._add(pages_of(file))
        return loose, zips

    def _look_into_all(self, zips: Sequence[Path], loose: LooseScans, top: Path) -> None:
        for file in self._each(zips):
            with self.noting_problems(), explained(file), closing(Zip(file)) as archive:
                self._look_into(archive, loose, is_named=file == top)

    def _look_into(self, archive: Zip, loose: LooseScans, is_named: bool) -> None:
        members = {archive.path / member: member for member in archive.members()}
        stems = _scan_stems(members)
        passed_over = {}
        for place in self._each(list(members)):
            with self.noting_problems():
                why = _why_no_member(archive, members[place], stems, loose)
                if why:
                    passed_over[place] = why
                else:
                    self._add(pages_in(archive, members[place]))
        for name in archive.repeated:
            self.problems.append(f"{archive.path} holds {name} more than once. Only the first was read.")

        reasons = set(passed_over.values())
        if len(passed_over) < len(members):
            self.passed_over |= passed_over
        elif is_named:
            advice = " Unpack the archives that it holds." if PACKED in reasons else ""
            raise ReviewError(f"There are no scans in {archive.path}.{advice}")
        else:
            self.passed_over[archive.path] = _why_no_zip(reasons)

    def survey(self) -> Survey:
        """A file that was passed over in its folder, and then read because it was named, counts as read."""
        read = {path for path, _, _ in self.pages}
        passed_over = {file: why for file, why in self.passed_over.items() if absolute(file) not in read}
        problems = list(dict.fromkeys(self.problems))
        return Survey(list(self.pages.values()), problems, passed_over)


def survey_scans(paths: Iterable[Path], progress: Progress = silent, most: int | None = None) -> Survey:
    """What is in files and folders. With `most`, the search ends once it has so many pages."""
    search = _Search(progress, most)
    for path in paths:
        with search.noting_problems():
            search.look_at(path)
    return search.survey()


def find_scans(
    paths: Iterable[Path], progress: Progress = silent, most: int | None = None
) -> tuple[list[ScanFile], list[str]]:
    """The pages and the problems of `survey_scans`, for work that has no use for its notes."""
    survey = survey_scans(paths, progress, most)
    return survey.pages, survey.problems
