"""Read ground truth from a file or zip of any supported format, and tell such files from others."""

import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from faam_review.core.errors import ReviewError, cause
from faam_review.formats.annotations.coco import read_coco
from faam_review.formats.annotations.cvat import read_cvat
from faam_review.formats.annotations.ground_truth import GroundTruth
from faam_review.formats.annotations.labelme import read_labelme
from faam_review.formats.annotations.via import is_via, read_via
from faam_review.formats.files.reading import LARGEST_TEXT, decode, parse_json, read_bytes
from faam_review.formats.scans import walk

KINDS = "COCO, CVAT, labelme or VIA"
SUFFIXES = (".json", ".xml", ".zip")
MOST_MARKS = 1_000_000
"""Annotations in one import, all of which are in memory at once. docs/ground-truth.md has what that takes."""
MOST_PROBLEMS = 50
"""Skipped entries that are named one by one, in each file."""
ONCE_A_MARK = (
    (b'"image_id"',),
    (b'"bbox"',),
    (b'"points"',),
    (b'"shape_attributes"',),
    (b'"xy"',),
    (b"<box", b"<poly", b"<points", b"<ellipse", b"<mask", b"<tag"),
)
"""Each line has words that one format writes once for each annotation, so that these can be counted unparsed."""
OPENINGS_A_MARK = 20
"""More objects or XML tags than any tool writes for an annotation. It stops a file that is vast in another way."""
CHUNK = 1 << 22
"""Bytes that are counted at a time."""
START = 1 << 16
"""Bytes in which a file must show one of the `SIGNS`."""
SIGNS = re.compile(
    r'"(images|annotations|categories|licenses)"\s*:\s*\[|<annotations[\s>]'
    r'|"(shapes|_via_settings|_via_img_metadata|shape_attributes|file_attributes|vid_list)"\s*:'
)
LABEL_STUDIO = re.compile(r'\s*\[\s*\{.*"(result|annotation_id)"\s*:', re.DOTALL)
"""The start of Label Studio's own JSON, which is a list of tasks."""
INSTANCES = re.compile(r"instances(?:_(?P<subset>.+))?\.json", re.IGNORECASE)
OTHER_COCO_TASKS = re.compile(r"(person_keypoints|captions|stuff|panoptic|image_info|labels)_.+\.json")
"""Files that COCO keeps beside its instances, and that would repeat them."""


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ReviewError(f"{path} could not be read: {cause(error)}.") from error
    except MemoryError:
        raise ReviewError(f"{path} could not be read: there is too little memory. Split it.") from None


def _count_marks(file: IO[bytes], most: int) -> int:
    """About how many annotations a file has. Counting stops once it is past `most`."""
    counts: Counter[object] = Counter()
    found = 0
    while found <= most:
        chunk = file.read(CHUNK)
        if not chunk:
            break
        chunk = chunk.replace(b"\0", b"")  # Which makes ASCII of UTF-16 and UTF-32.
        for words in ONCE_A_MARK:
            counts[words] += sum(map(chunk.count, words))
        counts["openings"] += (chunk.count(b"{") + chunk.count(b"<")) // OPENINGS_A_MARK
        found = max(counts.values())
    return found


def _check_count(count: int, room: int, path: Path) -> None:
    limit = f"the limit of {MOST_MARKS:,} annotations"
    if count > MOST_MARKS:
        raise ReviewError(f"{path} has more than {limit}. Split it, and import the parts one by one.")
    if count > room:
        raise ReviewError(f"{path} would take this import past {limit}. Import it by itself.")


def _parse_document(text: str, name: object) -> GroundTruth:
    if text.lstrip().startswith("<"):
        return read_cvat(text, name)
    if LABEL_STUDIO.match(text[:START]):
        raise ReviewError(f"{name} is in Label Studio's own JSON, which is not read. Export it there as COCO.")
    document = parse_json(text, name)
    if "shapes" in document:
        return read_labelme(document, name)
    if is_via(document):
        return read_via(document, name)
    if not {"images", "annotations"} & document.keys():
        raise ReviewError(f"{name} was not read: it is not a {KINDS} file.")
    return read_coco(document, name)


