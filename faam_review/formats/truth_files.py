"""Read ground truth from a file of any supported format, and find such files beside scans."""

import re
import zipfile
import zlib
from pathlib import Path

from faam_review.errors import ReviewError
from faam_review.formats.annotations import GroundTruth
from faam_review.formats.coco import read_coco
from faam_review.formats.cvat import read_cvat
from faam_review.formats.files import LARGEST_TEXT, cause, decode, parse_json, read_bytes
from faam_review.formats.labelme import read_labelme
from faam_review.formats.scans import walk

SUFFIXES = (".json", ".xml", ".zip")
MOST_MARKS = 5_000_000
SIGNS = re.compile(r'"(images|annotations|categories|licenses)"\s*:\s*\[|"shapes"\s*:|<annotations[\s>]')


def _parse(data: bytes, name: object) -> GroundTruth:
    text = decode(data)
    if text.lstrip().startswith("<"):
        truth = read_cvat(text, name)
    else:
        document = parse_json(text, name)
        truth = read_labelme(document, name) if "shapes" in document else read_coco(document, name)
    if sum(len(page.marks) for page in truth.pages) > MOST_MARKS:
        raise ReviewError(f"{name} has more than the limit of {MOST_MARKS:,} annotations.")
    return truth


def _entries(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    wanted = re.compile(r"(^|/)(annotations/instances[^/]*\.json|annotations\.xml)$")
    return [entry for entry in archive.infolist() if wanted.search(entry.filename) and "__MACOSX" not in entry.filename]


def read_truth(path: Path) -> list[GroundTruth]:
    """One result for a file; for CVAT's zip, one for each subset. Nothing is unpacked to disk."""
    if path.suffix.lower() != ".zip":
        return [_parse(read_bytes(path), path)]
    try:
        with zipfile.ZipFile(path) as archive:
            entries = _entries(archive)
            if not entries:
                raise ReviewError(f"{path} holds neither annotations.xml nor annotations/instances_….json.")
            if sum(entry.file_size for entry in entries) > LARGEST_TEXT:
                raise ReviewError(f"{path} unpacks to more than the limit of {LARGEST_TEXT >> 20:,} MB.")
            return [_parse(archive.read(entry), f"{path} ({entry.filename})") for entry in entries]
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise ReviewError(f"{path} could not be read: {cause(error)}.") from error


def _looks_like_truth(path: Path) -> bool:
    try:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                return bool(_entries(archive))
        with path.open("rb") as file:
            start = decode(file.read(1 << 16), "ignore")
        return bool(SIGNS.search(start)) and "iiif.io/api" not in start
    except (OSError, zipfile.BadZipFile):
        return False


def find_truth(folder: Path) -> list[Path]:
    """The ground-truth files under `folder`. A broken one is listed too, so that the user hears of it."""
    return [path for path in walk(folder) if path.suffix.lower() in SUFFIXES and _looks_like_truth(path)]
