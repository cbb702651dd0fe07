"""What may never be written over. Every write asks here, through `writing.whole` or `writing.whole_folder`.

Files are compared by identity and not by name, so no link, `..` or letter case leads round the guard.
"""

import os
import threading
import unicodedata
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

from faam_review.core.errors import ReviewError
from faam_review.formats.files.authorship import foreign_material

PROJECT_FILE = "project.sqlite"
PROJECT_FOLDERS = ("models", "backups")
PROJECT_NAMES = (PROJECT_FILE, f"{PROJECT_FILE}-journal", "window.lock", *PROJECT_FOLDERS)
KEPT_SUFFIXES = {".faam-model": "a model", ".faam-preset": "a preset", ".faam-work": "someone’s work"}
"""Files that no other result may replace, though we wrote them."""
SCAN = "a scan"
SQLITE_START = b"SQLite format 3\0"


class Given(NamedTuple):
    """A file that the user gave us."""

    path: Path
    what: str
    """It ends the sentence "This file is …"."""


class Protection:
    """Until it is closed, no thread writes over the files that `listing` then names."""

    def __init__(self, listing: Callable[[], Iterable[Given]]) -> None:
        self.listing = listing
        with _LOCK:
            _PROTECTIONS.add(self)

    def close(self) -> None:
        with _LOCK:
            _PROTECTIONS.discard(self)


_PROTECTIONS: weakref.WeakSet[Protection] = weakref.WeakSet()
_LOCK = threading.Lock()


def protecting(paths: Iterable[Path | None], what: str) -> closing[Protection]:
    """Protect a command's inputs for the length of a `with` block. A folder stands for itself, not for its files."""
    given = [Given(path, what) for path in paths if path]
    return closing(Protection(lambda: given))


def _given() -> Iterator[Given]:
    with _LOCK:
        protections = list(_PROTECTIONS)
    for protection in protections:
        yield from protection.listing()


def real(path: Path) -> Path:
    """Where a path leads, even if that or a folder on the way does not exist yet."""
    return Path(os.path.realpath(path))


def _entry(path: Path) -> Path:
    """What a write would replace: if `path` is a link, the link itself."""
    return real(path.parent) / path.name


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def identity(path: Path) -> object:
    """Equal for two paths only if they lead to one file, or to one place where there is none."""
    with suppress(OSError, ValueError):
        status = path.stat()
        if status.st_ino:  # Some network drives number no files.
            return status.st_dev, status.st_ino
    return os.path.normcase(real(path))


def _refuse(path: Path, what: str) -> NoReturn:
    raise ReviewError(f"{path} is {what}, and is never overwritten. Choose another name or folder.")


def _project_part(path: Path) -> Path | None:
    """The file or folder of any project that `path` is, or lies in."""
    for form in (real(path), _entry(path)):
        for part in (form, *form.parents):
            if _caseless(part.name) in PROJECT_NAMES and os.path.lexists(part.parent / PROJECT_FILE):
                return part
    return None


def _refuse_project_part(path: Path, part: Path) -> NoReturn:
    _refuse(path, f"part of the project {part.parent}")


def _is_database(path: Path) -> bool:
    """A backup that was carried elsewhere is a project's database too."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(SQLITE_START)) == SQLITE_START
    return False


def _check_given(paths: Iterable[Path]) -> None:
    targets = {identity(real(path)): path for path in paths}
    names = set()
    for path in targets.values():
        names.add(_caseless(path.name))
        names.add(_caseless(real(path).name))
    # A file that is not there has no other names, which spares a look at each of thousands of scans.
    some_exist = any(os.path.lexists(_entry(path)) for path in targets.values())
    for given in _given():
        if some_exist or _caseless(given.path.name) in names:
            target = targets.get(identity(given.path))
            if target:
                _refuse(target, given.what)


def _check_content(path: Path) -> None:
    target = real(path)
    if not os.path.exists(target):  # noqa: PTH110 (Path.exists raises in a folder that may not be read.)
        return
    if target.is_dir():
        raise ReviewError(f"{path} is a folder. Give the name of a file.")
    if not target.is_file():
        _refuse(path, "no ordinary file")
    if _is_database(target):
        _refuse(path, "a database")
    what = foreign_material(target)
    if what:
        raise ReviewError(
            f"{path} is {what} from another program, and is never overwritten. "
            "Choose another name or folder, or delete it first."
        )


def check_replaceable(paths: Iterable[Path]) -> None:
    """Refuse if writing these files would destroy what the user gave us or keeps with us."""
    paths = list(paths)
    for path in paths:
        part = _project_part(path)
        is_new_in_folder = part not in (real(path), _entry(path)) and not os.path.lexists(_entry(path))
        if part and not is_new_in_folder:
            _refuse_project_part(path, part)
    _check_given(paths)
    for path in paths:
        _check_content(path)


def _check_place(path: Path, folder: Path) -> None:
    """That `folder`, in which `path` is to be written, can be written or made."""
    part = _project_part(path)
    if part:
        _refuse_project_part(path, part)
    nearest = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
    if not nearest.is_dir():
        raise ReviewError(f"{path} could not be written: {nearest} is a file, where a folder is needed.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ReviewError(f"{path} could not be written: the folder {nearest} is read-only.")


def check_outputs(*paths: Path | None) -> None:
    """Before long work: refuse the files of its results now, if they would be refused then."""
    outputs = [path for path in paths if path]
    check_replaceable(outputs)
    taken = {folder for path in outputs for folder in _entry(path).parents}
    for path in outputs:
        _check_place(path, real(path.parent))
        target = real(path)
        kept = KEPT_SUFFIXES.get(target.suffix.lower())
        if kept and target.exists():
            _refuse(path, kept)
        if _entry(path) in taken:
            raise ReviewError(f"{path} is named for two results. Give each a name of its own.")
        taken.add(_entry(path))


def _folders_of_scans() -> set[Path]:
    """For a scan that is a link, also the folder to which it leads."""
    folders = set()
    for given in _given():
        if given.what == SCAN:
            folders.add(given.path.parent)
            if os.path.islink(given.path):  # noqa: PTH114 (Path.is_symlink raises in a folder that may not be read.)
                folders.add(real(given.path).parent)
    return folders


def check_output_folder(folder: Path, names: Iterable[str] | None = None) -> None:
    """Before long work: as `check_outputs`, for files in a folder. Without their `names`, it may hold no scan."""
    _check_place(folder, real(folder))
    if names is not None:
        check_replaceable(folder / name for name in names)
    elif identity(real(folder)) in map(identity, _folders_of_scans()):
        raise ReviewError(f"{folder} holds scans, which the new files could overwrite. Choose another folder.")