def _parse(data: bytes, path: Path, member: str = "") -> GroundTruth:
    name = f"{path} ({member})" if member else path
    truth = _parse_document(decode(data), name)
    truth.member = member
    instances = INSTANCES.fullmatch(PurePosixPath(member).name or path.name)
    if instances and instances["subset"]:
        for page in truth.pages:
            page.subset = page.subset or instances["subset"]
    more = len(truth.problems) - MOST_PROBLEMS
    if more > 0:
        truth.problems[MOST_PROBLEMS:] = [f"{name}: more entries were skipped ({more:,})."]
    return truth


def _start(file: IO[bytes]) -> str:
    return decode(file.read(START), "ignore")


def _has_signs(start: str) -> bool:
    return bool(SIGNS.search(start)) and not _is_manifest(start)


def _is_manifest(start: str) -> bool:
    return bool(re.search(r"iiif\.io\\?/api\\?/presentation", start)) and '"@context"' in start


def _name(entry: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(entry.filename.replace("\\", "/").lstrip("/"))


def _files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    files = [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]
    return [entry for entry in files if "__MACOSX" not in entry.filename and not _name(entry).name.startswith(".")]


def _truth_in(archive: zipfile.ZipFile) -> Iterator[zipfile.ZipInfo]:
    files = _files_in(archive)
    has_instances = any(INSTANCES.fullmatch(_name(entry).name) for entry in files)
    for entry in files:
        name = _name(entry)
        if INSTANCES.fullmatch(name.name) or name.name == "annotations.xml":
            yield entry
            continue
        repeats_instances = has_instances and OTHER_COCO_TASKS.fullmatch(name.name)
        if name.suffix.lower() in (".json", ".xml") and not repeats_instances:
            with archive.open(entry) as file:
                if _has_signs(_start(file)):
                    yield entry


def _check_limits(archive: zipfile.ZipFile, entries: list[zipfile.ZipInfo], room: int, path: Path) -> None:
    if sum(entry.file_size for entry in entries) > LARGEST_TEXT:
        raise ReviewError(f"{path} unpacks to more than the limit of {LARGEST_TEXT >> 20:,} MB.")
    count = 0
    for entry in entries:
        with archive.open(entry) as file:
            count += _count_marks(file, MOST_MARKS - count)
        _check_count(count, MOST_MARKS, path)
    _check_count(count, room, path)


def _read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> GroundTruth:
    """One that cannot be parsed has only a problem, so that the others are still read."""
    member = str(_name(entry))
    try:
        return _parse(archive.read(entry), path, member)
    except ReviewError as error:
        return GroundTruth([], problems=[str(error)], member=member)


def _read_zip(path: Path, room: int) -> list[GroundTruth]:
    with zipfile.ZipFile(path) as archive:
        entries = list(_truth_in(archive))
        if not entries:
            raise ReviewError(f"{path} holds no ground truth: none of its files is {KINDS}.")
        _check_limits(archive, entries, room, path)
        return [_read_member(archive, entry, path) for entry in entries]


def read_truth(path: Path, room: int | None = None) -> list[GroundTruth]:
    """One result for a file; for a zip, one for each ground-truth file in it. Nothing is unpacked to disk.

    `room` is what earlier files of the same import have left of `MOST_MARKS`.
    """
    if room is None:
        room = MOST_MARKS
    with _reading(path):
        if path.suffix.lower() == ".zip":
            return _read_zip(path, room)
        if path.stat().st_size <= LARGEST_TEXT:  # A larger one is refused for that.
            with path.open("rb") as file:
                _check_count(_count_marks(file, MOST_MARKS), room, path)
        return [_parse(read_bytes(path), path)]


def members_of(path: Path) -> list[Path]:
    """The files in a zip, each as a path under the zip's own."""
    with _reading(path), zipfile.ZipFile(path) as archive:
        return [path / _name(entry) for entry in _files_in(archive)]


def holds_truth(path: Path) -> bool:
    """By its first bytes, so a broken file counts too, and the user hears of it."""
    if path.suffix.lower() not in SUFFIXES:
        return False
    try:
        with _reading(path):
            if path.suffix.lower() == ".zip":
                with zipfile.ZipFile(path) as archive:
                    return any(_truth_in(archive))
            with path.open("rb") as file:
                return _has_signs(_start(file))
    except ReviewError:
        return False


def is_manifest(path: Path) -> bool:
    """Whether a file is a IIIF manifest, which is JSON and no ground truth."""
    try:
        with path.open("rb") as file:
            return _is_manifest(_start(file))
    except OSError:
        return False


def find_truth(folder: Path) -> list[Path]:
    """The ground-truth files under `folder`."""
    return list(filter(holds_truth, walk(folder)))
